"""Dates and times written as text, in the usual spellings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats import spellings
from mudline.service.formats.read_options import DateOrder
from mudline.service.formats.text_cells import Locator, TextCells, to_floats, to_mask
from mudline.service.formats.wall_clock import DAY_S, MICROSECONDS, WallTimes, compose

_LARGEST_OFFSET_S = 14 * 3600
# Two-digit years below this are in this century.
_CENTURY_PIVOT = 70
_MONTHS = {
    spelling: number
    for number, names in enumerate(spellings.MONTHS, 1)
    for spelling in names.split()
}


@dataclass(frozen=True)
class _Fields:
    """The named groups of a pattern, for the rows that are not missing."""

    groups: Any

    def present(self, name: str) -> BoolArray:
        return to_mask(pc.not_equal(self.groups.field(name), ""))

    def equals(self, name: str, text: str) -> BoolArray:
        return to_mask(pc.equal(self.groups.field(name), text))

    def is_word(self, name: str) -> BoolArray:
        return to_mask(pc.ascii_is_alpha(self.groups.field(name)))

    def numbers(self, name: str) -> FloatArray:
        """Zero for an absent field; a month's name gives its number."""
        encoded = pc.dictionary_encode(self.groups.field(name))
        distinct = encoded.dictionary
        if pc.any(pc.ascii_is_alpha(distinct)).as_py():
            months = [str(_MONTHS.get(t, 0)) if t.isalpha() else t for t in distinct.to_pylist()]
            distinct = pa.array(months)
        padded = pc.utf8_lpad(pc.replace_substring(distinct, ",", "."), 1, "0")
        return to_floats(padded.take(encoded.indices))


def _extract(cells: TextCells, strings: Any, pattern: str, locate: Locator) -> _Fields:
    groups = pc.extract_regex(strings, pattern)
    unreadable = to_mask(groups.is_null()) & ~cells.missing
    if unreadable.any():
        row = int(np.argmax(unreadable))
        raise InvalidInputError(
            f"{locate(row)}: {cells.text(row)!r} is not a time; write it like 2026-01-31T12:00:00Z"
        )
    return _Fields(groups.filter(~cells.missing))


def parse_times_of_day(cells: TextCells, locate: Locator) -> FloatArray:
    """Seconds from `12:45:00.05` or `45:00.05`, counting on past midnight or the full hour."""
    fields = _extract(cells, cells.tidy, spellings.TIME_OF_DAY, locate)
    known = 3600 * fields.numbers("hour") + 60 * fields.numbers("minute") + fields.numbers("second")
    known += DAY_S * fields.numbers("days")
    period_s = DAY_S if fields.present("hour").any() else 3600
    wraps = np.cumsum(np.diff(known, prepend=known[:1]) < -0.9 * period_s)
    seconds = np.full(len(cells), np.nan)
    seconds[~cells.missing] = known + period_s * wraps
    return seconds


def parse_timestamps(cells: TextCells, order: DateOrder | None, locate: Locator) -> WallTimes:
    if (iso := _parse_iso(cells.strings)) is not None:
        return iso
    strings = pc.replace_substring_regex(cells.tidy, spellings.COMPACT_DATE, r"\1-\2-\3 \4")
    strings = pc.replace_substring_regex(pc.utf8_rtrim_whitespace(strings), r"\s+", " ")
    fields = _extract(cells, strings, spellings.TIMESTAMP, locate)
    rows = np.flatnonzero(~cells.missing)

    def quote(index: int) -> str:
        return f"{locate(int(rows[index]))}: {cells.text(int(rows[index]))!r}"

    hour = fields.numbers("hour")
    contradicts_itself = (hour > 12) & fields.equals("half", "am")
    hour = np.where(fields.present("half"), hour % 12 + 12 * fields.equals("half", "pm"), hour)
    time = (hour, fields.numbers("minute"), fields.numbers("second"))
    wall_us, valid = _dates_in_order(fields, time, order, quote)
    offset_s = 3600 * fields.numbers("zone_hours") + 60 * fields.numbers("zone_minutes")
    valid &= ~contradicts_itself & (offset_s <= _LARGEST_OFFSET_S)
    if not valid.all():
        raise InvalidInputError(
            f"{quote(int(np.argmin(valid)))} is not a date and time that exists"
        )
    offset_us = np.where(fields.equals("sign", "-"), -offset_s, offset_s) * MICROSECONDS
    microseconds, in_utc = np.zeros(len(cells), np.int64), np.zeros(len(cells), np.bool_)
    microseconds[rows] = wall_us - offset_us.astype(np.int64)
    in_utc[rows] = fields.present("zone") | fields.present("sign")
    return WallTimes(microseconds, cells.missing, in_utc)


def _parse_iso(strings: Any) -> WallTimes | None:
    for zone in (None, "UTC"):
        try:
            pc.cast(strings[:1], pa.timestamp("ns", zone))
            nanoseconds = pc.cast(strings, pa.timestamp("ns", zone)).cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            continue
        rows = len(strings)
        return WallTimes(nanoseconds // 1000, np.zeros(rows, np.bool_), np.full(rows, bool(zone)))
    return None


def _dates_in_order(
    fields: _Fields, time: tuple[FloatArray, ...], order: DateOrder | None, quote: Locator
) -> tuple[IntArray, BoolArray]:
    first, middle, last = (fields.numbers(name) for name in ("first", "middle", "last"))
    year_first = (first > 99) | ((order == "ymd") & (last <= 31))
    year = np.where(year_first, first, last)
    year = np.where(year < 100, np.where(year < _CENTURY_PIVOT, 2000, 1900) + year, year)
    named_first, named_middle = fields.is_word("first"), fields.is_word("middle")

    def reading(month_first: bool) -> tuple[IntArray, BoolArray]:
        swapped = ~year_first & ~named_middle & (named_first | month_first)
        day = np.where(year_first, last, np.where(swapped, middle, first))
        return compose(year, np.where(swapped, first, middle), day, *time)

    if order in ("dmy", "mdy"):
        return reading(order == "mdy")
    day_first, month_first = reading(False), reading(True)
    unclear = day_first[0] != month_first[0]
    short_year = (
        ~year_first & ~named_first & ~named_middle & (last < 100) & fields.equals("mark", "-")
    )
    if not short_year.any():
        if not unclear.any() or fields.equals("mark", ".").all():
            return day_first
        if not (day_first[1].all() and month_first[1].all()):
            return max(day_first, month_first, key=lambda candidate: int(candidate[1].sum()))
        runs_on = [pair for pair in (day_first, month_first) if _runs_through_midnight(pair[0])]
        if len(runs_on) == 1:
            return runs_on[0]
    raise InvalidInputError(
        f"{quote(int(np.argmax(unclear | short_year)))} could be day first or month first; set the "
        "option date_order to dmy, mdy or ymd"
    )


def _runs_through_midnight(microseconds: IntArray) -> bool:
    """Read the wrong way round, the step into the next day becomes a month."""
    new_day = np.diff(microseconds // (DAY_S * MICROSECONDS)) != 0
    return bool((np.abs(np.diff(microseconds))[new_day] <= DAY_S * MICROSECONDS // 4).any())
