"""Tables as CSV that a spreadsheet opens without running anything."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from mudline.service.runtime.times import iso

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(rows: Iterable[Mapping[str, object]], columns: Sequence[str] = ()) -> str:
    """The rows under `columns`, by default the first row's keys."""
    rows = list(rows)
    columns = columns or (list(rows[0]) if rows else [])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))
    ):
        return "'" + value
    return value
