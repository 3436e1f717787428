"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DataFolder = Annotated[
    Path | None,
    typer.Option("--data", help="The data folder.", show_default="MUDLINE_DATA or ./mudline-data"),
]
TurbineFile = Annotated[Path, typer.Option("--turbine", help="The turbine, as JSON or YAML.")]
ModelFile = Annotated[Path | None, typer.Option("--model", help="Its model, unless built in.")]
BandsFile = Annotated[Path | None, typer.Option("--bands", help="Its bands, unless built in.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
