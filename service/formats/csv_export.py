"""Tables as CSV that a spreadsheet opens without running anything."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Literal

from mudline.service.runtime.times import iso

Dialect = Literal["excel", "excel-european"]
DIALECT_DESCRIPTION = "CSV for a double click in Excel; the European one has ; and decimal commas"

_FORMULA_STARTS = ("=", "+", "-", "@")
# Without it, Excel takes the file for one in the local code page.
_BYTE_ORDER_MARK = "\ufeff"
_TO_EUROPEAN = bytes.maketrans(b",.", b";,")


def to_csv(
    rows: Iterable[Mapping[str, object]],
    columns: Sequence[str] = (),
    dialect: Dialect | None = None,
) -> str:
    """The rows under `columns`, by default the first row's keys."""
    rows = list(rows)
    columns = columns or (list(rows[0]) if rows else [])
    text = io.StringIO()
    text.write(_BYTE_ORDER_MARK if dialect else "")
    writer = csv.writer(text, delimiter=";" if dialect == "excel-european" else ",")
    writer.writerow(_cell(column, dialect) for column in columns)
    writer.writerows([_cell(row.get(column), dialect) for column in columns] for row in rows)
    return text.getvalue()


def numbers_in_dialect(table: bytes, dialect: Dialect | None) -> bytes:
    """For a plain CSV with nothing but numbers below its header."""
    if dialect == "excel-european":
        header, line_end, body = table.partition(b"\n")
        table = header.replace(b",", b";") + line_end + body.translate(_TO_EUROPEAN)
    return _BYTE_ORDER_MARK.encode() + table if dialect else table


def _cell(value: object, dialect: Dialect | None) -> object:
    if isinstance(value, datetime):
        # Excel knows no zones, and leaves a time with one as text.
        return f"{value.astimezone(UTC):%Y-%m-%d %H:%M:%S}" if dialect else iso(value)
    if isinstance(value, float) and dialect == "excel-european":
        return str(value).replace(".", ",")
    if isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))
    ):
        return "'" + value
    return value
