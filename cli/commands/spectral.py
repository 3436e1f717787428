"""`mudline spectral`: a channel's rainflow count beside what its spectrum predicts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.cli.options import AsJson, SampleRate
from mudline.cli.plot_file import PlotFile, write_plot
from mudline.cli.read_flags import with_read_flags
from mudline.models.errors import InvalidInputError

if TYPE_CHECKING:
    from mudline.service.formats import ReadOptions
    from mudline.service.studies.spectral_files import ChannelCheck


def register(app: typer.Typer) -> None:
    app.command()(with_read_flags(spectral))


def spectral(
    file: Annotated[Path, typer.Argument(help="A record, in any format.")],
    channel: Annotated[str, typer.Option(help="A load or stress channel.")],
    exponent: Annotated[float, typer.Option(help="m of the equivalent ranges.")] = 5,
    add: Annotated[
        list[str] | None, typer.Option(help="Add this channel, and apply Turkstra's rule.")
    ] = None,
    curve: Annotated[
        str | None, typer.Option(help="Give the damage on this S-N curve: a name or a file.")
    ] = None,
    mpa_per_unit: Annotated[
        float | None, typer.Option(help="From the channel to stress, unless it is in MPa.")
    ] = None,
    duration: Annotated[
        float | None, typer.Option(help="Of the extremes in s; by default the record's.")
    ] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    sample_rate: SampleRate = None,
    *,
    options: "ReadOptions",
) -> None:
    """Compare seven spectral fatigue methods with rainflow counting, and predict the extremes."""
    from mudline.models.spectral.findings import CrossCheckSettings
    from mudline.service.definitions.kinds import validate
    from mudline.service.formats import parse_document
    from mudline.service.studies.spectral_files import check_channels

    if mpa_per_unit is not None and curve is None:
        raise InvalidInputError("--mpa-per-unit needs --curve")
    is_file = curve and curve.lower().endswith((".json", ".yaml", ".yml"))
    stated = {
        "exponent": exponent,
        "curve": parse_document(Path(str(curve)).read_bytes()) if is_file else curve,
        "mpa_per_unit": mpa_per_unit,
        "extreme_duration_s": duration,
    }
    settings = validate(CrossCheckSettings, {k: v for k, v in stated.items() if v is not None})
    check, study = check_channels(file, [channel, *(add or [])], settings, options, sample_rate)
    if plot:
        from mudline.service.studies.spectral_figure import cross_check_figure

        figure = cross_check_figure(study, f"{file.name}, {check.channel}", check.unit)
        write_plot(plot, figure)
    if as_json:
        typer.echo(check.model_dump_json(ensure_ascii=True))
    else:
        typer.echo("\n".join([*_fatigue_lines(check), "", *_extreme_lines(check), *_notes(check)]))


def _fatigue_lines(check: "ChannelCheck") -> list[str]:
    damage, shape = check.damage, check.statistics
    rows: list[tuple[str, float, float | None]] = [
        ("rainflow", check.rainflow, damage.rainflow if damage else None)
    ]
    for method, value in check.methods.items():
        name = f"{method} (default)" if method == check.default_method else method
        rows.append((name, value, damage.methods.get(method) if damage else None))
    if transformed := check.winterstein:
        rows.append(("default with Winterstein", transformed.equivalent_range, transformed.damage))
    return [
        f"{check.channel}: {check.duration_s:g} s at {check.sample_rate_hz:g} Hz, "
        f"in {repr(check.unit) if check.unit else 'its own unit'}",
        f"alpha 1 {check.spectrum.alpha_1:.3f}, alpha 2 {check.spectrum.alpha_2:.3f}, "
        f"skewness {shape.skewness:.2f}, kurtosis {shape.kurtosis:.2f}",
        "",
        f"{f'm = {check.exponent:g}':28}{'1 Hz range':>12}{'deviation':>12}"
        + ("      damage" if damage else ""),
        *(
            f"{name:28}{value:12.5g}{value / check.rainflow - 1:+12.1%}"
            + ("" if miner_sum is None else f"{miner_sum:12.3e}")
            for name, value, miner_sum in rows
        ),
    ]


def _extreme_lines(check: "ChannelCheck") -> list[str]:
    rows = [(f"observed in {check.duration_s:g} s", check.observed.minimum, check.observed.maximum)]
    lowest, highest = check.extremes.minimum, check.extremes.maximum
    rows += [("expected, Gaussian", lowest.mean, highest.mean)]
    rows += [("passed 1 time in 20", lowest.p5, highest.p95)]
    if check.winterstein:
        extremes = check.winterstein.extremes
        rows.append(("expected, Winterstein", extremes.minimum.mean, extremes.maximum.mean))
    if check.turkstra:
        rows.append(("expected, Turkstra", check.turkstra.minimum, check.turkstra.maximum))
    return [
        f"{f'Extremes in {check.extremes.duration_s:g} s':28}{'minimum':>12}{'maximum':>12}",
        *(f"{name:28}{low:12.5g}{high:12.5g}" for name, low, high in rows),
    ]


def _notes(check: "ChannelCheck") -> list[str]:
    notes = [f"left out: {reason}" for reason in check.refused.values()]
    return notes + [f"warning: {warning}" for warning in check.warnings]
