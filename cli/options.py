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
SampleRate = Annotated[
    float | None, typer.Option("--sample-rate", min=1e-3, help="In Hz, for files with no time.")
]
OutputFile = Annotated[Path, typer.Argument(help="The file to write: .csv, .parquet or .json.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same file.")]
Port = Annotated[int, typer.Option("--port", min=0, max=65535, help="0 picks a free one.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
