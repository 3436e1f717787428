"""`mudline simulate`: a record of simulated sensors."""

from pathlib import Path
from typing import Annotated

import typer

from mudline.cli.options import BandsFile, ModelFile, OutputFile, Seed, TurbineFile
from mudline.models.errors import InvalidInputError


def register(app: typer.Typer) -> None:
    app.command()(simulate)


def simulate(
    output: OutputFile,
    turbine: TurbineFile,
    model: ModelFile = None,
    bands: BandsFile = None,
    wind_speed: Annotated[float, typer.Option(help="The mean at the hub in m/s.")] = 10,
    yaw: Annotated[float, typer.Option(help="Where the rotor faces, in compass degrees.")] = 0,
    state: Annotated[
        str | None, typer.Option(help="By default production, from 3 to 25 m/s.")
    ] = None,
    hs: Annotated[
        float | None, typer.Option(help="The wave height in m; by default it follows the wind.")
    ] = None,
    tp: Annotated[
        float | None, typer.Option(help="The peak period in s; by default it follows Hs.")
    ] = None,
    soil_factor: Annotated[float, typer.Option(help="Scales the model's soil stiffness.")] = 1,
    duration: Annotated[float, typer.Option(help="In seconds.")] = 600,
    sample_rate: Annotated[float, typer.Option(help="In Hz.")] = 20,
    seed: Seed = 0,
    truth: Annotated[
        Path | None, typer.Option(help="Write the true section moments to this file.")
    ] = None,
) -> None:
    """Write a simulated record of a turbine's sensors in wind and waves."""
    from mudline.models.conditions import Conditions
    from mudline.models.simulation import simulate_record
    from mudline.service.definitions.kinds import validate
    from mudline.service.loads.offline import load_setup
    from mudline.service.studies.simulated_files import (
        encode,
        format_of,
        moment_channels,
        sensor_channels,
    )

    if not 0.01 <= soil_factor <= 100:
        raise InvalidInputError(f"--soil-factor must be 0.01 to 100, not {soil_factor:g}")
    if truth and truth.resolve() == output.resolve():
        raise InvalidInputError("--truth needs a file of its own")
    stated = {"wind_speed_m_s": wind_speed, "yaw_deg": yaw, "state": state, "hs_m": hs, "tp_s": tp}
    conditions = validate(Conditions, stated)
    setup = load_setup(turbine, model, bands)
    structure = setup.model.with_soil_factor(soil_factor)
    sensors = setup.turbine.sensors
    record = simulate_record(structure, sensors, conditions, seed, duration, sample_rate)
    files = {output: encode(sensor_channels(setup.turbine, record), sample_rate, format_of(output))}
    if truth:
        files[truth] = encode(moment_channels(record.moments), sample_rate, format_of(truth))
    for path, content in files.items():
        path.write_bytes(content)
    weather = record.weather
    typer.echo(
        f"{output}: simulated {duration:g} s at {sample_rate:g} Hz, {weather.state}, "
        f"wind {weather.wind_speed_m_s:g} m/s, yaw {weather.yaw_deg:g} degrees, "
        f"Hs {weather.hs_m:.2f} m, Tp {weather.tp_s:.1f} s"
    )
