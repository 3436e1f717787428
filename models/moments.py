"""Bending moment histories: what expansion makes and fatigue counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mudline.models.arrays import FloatArray, SingleArray
from mudline.models.compiled import vectorised_with_nan

_ROWS_AT_ONCE = 8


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
        """Fill `history`, of `samples` values, with the one that these weights make."""
        _combine(weights, self.motions, history)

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
    """Eight motions a pass, since it waits for the cache and not for the arithmetic."""
    last, constant = len(motions) - 1, weights[-1]
    factors = np.zeros(len(motions) + _ROWS_AT_ONCE, dtype=np.float32)
    for row in range(len(motions)):
        factors[row] = weights[row]
    for row in range(0, len(motions), _ROWS_AT_ONCE):
        # Beyond the last motion the factors are zero, so that one may stand in.
        a, b = motions[row], motions[min(row + 1, last)]
        c, d = motions[min(row + 2, last)], motions[min(row + 3, last)]
        e, f = motions[min(row + 4, last)], motions[min(row + 5, last)]
        g, h = motions[min(row + 6, last)], motions[min(row + 7, last)]
        of_a, of_b, of_c, of_d, of_e, of_f, of_g, of_h = factors[row : row + _ROWS_AT_ONCE]
        for at in range(len(history)):
            motion = of_a * a[at] + of_b * b[at] + of_c * c[at] + of_d * d[at]
            motion += of_e * e[at] + of_f * f[at] + of_g * g[at] + of_h * h[at]
            history[at] = (history[at] if row else constant) + motion
