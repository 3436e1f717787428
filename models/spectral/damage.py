"""Miner damage from a spectrum, on S-N curves with one slope or two."""

from collections.abc import Callable

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import SnCurve
from mudline.models.spectral.ranges import Method, range_distribution
from mudline.models.spectral.spectrum import Spectrum


def damage_per_s(
    spectrum: Spectrum,
    method: Method,
    curve: SnCurve,
    to_mpa: Callable[[FloatArray], FloatArray] = lambda ranges: ranges,
) -> float:
    """The cycle rate times the mean of 1/N over the ranges (Kelma 2023, eq. 6.3).

    `to_mpa` turns the signal's ranges into the stress ranges that enter the curve.
    """
    ranges, above_knee_hz = range_distribution(spectrum, method, curve.m1).quadrature()
    # Wirsching and Light correct the rate by the slope, so each branch takes its own.
    _, below_knee_hz = range_distribution(spectrum, method, curve.m2 or curve.m1).quadrature()
    ranges_mpa = to_mpa(ranges)
    rates_hz = np.where(ranges_mpa < curve.knee_range_mpa, below_knee_hz, above_knee_hz)
    return float(rates_hz @ curve.damage_per_cycle(ranges_mpa))
