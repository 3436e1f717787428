"""Estimating a changed design's damage from its most severe load cases alone."""

from models.reduction.corrosion import corroded
from models.reduction.severity import (
    ErrorCurve,
    error_against_k,
    most_severe,
    scaled_total,
    share,
)
from models.reduction.small_cycles import curve_correction

__all__ = [
    "ErrorCurve",
    "corroded",
    "curve_correction",
    "error_against_k",
    "most_severe",
    "scaled_total",
    "share",
]
