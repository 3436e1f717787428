"""What the forecast needs of any stretch of history, in a size that does not grow with it."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.lifetime.bins import BIN_COUNT
from mudline.models.lifetime.seas import SEA_SUMS

Table = NDArray[np.void]

SECONDS_PER_DAY = 86_400
SECONDS_PER_YEAR = 365.25 * SECONDS_PER_DAY
# Day d falls in group d mod 48, so neighbouring groups hold neighbouring days at any age.
GROUP_COUNT = 48
# The bootstrap needs the share of each group, for which a few sectors of azimuth are enough.
SECTOR_COUNT = 4
RANKED_RECORDS = 20
# Joined records also show the slow cycles of the gaps between them, for about this much of each.
BRIDGED_GAP_S = 600.0
EQUIVALENTS = ("del_fa_nm", "del_ss_nm", "des_fa_mpa", "des_ss_mpa")

_MAGIC = b"MLS2"
_HEADER = struct.Struct("<4s5I5d")


@dataclass(frozen=True)
class Extent:
    """Seconds since 1970; the default is empty."""

    start_s: float = np.inf
    end_s: float = -np.inf

    @property
    def duration_s(self) -> float:
        return max(self.end_s - self.start_s, 0.0)

    @staticmethod
    def around(spans: Sequence["Extent"]) -> "Extent":
        return Extent(min(span.start_s for span in spans), max(span.end_s for span in spans))


@cache
def table_types(locations: int, azimuths: int) -> tuple[np.dtype[np.void], ...]:
    """The rows of `LifetimeSummary.bins`, `.groups` and `.worst`."""
    times: list[Any] = [("key", "<i8"), ("monitored_s", "<f8"), ("scada_only_s", "<f8")]
    bins = [
        *times,
        ("records", "<f8"),
        ("record_sea", "<f8", (SEA_SUMS,)),
        ("scada_sea", "<f8", (SEA_SUMS,)),
        ("damage", "<f8", (locations, azimuths)),
        ("equivalent_powers", "<f8", (len(EQUIVALENTS), locations)),
    ]
    groups = [*times, ("damage", "<f4", (locations, SECTOR_COUNT))]
    worst: list[Any] = [
        ("id", "S64"),
        ("start_s", "<f8"),
        ("duration_s", "<f8"),
        ("wind_speed_m_s", "<f8"),
        ("state_row", "<i8"),
        ("damage", "<f8", (locations,)),
        ("azimuth", "<u2", (locations,)),
    ]
    return np.dtype(bins), np.dtype(groups), np.dtype(worst, align=True)


def sector_of(azimuths: int) -> IntArray:
    return np.arange(azimuths) * SECTOR_COUNT // azimuths


@dataclass(frozen=True, eq=False)
class LifetimeSummary:
    """Sums over records, each closed on its own, and over the SCADA time that no record covers.

    `bins` has a row per occupied bin, with Σ duration·DEL^m in `equivalent_powers`; `groups` a row
    per occupied pair, keyed group·BIN_COUNT + bin; `worst` each location's most damaging records.
    """

    bins: Table
    groups: Table
    worst: Table
    record_extent: Extent
    data_extent: Extent
    bridged_s: float

    @staticmethod
    def empty(locations: int, azimuths: int) -> "LifetimeSummary":
        bins, groups, worst = (np.zeros(0, row) for row in table_types(locations, azimuths))
        return LifetimeSummary(bins, groups, worst, Extent(), Extent(), 0.0)

    @property
    def records(self) -> int:
        return int(self.bins["records"].sum())

    def per_bin(self, column: str) -> FloatArray:
        """A column of `bins` over the whole flat grid."""
        return _spread(self.bins, column, BIN_COUNT)

    def per_group(self, column: str) -> FloatArray:
        """A time column of `groups`, shaped (groups, bins)."""
        return _spread(self.groups, column, GROUP_COUNT * BIN_COUNT).reshape(GROUP_COUNT, BIN_COUNT)

    def to_bytes(self) -> bytes:
        tables = (self.bins, self.groups, self.worst)
        header = _HEADER.pack(
            _MAGIC,
            *self.bins["damage"].shape[1:],
            *map(len, tables),
            self.record_extent.start_s,
            self.record_extent.end_s,
            self.data_extent.start_s,
            self.data_extent.end_s,
            self.bridged_s,
        )
        return b"".join([header, *(table.tobytes() for table in tables)])

    @staticmethod
    def from_bytes(data: bytes) -> "LifetimeSummary":
        magic, locations, azimuths, *fields = _HEADER.unpack_from(data)
        if magic != _MAGIC:
            raise ValueError(f"not a lifetime summary of this version: it starts with {magic!r}")
        tables, offset = [], _HEADER.size
        for row, count in zip(table_types(locations, azimuths), fields[:3], strict=True):
            tables.append(np.frombuffer(data, row, count, offset))
            offset += count * row.itemsize
        bins, groups, worst = tables
        return LifetimeSummary(
            bins, groups, worst, Extent(*fields[3:5]), Extent(*fields[5:7]), fields[7]
        )


def merge_summaries(parts: Sequence[LifetimeSummary]) -> LifetimeSummary:
    """Merge summaries of the same locations, in time order. Grouping changes only rounding."""
    if len(parts) == 1:
        return parts[0]
    spans = [part.record_extent for part in parts if part.records]
    gaps_s = np.array([later.start_s - earlier.end_s for earlier, later in pairwise(spans)])
    return LifetimeSummary(
        bins=_add_by_key([part.bins for part in parts]),
        groups=_add_by_key([part.groups for part in parts]),
        worst=keep_worst(
            np.concatenate([part.worst for part in parts], dtype=parts[0].worst.dtype)
        ),
        record_extent=Extent.around([part.record_extent for part in parts]),
        data_extent=Extent.around([part.data_extent for part in parts]),
        bridged_s=sum(part.bridged_s for part in parts) + bridged_part_s(gaps_s),
    )


def bridged_part_s(gaps_s: FloatArray) -> float:
    return float(np.clip(gaps_s, 0, BRIDGED_GAP_S).sum())


def keep_worst(records: Table) -> Table:
    """Those among the most damaging at any location, in time order; the earlier wins a tie."""
    if len(records) > RANKED_RECORDS:
        # Only those that reach some location's last rank need sorting.
        least = np.partition(records["damage"], -RANKED_RECORDS, axis=0)[-RANKED_RECORDS]
        records = records[(records["damage"] >= least).any(axis=1)]
    in_time = np.argsort(records["start_s"], kind="stable")
    ranks = np.argsort(-records["damage"][in_time], axis=0, kind="stable")[:RANKED_RECORDS]
    return records[in_time[np.unique(ranks)]]


def _add_by_key(tables: Sequence[Table]) -> Table:
    keys = np.unique(np.concatenate([table["key"] for table in tables]))
    total = np.zeros(len(keys), tables[0].dtype)
    total["key"] = keys
    for table in tables:
        rows = np.searchsorted(keys, table["key"])
        for column in (total.dtype.names or ())[1:]:
            total[column][rows] += table[column]
    return total


def _spread(table: Table, column: str, size: int) -> FloatArray:
    dense = np.zeros((size, *table[column].shape[1:]))
    dense[table["key"]] = table[column]
    return dense
