"""Spectra that the spectral tests share."""

import numpy as np

from models.spectral import Spectrum, sea_spectrum

FREQUENCIES_HZ = np.linspace(0, 2, 8001)


def sea(kept_share=0.99):
    """The sea state of Kelma's table 7.1."""
    return sea_spectrum(2.0, 5.0).trimmed(kept_share)


def blocks(*bands):
    """Flat bands, each given as (low, high, variance)."""
    density = sum(
        variance / (high - low) * ((low <= FREQUENCIES_HZ) & (high > FREQUENCIES_HZ))
        for low, high, variance in bands
    )
    return Spectrum(FREQUENCIES_HZ, density)


NARROW = blocks((0.19, 0.21, 1.0))
BROAD = blocks((0.05, 1.0, 1.0))
BIMODAL = blocks((0.02, 0.06, 1.0), (0.28, 0.32, 0.5))
