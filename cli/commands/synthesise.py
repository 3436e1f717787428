"""`mudline synthesise`: a sea surface from its spectrum."""

from typing import Annotated

import typer

from mudline.cli.options import OutputFile, Seed


def register(app: typer.Typer) -> None:
    app.command()(synthesise)


def synthesise(
    context: typer.Context,
    output: OutputFile,
    hs_m: Annotated[float, typer.Option("--hs", help="The significant wave height in m.")],
    tp_s: Annotated[float, typer.Option("--tp", help="The peak period in s.")],
    peak_enhancement: Annotated[
        float | None, typer.Option(help="JONSWAP's gamma. Default 3.3.")
    ] = None,
    kept_share: Annotated[
        float | None, typer.Option(help="Of the variance; the tails go. Default 0.999.")
    ] = None,
    duration_s: Annotated[
        float | None, typer.Option("--duration", help="In seconds. Default 3600.")
    ] = None,
    sample_rate_hz: Annotated[
        float | None, typer.Option("--sample-rate", help="In Hz. Default 10.")
    ] = None,
    spacing: Annotated[
        str | None, typer.Option(help="equidistant (default) or equal-energy.")
    ] = None,
    randomness: Annotated[
        str | None, typer.Option(help="amplitudes (default) or phases alone.")
    ] = None,
    components: Annotated[int | None, typer.Option(help="By default enough not to repeat.")] = None,
    seed: Seed = 0,
) -> None:
    """Write a sea surface elevation with a JONSWAP spectrum."""
    from mudline.service.definitions.kinds import validate
    from mudline.service.studies.sea_surface import SeaRequest
    from mudline.service.studies.simulated_files import encode, format_of

    # The options are named after the request's fields, which hold their limits and defaults.
    given = {name: context.params[name] for name in SeaRequest.model_fields}
    sea = validate(SeaRequest, {name: value for name, value in given.items() if value is not None})
    file_format = format_of(output)
    elevation_m = sea.elevation_m()
    output.write_bytes(encode({"elevation": elevation_m}, sea.sample_rate_hz, file_format))
    typer.echo(
        f"{output}: channel elevation, {sea.duration_s:g} s, Hs {4 * elevation_m.std():.2f} m"
    )
