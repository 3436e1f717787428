"""`mudline calibrate`: a calibration from record files, with no server."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from mudline.cli.options import AsJson, BandsFile, ModelFile, SampleRate, TurbineFile
from mudline.cli.read_flags import with_read_flags
from mudline.cli.terminal import plain_console, printable

if TYPE_CHECKING:
    from mudline.service.assessment.calibration.from_records import CalibrationResult
    from mudline.service.formats import ReadOptions

_LEFT_OUT_SHOWN = 10


def register(app: typer.Typer) -> None:
    app.command()(with_read_flags(calibrate))


def calibrate(
    files: Annotated[list[Path], typer.Argument(help="Records of one turbine, in any format.")],
    turbine: TurbineFile,
    model: ModelFile = None,
    bands: BandsFile = None,
    scada: Annotated[
        Path | None, typer.Option(help="The turbine's SCADA, for the yaw, temperature and tide.")
    ] = None,
    yaw: Annotated[float | None, typer.Option(help="In degrees, if all records share it.")] = None,
    write: Annotated[
        Path | None, typer.Option(help="Write the turbine with this calibration adopted, as JSON.")
    ] = None,
    as_json: AsJson = False,
    sample_rate: SampleRate = None,
    *,
    options: "ReadOptions",
) -> None:
    """Find the sensors' errors and the structure as built, from record files."""
    from mudline.service.assessment.calibration.from_files import calibrate_files
    from mudline.service.definitions.kinds import validate
    from mudline.service.intake.records.channels import Submission
    from mudline.service.loads.offline import load_setup

    setup = load_setup(turbine, model, bands)
    stated = {"conditions": {"yaw_deg": yaw}, "sample_rate_hz": sample_rate, "options": options}
    submission = validate(Submission, stated).in_zone(setup.turbine.time_zone)
    starts = {path: _start_of(path, submission.options.time_zone) for path in files}
    outcome = calibrate_files(setup, starts, submission, scada)
    if as_json:
        print(outcome.result.model_dump_json(ensure_ascii=True))
    else:
        _show(outcome.result)
    if write:
        adopted = setup.declared_turbine.model_copy(update={"calibration": outcome.to_adopt})
        write.write_text(adopted.model_dump_json(indent=1, exclude_unset=True) + "\n", "utf-8")


def _start_of(path: Path, time_zone: str) -> datetime | None:
    from mudline.cli.pushing.starts import start_in_name

    text = start_in_name(path)
    start = datetime.fromisoformat(text) if text else None
    return start and start.replace(tzinfo=start.tzinfo or ZoneInfo(time_zone))


def _show(result: "CalibrationResult") -> None:
    from mudline.service.publishing import calibration_tables as tables

    _print_list("", tables.summary_lines(result))
    _print_table(tables.STRUCTURE_HEADER, tables.structure_rows(result))
    _print_table(tables.SENSOR_HEADER, tables.sensor_rows(result))
    _print_list("What the records cannot tell:", result.cannot_tell)
    _print_list("Warnings:", result.warnings)
    left_out = [f"{name}: {cause}" for name, cause in result.records_left_out.items()]
    _print_list("Records left out:", left_out[:_LEFT_OUT_SHOWN])


def _print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Never wrapped, since a number that is cut reads as another."""
    lines = [[printable(cell.replace("\N{NO-BREAK SPACE}", " ")) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(header, *lines, strict=True)]
    print()
    for first, *others in (header, *lines):
        print(first.ljust(widths[0]), *map(str.rjust, others, widths[1:]), sep="  ")


def _print_list(title: str, items: Sequence[str]) -> None:
    console = plain_console()
    if title and items:
        console.print(f"\n{title}")
    for item in items:
        console.print("- " * bool(title) + printable(item))
