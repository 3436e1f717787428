"""Spectra, and the fatigue, extremes and signals that follow from them (Kelma 2023)."""

from mudline.models.spectral.jonswap import jonswap, sea_spectrum
from mudline.models.spectral.ranges import METHODS, Method, equivalent_range, range_distribution
from mudline.models.spectral.spectrum import Spectrum, estimate_spectrum
from mudline.models.spectral.synthesis import (
    Randomness,
    Spacing,
    draw_amplitudes,
    superpose_harmonics,
    synthesise,
)

__all__ = [
    "METHODS",
    "Method",
    "Randomness",
    "Spacing",
    "Spectrum",
    "draw_amplitudes",
    "equivalent_range",
    "estimate_spectrum",
    "jonswap",
    "range_distribution",
    "sea_spectrum",
    "superpose_harmonics",
    "synthesise",
]
