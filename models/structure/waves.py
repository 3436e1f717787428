"""Airy's linear waves: their length, and how they fade with depth."""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.units import GRAVITY_M_S2

# From Eckart's estimate, these reach double precision at any depth.
_NEWTON_STEPS = 4


def wave_number(frequencies_hz: FloatArray, depth_m: float) -> FloatArray:
    """k (1/m) from the dispersion relation ω² = g·k·tanh(k·h), by Newton's method."""
    deep = np.maximum((2 * np.pi * frequencies_hz) ** 2 * depth_m / GRAVITY_M_S2, 1e-12)
    kh = deep / np.sqrt(np.tanh(deep))
    for _ in range(_NEWTON_STEPS):
        tanh = np.tanh(kh)
        kh -= (kh * tanh - deep) / (tanh + kh * (1 - tanh**2))
    return np.asarray(kh / depth_m)


def wave_profile(wave_number_per_m: FloatArray, z_m: FloatArray, depth_m: float) -> FloatArray:
    """cosh k(z + h) times 2·exp(-kh), in a form that does not overflow for short waves."""
    k = wave_number_per_m
    return np.asarray(np.exp(k * z_m) + np.exp(-k * (z_m + 2 * depth_m)))
