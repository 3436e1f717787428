"""A turbine's SCADA as intervals that never overlap."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class ScadaTimeline:
    """In order, in milliseconds since 1970. `values` is (intervals, fields); NaN is unknown."""

    start_ms: IntArray
    end_ms: IntArray
    values: FloatArray

    def __len__(self) -> int:
        return len(self.start_ms)

    def __getitem__(self, rows: slice | BoolArray) -> "ScadaTimeline":
        return ScadaTimeline(self.start_ms[rows], self.end_ms[rows], self.values[rows])

    def same_as(self, other: "ScadaTimeline") -> bool:
        return (
            np.array_equal(self.start_ms, other.start_ms)
            and np.array_equal(self.end_ms, other.end_ms)
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    def known(self) -> "ScadaTimeline":
        return self[np.asarray(~np.isnan(self.values).all(axis=1))]

    def over(self, older: "ScadaTimeline") -> "ScadaTimeline":
        """These values where known, else the older ones, cut wherever either changes.

        So hourly waves and ten-minute yaw can come in separate tables, in either order.
        """
        edges = np.unique(
            np.concatenate((self.start_ms, self.end_ms, older.start_ms, older.end_ms))
        )
        new, old = self._values_at(edges[:-1]), older._values_at(edges[:-1])
        return ScadaTimeline(edges[:-1], edges[1:], np.where(np.isnan(new), old, new)).known()

    def _values_at(self, times_ms: IntArray) -> FloatArray:
        values = np.full((len(times_ms), self.values.shape[1]), np.nan)
        rows = np.searchsorted(self.end_ms, times_ms, side="right")
        inside = rows < np.searchsorted(self.start_ms, times_ms, side="right")
        values[inside] = self.values[rows[inside]]
        return values
