"""`mudline push`: send a folder of records to a running service."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.cli.options import SampleRate
from mudline.cli.read_flags import with_read_flags

if TYPE_CHECKING:
    from mudline.service.formats import ReadOptions

_JOURNAL_NAME = ".mudline-push"


def register(app: typer.Typer) -> None:
    app.command()(with_read_flags(push))


def push(
    folder: Annotated[Path, typer.Argument(help="Searched with its subfolders.")],
    turbine: Annotated[str, typer.Option(help="The turbine's id.")],
    url: Annotated[
        str, typer.Option(envvar="MUDLINE_URL", help="The service.")
    ] = "http://127.0.0.1:8000",
    key: Annotated[
        str | None, typer.Option(envvar="MUDLINE_API_KEY", help="An ingest key.")
    ] = None,
    pattern: Annotated[str, typer.Option(help="Only these names, such as '*.tdms'.")] = "*",
    min_age: Annotated[
        float, typer.Option(min=0, help="Leave files changed within this many seconds for later.")
    ] = 0,
    retries: Annotated[int, typer.Option(min=0, max=1000, help="Per file, after a failure.")] = 6,
    journal: Annotated[
        Path | None,
        typer.Option(help="Where progress is kept.", show_default=f"FOLDER/{_JOURNAL_NAME}"),
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Also send what was sent before.")] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace stored records that the files overlap.")
    ] = False,
    sample_rate: SampleRate = None,
    *,
    options: "ReadOptions",
) -> None:
    """Upload a folder of records, with retries. Run it again to resume."""
    from mudline.cli.pushing.run import Push, push_folder
    from mudline.service.runtime.names import check_name

    check_name(turbine)
    plan = Push(
        folder=folder,
        pattern=pattern,
        min_age_s=min_age,
        url=url,
        turbine=turbine,
        key=key,
        retries=retries,
        journal=journal or folder / _JOURNAL_NAME,
        again=again,
        replace=replace,
        sample_rate_hz=sample_rate,
        options=options,
    )
    if push_folder(plan)["refused"]:
        raise typer.Exit(1)
