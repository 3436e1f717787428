"""Summarising whole days of records and SCADA."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.lifetime.bins import BIN_COUNT, UNKNOWN_STATE, bin_of
from mudline.models.lifetime.seas import sea_sums
from mudline.models.lifetime.summary import (
    GROUP_COUNT,
    SECONDS_PER_DAY,
    SECTOR_COUNT,
    Extent,
    LifetimeSummary,
    Table,
    bridged_part_s,
    keep_worst,
    sector_of,
    table_types,
)


@dataclass(frozen=True)
class Intervals:
    """Stretches of time that do not overlap, in time order. NaN is an unknown value."""

    start_s: FloatArray
    duration_s: FloatArray
    wind_speed_m_s: FloatArray
    state_row: IntArray
    hs_m: FloatArray | None = None
    tp_s: FloatArray | None = None

    def __getitem__(self, rows: BoolArray | IntArray) -> "Intervals":
        columns = vars(self).items()
        return Intervals(**{name: column[rows] for name, column in columns if column is not None})

    def sea_sums(self, duration_s: FloatArray) -> FloatArray:
        unknown = np.full_like(duration_s, np.nan)
        hs_m, tp_s = (unknown if each is None else each for each in (self.hs_m, self.tp_s))
        return sea_sums(duration_s, hs_m, tp_s)

    @property
    def end_s(self) -> FloatArray:
        return self.start_s + self.duration_s

    @property
    def span(self) -> Extent:
        return Extent(self.start_s.min(initial=np.inf), self.end_s.max(initial=-np.inf))


@dataclass(frozen=True)
class CountedRecords:
    """The records that were counted, as arrays.

    `damage` is (records, locations, azimuths) and `equivalents` (records, EQUIVALENTS, locations).
    """

    ids: Sequence[str]
    intervals: Intervals
    damage: FloatArray
    equivalents: FloatArray


def summarise(records: CountedRecords, scada: Intervals, wohler_exponent: float) -> LifetimeSummary:
    """The summary of the records and SCADA intervals that start on the same UTC days."""
    monitored = records.intervals
    scada_only_s = _uncovered_s(scada, monitored)
    says_something = (scada.state_row != UNKNOWN_STATE) | ~np.isnan(scada.wind_speed_m_s)
    is_used = says_something & (scada_only_s > 0)
    record_keys, scada_keys = _group_keys(monitored), _group_keys(scada)[is_used]

    def tabulate(row: np.dtype[np.void], size: int, **columns: FloatArray) -> Table:
        keys = np.unique(np.concatenate([record_keys, scada_keys]) % size)
        table = np.zeros(len(keys), row)
        table["key"] = keys
        table["scada_only_s"] = _sum_by(keys, scada_keys % size, scada_only_s[is_used])
        for name, values in {"monitored_s": monitored.duration_s, **columns}.items():
            table[name] = _sum_by(keys, record_keys % size, values)
        return table

    _, locations, azimuths = records.damage.shape
    bin_row, group_row, worst_row = table_types(locations, azimuths)
    bins = tabulate(
        bin_row,
        BIN_COUNT,
        records=np.ones(len(records.ids)),
        record_sea=monitored.sea_sums(monitored.duration_s),
        damage=records.damage,
        equivalent_powers=records.equivalents**wohler_exponent
        * monitored.duration_s[:, None, None],
    )
    scada_seas = scada.sea_sums(scada_only_s)[is_used]
    bins["scada_sea"] = _sum_by(bins["key"], scada_keys % BIN_COUNT, scada_seas)
    return LifetimeSummary(
        bins=bins,
        groups=tabulate(
            group_row,
            GROUP_COUNT * BIN_COUNT,
            damage=records.damage @ np.eye(SECTOR_COUNT)[sector_of(azimuths)],
        ),
        worst=keep_worst(_record_table(records, worst_row)),
        record_extent=monitored.span,
        data_extent=Extent.around([monitored.span, scada.span]),
        bridged_s=bridged_part_s(monitored.start_s[1:] - monitored.end_s[:-1]),
    )


def _uncovered_s(scada: Intervals, records: Intervals) -> FloatArray:
    """The seconds of each SCADA interval that no record covers."""
    if records.start_s.size == 0 or scada.start_s.size == 0:
        return scada.duration_s
    edges_s = np.maximum.accumulate(np.column_stack([records.start_s, records.end_s]).ravel())
    covered_s = np.cumsum(np.column_stack([0 * records.duration_s, records.duration_s]))

    def overlap_s(shift_s: float) -> FloatArray:
        before = np.interp(scada.start_s + shift_s, edges_s, covered_s)
        return np.asarray(np.interp(scada.end_s + shift_s, edges_s, covered_s) - before)

    # A day cannot see its neighbours' records. Its own last and first stand in for them, which
    # keeps the total time right where records or SCADA intervals run past midnight.
    days = np.concatenate([records.start_s, scada.start_s]) // SECONDS_PER_DAY
    wrap_s = (np.ptp(days) + 1) * SECONDS_PER_DAY
    shared_s = overlap_s(-wrap_s) + overlap_s(0) + overlap_s(wrap_s)
    return np.maximum(scada.duration_s - shared_s, 0).round(3)


def _group_keys(intervals: Intervals) -> IntArray:
    group = (intervals.start_s // SECONDS_PER_DAY).astype(np.int64) % GROUP_COUNT
    return group * BIN_COUNT + bin_of(intervals.state_row, intervals.wind_speed_m_s)


def _sum_by(keys: IntArray, key_of_value: IntArray, values: FloatArray) -> FloatArray:
    count, trailing = len(values), values.shape[1:]
    membership = sparse.csc_array(
        (np.ones(count), np.searchsorted(keys, key_of_value), np.arange(count + 1)),
        shape=(len(keys), count),
    )
    sums = membership @ values.reshape(count, int(np.prod(trailing)))
    return np.asarray(sums, dtype=np.float64).reshape(len(keys), *trailing)


def _record_table(records: CountedRecords, row: np.dtype[np.void]) -> Table:
    table = np.zeros(len(records.ids), row)
    table["id"] = records.ids
    for name in ("start_s", "duration_s", "wind_speed_m_s", "state_row"):
        table[name] = getattr(records.intervals, name)
    table["damage"] = records.damage.max(axis=2)
    table["azimuth"] = records.damage.argmax(axis=2)
    return table
