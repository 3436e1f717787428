"""`mudline inspect`: what Mudline finds in a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.cli.options import AsJson
from mudline.cli.read_flags import with_read_flags
from mudline.cli.terminal import plain_console, printable

if TYPE_CHECKING:
    from mudline.service.formats import FileSummary, ReadOptions


def register(app: typer.Typer) -> None:
    app.command()(with_read_flags(inspect))


def inspect(
    file: Annotated[Path, typer.Argument(help="A record or a table, in any format.")],
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Show a file's sample rate, start and channels, in its own units."""
    from mudline.service.formats import load_payload, read_file, summarise

    summary = summarise(read_file(load_payload(file), options))
    if as_json:
        typer.echo(summary.model_dump_json(ensure_ascii=True))
    else:
        _print_table(summary)


def _print_table(summary: "FileSummary") -> None:
    from rich.table import Column, Table

    console = plain_console()
    rate = f"{summary.sample_rate_hz:g} Hz" if summary.sample_rate_hz else "an unstated rate"
    start = summary.start.isoformat() if summary.start else "not stated"
    console.print(f"{summary.format}: {summary.samples} samples at {rate}, start {start}")
    figures = (Column(name, justify="right") for name in ("Mean", "Std", "Hz", "Missing"))
    table = Table(Column("Channel", overflow="fold"), "Unit", *figures, box=None)
    grouped = len({channel.group for channel in summary.channels}) > 1
    for channel in summary.channels:
        numbers = (channel.mean, channel.std, channel.sample_rate_hz, channel.missing)
        table.add_row(
            printable(f"{channel.group}/{channel.name}" if grouped else channel.name),
            printable(channel.unit or ""),
            *("" if number is None else f"{number:.6g}" for number in numbers),
        )
    console.print(table)
    for note in summary.notes:
        console.print(note)
