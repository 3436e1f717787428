"""From the estimate's error spectrum to a 90 % interval for each section's DEL."""

from dataclasses import dataclass

import numpy as np

from models.arrays import BoolArray, FloatArray

# A section counts as observed while its interval's top is at most this many times its bottom.
OBSERVED_SPREAD = 1.5
_FLOOR = 0.003
_COHERENT = 0.4
_HIDDEN = 1.5


@dataclass(frozen=True)
class DelIntervals:
    """Per node, from the toe up."""

    fa_low_nm: FloatArray
    fa_high_nm: FloatArray
    ss_low_nm: FloatArray
    ss_high_nm: FloatArray
    observed: BoolArray


def fatigue_weights(grid_hz: FloatArray, exponent: float) -> FloatArray:
    """A DEL's square is nearly proportional to ∫ f^(2/m)·S(f) df (the single-moment method)."""
    return np.asarray(np.gradient(grid_hz) * np.maximum(grid_hz, grid_hz[1] / 4) ** (2 / exponent))


def del_intervals(dels_nm: FloatArray, error_ratios: FloatArray) -> DelIntervals:
    """Both arguments are (planes, nodes); a ratio is the error's DEL over the estimate's."""
    coherent = _FLOOR + _COHERENT * error_ratios
    low = dels_nm / (1 + coherent)
    high = dels_nm * (np.hypot(1, _HIDDEN * error_ratios) + coherent)
    observed = np.all(high <= OBSERVED_SPREAD * low, axis=0)
    return DelIntervals(low[0], high[0], low[1], high[1], np.asarray(observed))
