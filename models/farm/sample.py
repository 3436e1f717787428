"""A leader's records, thinned to a bounded number for each state and wind speed.

The records that stay are those whose start times hash lowest. That is a random choice, which
neither the order of arrival nor the grouping into months can change.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.farm.exposure import CELL_COUNT, Exposure
from mudline.models.farm.signature import SIGNATURE, Signatures

RECORDS_PER_CELL = 64
# Shorter records miss the slow gusts.
_SHORTEST_S = 240.0
_ROW = np.dtype(
    [("rank", "<u8"), ("conditions", "<f8", (len(fields(Exposure)),)), ("signature", SIGNATURE)]
)


@dataclass(frozen=True, eq=False)
class Sample:
    """`rows` are in time order, and `counts` holds the number of all records in each cell."""

    counts: IntArray
    rows: NDArray[np.void]

    @classmethod
    def of(cls, exposure: Exposure, signatures: Signatures, is_degraded: BoolArray) -> "Sample":
        """Degraded records stay only where there are too few sound ones."""
        rows = np.zeros(len(exposure), _ROW)
        rows["rank"] = _hashed(exposure.start_s) >> 1 | is_degraded.astype(np.uint64) << 63
        rows["conditions"], rows["signature"] = exposure.columns.T, signatures.stored
        usable = ~np.isnan(exposure.wind_speed_m_s) & (exposure.duration_s >= _SHORTEST_S)
        counts = np.bincount(exposure[usable].cells(), minlength=CELL_COUNT)
        return cls.merged([cls(counts, rows[usable])])

    @classmethod
    def merged(cls, parts: Sequence["Sample"]) -> "Sample":
        rows = np.concatenate([np.zeros(0, _ROW), *(part.rows for part in parts)])
        cells = Exposure(*rows["conditions"].T).cells()
        order = np.lexsort((rows["rank"], cells))
        places = np.arange(len(rows)) - np.searchsorted(cells[order], cells[order])
        counts = sum((part.counts for part in parts), np.zeros(CELL_COUNT, np.int64))
        return cls(counts, rows[np.sort(order[places < RECORDS_PER_CELL])])

    @property
    def exposure(self) -> Exposure:
        return Exposure(*self.rows["conditions"].T)

    @property
    def signatures(self) -> Signatures:
        return Signatures(self.rows["signature"])

    @property
    def weights(self) -> FloatArray:
        """How many records each one stands for."""
        cells = self.exposure.cells()
        return np.asarray(self.counts[cells] / np.bincount(cells)[cells])

    def to_bytes(self) -> bytes:
        return self.counts.astype("<i8").tobytes() + self.rows.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Sample":
        counts = np.frombuffer(data, "<i8", CELL_COUNT)
        return cls(counts, np.frombuffer(data, _ROW, offset=counts.nbytes))


def _hashed(start_s: FloatArray) -> NDArray[np.uint64]:
    """SplitMix64's finaliser."""
    bits = np.rint(start_s * 1000).astype(np.int64).astype(np.uint64)
    bits = (bits ^ bits >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ bits >> 31)
