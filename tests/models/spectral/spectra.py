"""Spectra that the spectral tests share."""

from benchmarks.spectral import SPECTRA
from mudline.models.spectral import sea_spectrum

NARROW = SPECTRA["Narrow"]
BROAD = SPECTRA["White"]
BIMODAL = SPECTRA["Two equal peaks"]


def sea(kept_share=0.99):
    """The sea state of Kelma's table 7.1."""
    return sea_spectrum(2.0, 5.0).trimmed(kept_share)
