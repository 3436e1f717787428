"""The time of each row, from seconds, epoch numbers, spreadsheet dates or timestamps."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.models.units import find_unit
from mudline.service.formats import spellings
from mudline.service.formats.headings import fold
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Column, Table
from mudline.service.formats.text_cells import Locator
from mudline.service.formats.time_columns import holds_dates, time_columns_of_any_group
from mudline.service.formats.wall_clock import (
    DAY_S,
    EPOCH,
    MICROSECONDS,
    WallTimes,
    compose,
    to_utc,
)
from mudline.service.formats.zones import zone_in_text, zone_of_times

_EPOCH_RANGE_S = (6.3e8, 3.2e9)  # 1990 to 2071
_SPREADSHEET_1970 = 25_569
_MATLAB_1970 = 719_529
_DAYS_TO_2100 = 47_481
_SPREADSHEET_STEPS_S = (60, 300, 600)


@dataclass(frozen=True)
class Clock:
    """`seconds` count from `origin`, or from an unknown time; NaN where a row has none."""

    seconds: FloatArray
    origin: datetime | None
    locate: Locator


def epoch_seconds(table: Table, series: IntArray | None = None) -> FloatArray:
    """Each row's time in seconds since 1970 UTC, for tables of weather or operation."""
    columns = time_columns_of_any_group(table)
    if not columns:
        raise InvalidInputError(
            f"no column holds the time; name one with the option time_column: {table.listing()}"
        )
    clock = clock_of_columns(columns, table.options, series, expect_dates=True)
    if clock.origin is None:
        raise InvalidInputError(f"column {columns[0].name!r} holds no dates")
    return clock.origin.timestamp() + clock.seconds


def clock_of_columns(
    columns: list[Column],
    options: ReadOptions,
    series: IntArray | None = None,
    expect_dates: bool = False,
) -> Clock:
    column = columns[0]
    times = _read_times(columns, options, expect_dates)
    if (times.missing if isinstance(times, WallTimes) else np.isnan(times)).all():
        raise InvalidInputError(f"the time column {column.name!r} is empty")
    if not isinstance(times, WallTimes):
        return Clock(times, None, column.locate)
    zone = _zone(columns, times, options)
    utc = to_utc(times, zone, options.repeated_hour, column.describe_cell, series)
    first_us = int(utc.microseconds[np.argmin(utc.missing)])
    seconds = np.where(utc.missing, np.nan, (utc.microseconds - first_us) / MICROSECONDS)
    return Clock(seconds, EPOCH + timedelta(microseconds=first_us), column.locate)


def _zone(columns: list[Column], times: WallTimes, options: ReadOptions) -> tzinfo:
    """A heading outranks the lines above it."""
    naive = ~times.in_utc & ~times.missing
    if not naive.any():
        return UTC
    in_headings = (zone_in_text(f"{c.heading} ({c.unit or ''})") for c in reversed(columns))
    stated = next(filter(None, in_headings), columns[0].sampling.zone)
    return zone_of_times(stated, times.microseconds[naive], options)


def _read_times(
    columns: list[Column], options: ReadOptions, expect_dates: bool
) -> WallTimes | FloatArray:
    if len(columns) > 2:
        return _from_calendar_fields(columns)
    column, cells = columns[0], columns[0].cells
    if len(columns) == 1:
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
            microseconds = cells.astype("M8[us]").astype(np.int64)
            return WallTimes(microseconds, np.isnat(cells), np.full(len(cells), column.in_utc))
        if isinstance(cells, np.ndarray) or (column.is_numeric and not holds_dates(column)):
            return _from_numbers(column, expect_dates)

    from mudline.service.formats.text_cells import text_cells
    from mudline.service.formats.timestamps import parse_times_of_day, parse_timestamps

    if len(columns) == 2 or isinstance(cells, np.ndarray):
        pairs = zip(column.texts(), columns[-1].texts(), strict=True)
        cells = text_cells([f"{day.split('T0')[0]} {time}".strip() for day, time in pairs])
    elif re.match(spellings.TIME_OF_DAY, cells.text(0).lower()):
        return parse_times_of_day(cells, column.describe_cell)
    return parse_timestamps(cells, options.date_order, column.describe_cell)


def _from_calendar_fields(columns: list[Column]) -> WallTimes:
    year, month, day, *time = (column.numbers() for column in columns)
    year = np.where(year < 100, np.where(year < 50, 2000, 1900) + year, year)
    microseconds, valid = compose(year, month, day, *time)
    if not valid.all():
        raise InvalidInputError(f"{columns[0].locate(int(np.argmin(valid)))}: no such date or time")
    return WallTimes(microseconds, ~valid, ~valid)


def _from_numbers(column: Column, expect_dates: bool) -> WallTimes | FloatArray:
    numbers = column.numbers()
    missing = np.isnan(numbers)
    gaps = bool(missing.any())
    known = numbers[~missing] if gaps else numbers
    if not known.size:
        return numbers
    lowest, highest = known.min(), known.max()
    filled = np.where(missing, lowest, numbers) if gaps else numbers
    naive = np.zeros_like(missing)
    unit_s = _time_unit_s(column)
    if unit_s is None and (compact := _from_compact_dates(filled)) is not None:
        return WallTimes(compact, missing, naive)
    for scale_s in (1, 1e-3, 1e-6, 1e-9):
        if _EPOCH_RANGE_S[0] < lowest * scale_s and highest * scale_s < _EPOCH_RANGE_S[1]:
            return WallTimes(np.rint(filled * (scale_s * 1e6)).astype(np.int64), missing, ~naive)
    day_of_1970 = _MATLAB_1970 if lowest > _MATLAB_1970 else _SPREADSHEET_1970
    if (
        unit_s in (None, DAY_S)
        and day_of_1970 < lowest <= highest < day_of_1970 + _DAYS_TO_2100
        and (expect_dates or "date" in fold(column.name) or _steps_like_days(known))
    ):
        # Spreadsheets print too few digits for more than milliseconds, or seconds in a long table.
        tick_us = MICROSECONDS if expect_dates else 1000
        ticks = np.rint((filled - day_of_1970) * (DAY_S * MICROSECONDS / tick_us))
        return WallTimes(ticks.astype(np.int64) * tick_us, missing, naive)
    return numbers * (unit_s or 1.0)


def _time_unit_s(column: Column) -> float | None:
    for spelling in (column.unit or "", fold(column.name).rpartition("_")[2]):
        unit = find_unit(spelling)
        if unit is not None and unit.dimension == "time":
            return unit.si_factor
    return None


def _from_compact_dates(numbers: FloatArray) -> IntArray | None:
    """20260131, with hours, minutes and seconds appended or not."""
    digits = len(f"{numbers[0]:.0f}")
    if digits not in (8, 10, 12, 14) or not 1900 < numbers[0] / 10 ** (digits - 4) < 2100:
        return None
    year, *rest = (numbers // 10.0**power for power in range(digits - 4, -1, -2))
    microseconds, valid = compose(year, *(field % 100 for field in rest))
    return microseconds if valid.all() and not (numbers % 1).any() else None


def _steps_like_days(numbers: FloatArray) -> bool:
    """Steps that no logger would take in seconds: above 50 kHz, or 144 Hz for ten minutes."""
    steps = np.diff(np.unique(numbers))
    step_s = float(np.median(steps)) * DAY_S if steps.size else np.inf
    return step_s < 1.5 or any(abs(step_s / usual - 1) < 2e-3 for usual in _SPREADSHEET_STEPS_S)
