"""A report as a list of plain-text blocks, and its rendering as HTML and PDF.

Both templates take every string as data, so a user's text can never become markup.
"""

import base64
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2
import matplotlib
import orjson
import typst

_TEMPLATES = files(__package__) / "templates"


@dataclass(frozen=True)
class Heading:
    text: str
    kind: str = "heading"


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""
    kind: str = "paragraph"


@dataclass(frozen=True)
class Summary:
    text: str
    kind: str = "summary"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    kind: str = "bullets"


@dataclass(frozen=True)
class Warnings:
    """With the kind `alarms` they are red."""

    items: Sequence[str]
    kind: str = "warnings"


@dataclass(frozen=True)
class Tiles:
    """Each item is a label, a value and a note."""

    items: Sequence[tuple[str, str, str]]
    kind: str = "tiles"


@dataclass(frozen=True)
class Facts:
    items: Sequence[tuple[str, str]]
    kind: str = "facts"


@dataclass(frozen=True)
class Table:
    """`align` has an `l` or an `r` for each column."""

    caption: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    marked_row: int | None = None
    kind: str = "table"


@dataclass(frozen=True)
class Plot:
    caption: str
    svg: str
    kind: str = "plot"


Block = Heading | Paragraph | Summary | Bullets | Warnings | Tiles | Facts | Table | Plot


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    stamp: str
    simulated: bool
    blocks: Sequence[Block]


def warning_blocks(warnings: Sequence[str]) -> list[Block]:
    return [Heading("Warnings"), Warnings(warnings) if warnings else Paragraph("None.")]


def to_html(document: Document) -> bytes:
    """One file that needs no network and runs no script."""
    return _html_template().render(asdict(document)).encode()


def to_pdf(document: Document, created_at: datetime) -> bytes:
    return typst.compile(
        (_TEMPLATES / "report.typ").read_bytes(),
        sys_inputs={"document": orjson.dumps(document).decode()},
        font_paths=_fonts(),
        timestamp=int(created_at.timestamp()),
    )


@cache
def _html_template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    return environment.from_string((_TEMPLATES / "report.html").read_text(encoding="utf-8"))


@cache
def _fonts() -> typst.Fonts:
    """The plots' own font comes with Matplotlib; the system's fonts cover other scripts."""
    return typst.Fonts(font_paths=[Path(matplotlib.get_data_path()) / "fonts" / "ttf"])
