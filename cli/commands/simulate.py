"""`mudline simulate` and `mudline synthesise`: files of simulated signals."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cli.options import BandsFile, ModelFile, TurbineFile
from models.errors import InvalidInputError


def register(app: typer.Typer) -> None:
    app.command()(simulate)
    app.command()(synthesise)


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


Output = Annotated[Path, typer.Argument(help="The file to write: .csv, .parquet or .json.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same file.")]
Number = float | None


def simulate(
    output: Output,
    turbine: TurbineFile,
    model: ModelFile = None,
    bands: BandsFile = None,
    wind_speed: Annotated[float, typer.Option(help="The mean at the hub in m/s.")] = 10,
    yaw: Annotated[float, typer.Option(help="Where the rotor faces, in compass degrees.")] = 0,
    state: Annotated[str | None, _option("By default production, from 3 to 25 m/s.")] = None,
    hs: Annotated[Number, _option("The wave height in m; by default it follows the wind.")] = None,
    tp: Annotated[Number, _option("The peak period in s; by default it follows Hs.")] = None,
    soil_factor: Annotated[float, typer.Option(help="Scales the model's soil stiffness.")] = 1,
    duration: Annotated[float, typer.Option(help="In seconds.")] = 600,
    sample_rate: Annotated[float, typer.Option(help="In Hz.")] = 20,
    seed: Seed = 0,
    truth: Annotated[Path | None, _option("Write the true section moments to this file.")] = None,
) -> None:
    """Write a simulated record of a turbine's sensors in wind and waves."""
    from models.conditions import Conditions
    from models.simulation import simulate_record
    from service.analysis.files import load_setup
    from service.definitions.kinds import validate
    from service.demo.files import encode, format_of, moment_channels, sensor_channels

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


def synthesise(
    context: typer.Context,
    output: Output,
    hs_m: Annotated[float, _option("The significant wave height in m.", "--hs")],
    tp_s: Annotated[float, _option("The peak period in s.", "--tp")],
    peak_enhancement: Annotated[Number, _option("JONSWAP's gamma. Default 3.3.")] = None,
    kept_share: Annotated[Number, _option("Of the variance; the tails go. Default 0.999.")] = None,
    duration_s: Annotated[Number, _option("In seconds. Default 3600.", "--duration")] = None,
    sample_rate_hz: Annotated[Number, _option("In Hz. Default 10.", "--sample-rate")] = None,
    spacing: Annotated[str | None, _option("equidistant (default) or equal-energy.")] = None,
    randomness: Annotated[str | None, _option("amplitudes (default) or phases alone.")] = None,
    components: Annotated[int | None, _option("By default enough not to repeat.")] = None,
    seed: Seed = 0,
) -> None:
    """Write a sea surface elevation with a JONSWAP spectrum."""
    from service.definitions.kinds import validate
    from service.demo.files import encode, format_of
    from service.demo.sea import SeaRequest

    # The options are named after the request's fields, which hold their limits and defaults.
    given = {name: context.params[name] for name in SeaRequest.model_fields}
    sea = validate(SeaRequest, {name: value for name, value in given.items() if value is not None})
    file_format = format_of(output)
    elevation_m = sea.elevation_m()
    output.write_bytes(encode({"elevation": elevation_m}, sea.sample_rate_hz, file_format))
    typer.echo(
        f"{output}: channel elevation, {sea.duration_s:g} s, Hs {4 * elevation_m.std():.2f} m"
    )
