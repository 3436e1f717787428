"""Estimating a changed design's damage from its most severe load cases alone.

`corrosion` and `small_cycles` serve what-ifs, and are not imported here because they load slowly.
"""

from mudline.models.reduction.severity import (
    ErrorCurve,
    error_against_k,
    most_severe,
    ratio_scatter,
    scaled_total,
    share,
)

__all__ = ["ErrorCurve", "error_against_k", "most_severe", "ratio_scatter", "scaled_total", "share"]
