"""Correcting the severity estimate for a change of S-N curve or stress factor.

The method assumes that all cases change alike. They do not when a slope or a knee moves: a flatter
curve raises the damage of small cycles most, and the most severe records hold few of those.
"""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import HISTOGRAM_EDGES_MPA, FatiguePlan
from mudline.models.reduction.severity import share

_EDGES_MPA = np.array(HISTOGRAM_EDGES_MPA)
_CENTRES_MPA = (_EDGES_MPA[:-1] + _EDGES_MPA[1:]) / 2


def curve_correction(
    plan: FatiguePlan,
    new_plan: FatiguePlan,
    histogram: FloatArray,
    sampled_histogram: FloatArray,
) -> FloatArray:
    """By how much more the damage of all cycles changes than that of the sampled cycles.

    Both changes come from range histograms (locations, azimuths, bins), so binning errors largely
    cancel. It is exactly one where the curve and the factors stay, or scale a single slope.
    """
    correction = np.empty(histogram.shape[:2])
    for row, (location, new_location) in enumerate(
        zip(plan.locations, new_plan.locations, strict=True)
    ):
        stress_ratio = new_location.effective_mpa_per_nm / location.effective_mpa_per_nm
        before = location.curve.damage_per_cycle(_CENTRES_MPA)
        after = new_location.curve.damage_per_cycle(_CENTRES_MPA * stress_ratio)
        whole, sampled = (
            share(cycles[row] @ after, cycles[row] @ before)
            for cycles in (histogram, sampled_histogram)
        )
        correction[row] = share(whole, sampled)
    return correction
