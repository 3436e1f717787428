"""Cycles whose ranges follow Rayleigh's distribution, as those of a narrow-band signal do."""

import numpy as np
from scipy import special

from mudline.models.arrays import FloatArray

# A range's square over this many variances is a standard exponential variable.
RANGE2_PER_VARIANCE = 8.0

_QUANTILES = (np.arange(400) + 0.5) / 400
_CYCLE_COUNTS = np.geomspace(2, 2000, 60)


def del_per_root_moment(exponent: float | FloatArray) -> FloatArray:
    """The 1 Hz DEL over the standard deviation of a signal with one cycle a second."""
    mean_power = special.gamma(1 + exponent / 2)
    return np.asarray(np.sqrt(RANGE2_PER_VARIANCE) * mean_power ** (1 / exponent))


def largest_range2(cycles: FloatArray, exponent: float | FloatArray) -> FloatArray:
    """The square of the largest of so many ranges, in variances, as a mean by damage."""
    largest = -np.log1p(-(_QUANTILES ** (1 / cycles[..., None])))
    half = np.asarray(exponent / 2)
    mean_power = (largest ** half[..., None]).mean(axis=-1)
    return np.asarray(RANGE2_PER_VARIANCE * mean_power ** (1 / half))


def cycles_for_share(share: FloatArray, exponent: float) -> FloatArray:
    """The number of cycles among which the largest does this share of the damage."""
    largest = largest_range2(_CYCLE_COUNTS, exponent) ** (exponent / 2)
    shares = largest / (_CYCLE_COUNTS * del_per_root_moment(exponent) ** exponent)
    return np.asarray(np.interp(-share, -shares, _CYCLE_COUNTS))


def mean_damage(curve: FloatArray, variances_mpa2: FloatArray) -> FloatArray:
    """Of one cycle, for `SnCurve.coefficients`: each slope's part of Rayleigh's moment."""
    m1, per_a1, m2, per_a2, knee_mpa, cut_off_mpa = curve
    scale = RANGE2_PER_VARIANCE * variances_mpa2

    def between(slope: float, low_mpa: float, high_mpa: float) -> FloatArray:
        order = 1 + slope / 2
        low, high = (special.gammaincc(order, limit**2 / scale) for limit in (low_mpa, high_mpa))
        return np.asarray(scale ** (slope / 2) * special.gamma(order) * np.maximum(low - high, 0))

    large = per_a1 * between(m1, max(knee_mpa, cut_off_mpa), np.inf)
    return np.asarray(large + per_a2 * between(m2, cut_off_mpa, knee_mpa))
