"""Sorting a hindcast's rows into bins of equal width."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray, IntArray


def bin_index(values: FloatArray, width: float) -> IntArray:
    """Bins include their lower edge, also where 0.3 / 0.1 falls a hair short of 3."""
    return np.floor(values / width + 1e-9).astype(np.int64)


@dataclass(frozen=True)
class Bins:
    """The occupied bins of a variable, ascending. `of_row` gives each row's place among them."""

    index: IntArray
    of_row: IntArray
    rows: IntArray
    mean: FloatArray

    @classmethod
    def of(cls, values: FloatArray, width: float) -> "Bins":
        index, of_row, rows = np.unique(
            bin_index(values, width), return_inverse=True, return_counts=True
        )
        return cls(index, of_row, rows, np.bincount(of_row, values) / rows)

    def power_mean(self, values: FloatArray, exponent: float) -> FloatArray:
        return np.asarray(
            (np.bincount(self.of_row, values**exponent) / self.rows) ** (1 / exponent)
        )
