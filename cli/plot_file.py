"""The `--plot` flag of the studies."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.models.errors import InvalidInputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _check_name(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".png", ".svg"):
        raise InvalidInputError(f"--plot: {path.name} must end in .png or .svg")
    return path


PlotFile = Annotated[
    Path | None, typer.Option("--plot", help="Write a figure: .png or .svg.", callback=_check_name)
]


def write_plot(path: Path, figure: "Figure") -> None:
    from mudline.service.formats.figures import render

    path.write_bytes(render(figure, "png" if path.suffix.lower() == ".png" else "svg"))
