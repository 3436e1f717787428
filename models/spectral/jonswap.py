"""The JONSWAP wave spectrum."""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.spectral.spectrum import Spectrum

NORTH_SEA_PEAK_ENHANCEMENT = 3.3
# Below this share of the peak frequency the spectrum is zero to double precision.
_LOWEST_FREQUENCY_RATIO = 0.1
# In peak frequencies: wide and fine enough for the moments of Kelma's table 7.1.
_FINE_GRID = np.geomspace(0.3, 200, 20_000)


def jonswap(
    frequencies_hz: FloatArray,
    hs_m: float | FloatArray,
    tp_s: float | FloatArray,
    peak_enhancement: float | FloatArray = NORTH_SEA_PEAK_ENHANCEMENT,
) -> FloatArray:
    """One-sided density of the surface elevation in m²/Hz (Kelma 2023, eq. 3.16 and 3.17).

    The arguments broadcast, so columns of heights and periods give one spectrum a row.
    A peak enhancement of 1 is the Pierson-Moskowitz spectrum.
    """
    ratio = np.maximum(frequencies_hz * tp_s, _LOWEST_FREQUENCY_RATIO)
    pierson_moskowitz = 5 / 16 * hs_m**2 * tp_s * ratio**-5 * np.exp(-1.25 * ratio**-4)
    width = np.where(ratio <= 1, 0.07, 0.09)
    peak = peak_enhancement ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)
    return np.asarray((1 - 0.287 * np.log(peak_enhancement)) * pierson_moskowitz * peak)


def sea_spectrum(
    hs_m: float, tp_s: float, peak_enhancement: float = NORTH_SEA_PEAK_ENHANCEMENT
) -> Spectrum:
    """JONSWAP on a fine grid of its own. Its fourth moment has no limit, so trim it before use."""
    frequencies_hz = _FINE_GRID / tp_s
    return Spectrum(frequencies_hz, jonswap(frequencies_hz, hs_m, tp_s, peak_enhancement))
