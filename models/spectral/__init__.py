"""Spectra, and the fatigue, extremes and signals that follow from them (Kelma 2023)."""

from models.spectral.jonswap import jonswap

__all__ = ["jonswap"]
