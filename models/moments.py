"""Bending moment histories: what expansion makes and fatigue counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import FloatArray, SingleArray
from models.compiled import vectorised_with_nan

_CHUNK = 1024
_ROWS_AT_ONCE = 4


@dataclass(frozen=True)
class Combination:
    """Many histories as weighted sums of a few `motions`, which fit the processor's cache.

    A row of `weights` holds a factor for each motion, and then the constant to add.
    """

    weights: FloatArray  # (histories, motions + 1)
    motions: SingleArray  # (motions, samples or more)
    samples: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.weights), self.samples

    def write(self, weights: FloatArray, history: FloatArray) -> None:
        """Fill `history` with the one that these weights make."""
        _combine(np.ascontiguousarray(weights), self.motions, history[: self.samples])

    def values(self) -> FloatArray:
        values = np.empty(self.shape)
        for weights, history in zip(self.weights, values, strict=True):
            self.write(weights, history)
        return values


@dataclass(frozen=True)
class SectionMoments:
    """Moments in N·m in the nacelle frame, shaped (nodes, samples), from the toe up.

    The tensile stress at compass azimuth a is (fa·cos(a - yaw) + ss·sin(a - yaw))·r/I.
    """

    z_m: FloatArray
    fa: FloatArray | Combination
    ss: FloatArray | Combination
    sample_rate_hz: float
    yaw_deg: float | FloatArray = 0.0

    @cached_property
    def fa_nm(self) -> FloatArray:
        return self.fa.values() if isinstance(self.fa, Combination) else self.fa

    @cached_property
    def ss_nm(self) -> FloatArray:
        return self.ss.values() if isinstance(self.ss, Combination) else self.ss

    @property
    def samples(self) -> int:
        return int(self.fa.shape[1])

    @property
    def duration_s(self) -> float:
        return self.samples / self.sample_rate_hz


@vectorised_with_nan
def _combine(weights: FloatArray, motions: SingleArray, history: FloatArray) -> None:
    rows = len(motions)
    factors = np.zeros(rows + _ROWS_AT_ONCE, dtype=np.float32)
    for row in range(rows):
        factors[row] = weights[row]
    sums = np.empty(_CHUNK, dtype=np.float32)
    for first in range(0, len(history), _CHUNK):
        count = min(_CHUNK, len(history) - first)
        for at in range(count):
            sums[at] = 0
        for row in range(0, rows, _ROWS_AT_ONCE):
            # Beyond the last motion the factors are zero, so any motion may stand in.
            a, b = motions[row, first:], motions[min(row + 1, rows - 1), first:]
            c, d = motions[min(row + 2, rows - 1), first:], motions[min(row + 3, rows - 1), first:]
            of_a, of_b, of_c, of_d = factors[row : row + _ROWS_AT_ONCE]
            for at in range(count):
                sums[at] += of_a * a[at] + of_b * b[at] + of_c * c[at] + of_d * d[at]
        target, constant = history[first:], weights[rows]
        for at in range(count):
            target[at] = sums[at] + constant
