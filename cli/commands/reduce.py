"""`mudline reduce`: the few load cases that stand for all of them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.cli.options import AsJson
from mudline.cli.plot_file import PlotFile, write_plot
from mudline.cli.read_flags import Decimal, Encoding, read_options
from mudline.cli.terminal import plain_console
from mudline.models.errors import InvalidInputError

if TYPE_CHECKING:
    from mudline.service.formats import ReadOptions
    from mudline.service.studies.load_cases import LoadCases, Reduction, Severities


def register(app: typer.Typer) -> None:
    app.command()(reduce)


def reduce(
    base: Annotated[Path, typer.Argument(help="Columns: case, probability, damage per location.")],
    k: Annotated[int, typer.Option("-k", help="How many cases to take per location.")],
    new: Annotated[
        Path | None, typer.Option(help="A new design's damage in at least the selected cases.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the sample; keep it for --new.")] = 0,
    plot: PlotFile = None,
    as_json: AsJson = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Pick a few load cases, and estimate a new design's damage from them."""
    from mudline.service.studies.load_cases import reduce_cases, severities

    options = read_options(decimal=decimal, encoding=encoding)
    severity = severities(_read(base, options), _read(new, options) if new else None)
    reduction = reduce_cases(severity, k, seed)
    if plot:
        from mudline.service.studies.load_case_figure import reduction_figure

        write_plot(plot, reduction_figure(severity, k))
    if as_json:
        typer.echo(reduction.model_dump_json())
    else:
        _print(reduction, severity)


def _read(path: Path, options: "ReadOptions") -> "LoadCases":
    from mudline.service.formats import load_payload, read_file
    from mudline.service.studies.load_cases import read_load_cases

    try:
        return read_load_cases(read_file(load_payload(path), options))
    except InvalidInputError as error:
        raise InvalidInputError(f"{path}: {error}") from None


def _print(reduction: "Reduction", severity: "Severities") -> None:
    from rich import box
    from rich.table import Column, Table

    sampled, is_new = reduction.sampled, severity.has_new_design
    columns = {
        "Base damage": (reduction.base_total, ".4g"),
        "Estimate, sampled": (sampled.estimate if is_new else None, ".4g"),
        "Standard error": (sampled.standard_error if is_new else None, ".2g"),
        "Share of most severe": (reduction.sampled_share, ".1%"),
        "Estimate, most severe": (reduction.estimate if is_new else None, ".4g"),
        "All cases, new": (reduction.new_total, ".4g"),
    }
    shown = {heading: (values, form) for heading, (values, form) in columns.items() if values}
    headings = (Column(heading, justify="right") for heading in shown)
    table = Table("Location", *headings, box=box.SIMPLE_HEAD)
    for location in severity.locations:
        table.add_row(location, *(f"{values[location]:{form}}" for values, form in shown.values()))
    console = plain_console()
    for selection, cases in (("Sampled", sampled.cases), ("Most severe", reduction.cases)):
        console.print(
            f"{selection}, {len(cases)} of {len(severity.names):,} cases: {', '.join(cases)}"
        )
    console.print(table)
    for note in (*reduction.notes, reduction.recommendation):
        console.print(f"note: {note}")
