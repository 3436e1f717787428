"""Which of a table's columns tell the time."""

import re

import numpy as np

from mudline.service.formats import spellings
from mudline.service.formats.headings import fold
from mudline.service.formats.table import Column, Table

_ZONE_AND_UNIT = r"(?:_?(?:utc|gmt|cet|cest|local|iso|s|sec|secs|seconds|ms|us|ns|min|h))*"
_TIME_NAME = re.compile(
    r"(?:(?:elapsed|relative|rel|unix|epoch|posix|utc|local|sample)_?)?"
    r"(?:time_?stamps?|date[_/]?time|times?|zeit|uhrzeit|zeitstempel|tid|tijd|temps|tiempo|dttm)"
    + _ZONE_AND_UNIT
)
_SHORT_TIME_NAME = re.compile(r"(?:t|elapsed|epoch|unix|utc|seconds|secs?)(?:_(?:s|ms|us|ns))?")
_DATE_NAME = re.compile(r"(?:date|datum|dato|fecha)" + _ZONE_AND_UNIT)
_CALENDAR_NAMES = (
    ("yy", "yyyy", "yr", "year"),
    ("mm", "mo", "month"),
    ("dd", "dy", "day"),
    ("hh", "hr", "hour"),
    ("mm", "mn", "min", "minute"),
    ("ss", "sec", "second"),
)


def find_time_columns(table: Table, group: str | None = None) -> list[Column]:
    """One column, a date and a time of day, the calendar's fields from the year down, or none."""
    if table.options.time_column is not None:
        return [table.column(table.options.time_column)]
    columns = [column for column in table.columns if column.group == group]
    times, dates = _named(columns, _TIME_NAME), _named(columns, _DATE_NAME)
    if dates and times and _holds(times[0], r"^[0-9]{1,2}:[0-9]{2}"):
        return [dates[0], times[0]]
    times += [c for c in _named(columns, _SHORT_TIME_NAME) if holds_dates(c) or _rises(c)]
    if len(times) > 1:
        return [next(filter(holds_dates, times), times[0])]
    return (
        times
        or dates[:1]
        or _calendar_fields(columns)
        or next(([column] for column in columns if holds_dates(column)), [])
        or [column for column in columns if "time" in fold(column.name) and _rises(column)][:1]
    )


def time_columns_of_any_group(table: Table) -> list[Column]:
    """Those outside the groups, or else those of the only group that has any."""
    groups = dict.fromkeys(column.group for column in table.columns)
    if (outside := find_time_columns(table)) or list(groups) == [None]:
        return outside
    found = [times for group in groups if (times := find_time_columns(table, group))]
    return found[0] if len(found) == 1 else []


def holds_dates(column: Column) -> bool:
    cells = column.cells
    if isinstance(cells, np.ndarray):
        return cells.dtype.kind == "M"
    first = [cells.text(row) for row in range(min(len(cells), 5))]
    return 2 * sum(bool(re.match(spellings.TIMESTAMP, text.lower())) for text in first) > len(first)


def _holds(column: Column, pattern: str) -> bool:
    return not isinstance(column.cells, np.ndarray) and column.cells.mostly(pattern)


def _named(columns: list[Column], pattern: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if pattern.fullmatch(fold(column.name))]


def _rises(column: Column) -> bool:
    """Tells a time called T from a temperature."""
    steps = np.diff(column.numbers()) if column.is_numeric else np.empty(0)
    return bool(np.count_nonzero(steps > 0) > 0.9 * len(steps))


def _calendar_fields(columns: list[Column]) -> list[Column]:
    fields: list[Column] = []
    for names in _CALENDAR_NAMES:
        field = next((c for c in columns if fold(c.name) in names and c not in fields), None)
        if field is None:
            break
        fields.append(field)
    return fields if len(fields) >= 3 else []
