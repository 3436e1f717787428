"""From what a clock on the wall showed to UTC."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.read_options import RepeatedHour
from mudline.service.formats.text_cells import Locator

MICROSECONDS = 1_000_000
DAY_S = 86_400
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FIRST_YEAR, _LAST_YEAR = 1800, 2250
# Every change of offset in use falls on a quarter of an hour.
_QUARTER_US = 900 * MICROSECONDS


@dataclass(frozen=True)
class WallTimes:
    """Microseconds since 1970 as written: in UTC where `in_utc`, else in a zone not stated."""

    microseconds: IntArray
    missing: BoolArray
    in_utc: BoolArray


def compose(
    year: FloatArray, month: FloatArray, day: FloatArray, *time: FloatArray
) -> tuple[IntArray, BoolArray]:
    """Microseconds since 1970 from the calendar's fields, and which rows name a real date."""
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (day <= 31)
    seconds = np.zeros(len(year))
    for part, limit, length_s in zip(time, (24.001, 60, 61), (3600, 60, 1), strict=False):
        valid &= (part >= 0) & (part < limit)
        seconds += np.where(valid, part, 0) * length_s
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    valid &= (days.astype("M8[M]") == months) & (seconds <= DAY_S + 1)
    midnight_us = days.astype("M8[us]").astype(np.int64)
    return midnight_us + np.rint(seconds * MICROSECONDS).astype(np.int64), valid


def to_utc(
    times: WallTimes,
    zone: tzinfo,
    repeated_hour: RepeatedHour | None,
    locate: Locator,
    series: IntArray | None = None,
) -> WallTimes:
    """`series` numbers the interleaved series of a table, such as its turbines."""
    years = 1970 + times.microseconds / (365.25 * DAY_S * MICROSECONDS)
    absurd = ((years < _FIRST_YEAR) | (years > _LAST_YEAR)) & ~times.missing
    if absurd.any():
        raise InvalidInputError(f"{locate(int(np.argmax(absurd)))}: the year cannot be right")
    rows = np.flatnonzero(~times.in_utc & ~times.missing)
    if str(zone) == "UTC" or not rows.size:
        return times
    wall_us = times.microseconds[rows]
    quarters, inverse = np.unique(wall_us // _QUARTER_US, return_inverse=True)
    offsets_us = np.array([_offsets_us(int(quarter), zone) for quarter in quarters])
    first_us, second_us = offsets_us[inverse].T

    def refuse(wrong: BoolArray, reason: str) -> None:
        if wrong.any():
            index = int(np.argmax(wrong))
            shown = EPOCH + timedelta(microseconds=int(wall_us[index]))
            raise InvalidInputError(f"{locate(int(rows[index]))}: {shown:%F %T} {reason}")

    refuse(
        first_us < second_us,
        f"does not exist in {zone}, where daylight saving skips that hour; check the time zone",
    )
    repeated = first_us > second_us
    groups = np.zeros(len(rows), np.int64) if series is None else series[rows]
    is_second, unclear = _passes(wall_us, repeated, groups)
    if repeated_hour is None:
        refuse(
            unclear,
            f"happens twice in {zone}, as daylight saving ends; write the time with its offset, "
            "or set the option repeated_hour to first, second or skip",
        )
    is_second |= unclear & (repeated_hour == "second")
    microseconds, missing = times.microseconds.copy(), times.missing.copy()
    microseconds[rows] -= np.where(is_second, second_us, first_us)
    missing[rows] = unclear & (repeated_hour == "skip")
    return WallTimes(microseconds, missing, np.ones_like(missing))


def _offsets_us(quarter: int, zone: tzinfo) -> list[int]:
    local = (EPOCH + timedelta(microseconds=quarter * _QUARTER_US)).replace(tzinfo=zone)
    offsets = (local.utcoffset(), local.replace(fold=1).utcoffset())
    return [(offset or timedelta()) // timedelta(microseconds=1) for offset in offsets]


def _passes(
    wall_us: IntArray, repeated: BoolArray, groups: IntArray
) -> tuple[BoolArray, BoolArray]:
    """Rows in the second pass, and rows left unclear: a series that steps back once tells."""
    is_second, unclear = np.zeros_like(repeated), repeated.copy()
    candidates = np.flatnonzero(repeated)
    nights = wall_us[candidates] // (DAY_S * MICROSECONDS) + groups[candidates] * 10**6
    order = np.argsort(nights, kind="stable")
    for rows in np.split(candidates[order], np.flatnonzero(np.diff(nights[order])) + 1):
        steps = np.diff(wall_us[rows])
        back = np.flatnonzero(steps <= 0)
        if len(back) == 1 and steps[back[0]] <= -_QUARTER_US:
            is_second[rows[back[0] + 1 :]] = True
            unclear[rows] = False
    return is_second, unclear


def localise(moment: datetime, zone: tzinfo, repeated_hour: RepeatedHour | None = None) -> datetime:
    """One time in UTC; a naive one is taken to be in `zone`."""
    since_epoch = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - EPOCH
    times = WallTimes(
        np.array([since_epoch // timedelta(microseconds=1)]),
        np.array([False]),
        np.array([moment.tzinfo is not None]),
    )
    choice = None if repeated_hour == "skip" else repeated_hour
    utc = to_utc(times, zone, choice, lambda _: "start")
    return EPOCH + timedelta(microseconds=int(utc.microseconds[0]))
