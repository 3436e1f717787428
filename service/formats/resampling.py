"""Putting a channel's samples on a grid without inventing data across its gaps."""

import numpy as np

from mudline.models.arrays import FloatArray

_REGULAR_SHARE = 0.9
_FEWEST_SAMPLES = 8
_FEWEST_FOR_A_SPLINE = 4
# A slower channel fills every second row at most.
_MOST_FILLED_SHARE = 0.6
_FARTHEST_EXTRAPOLATED = 2.0
# One lost sample doubles the spacing.
_SPACINGS_IN_A_GAP = 1.9


def interpolate(
    positions: FloatArray, values: FloatArray, samples: int, spacing: float, is_angle: bool = False
) -> FloatArray:
    """Values at 0, 1, ... from values at `positions`, which are normally `spacing` apart."""
    known = ~np.isnan(values) & (np.diff(positions, prepend=-np.inf) > 0)
    positions, values = positions[known], values[known]
    targets = np.arange(samples, dtype=np.float64)
    if not positions.size:
        return np.full(samples, np.nan)
    if len(positions) < _FEWEST_FOR_A_SPLINE or (is_angle and np.ptp(values) > np.pi):
        # A heading jumps as it passes north, where a spline would ring.
        result = np.interp(targets, positions, np.unwrap(values) if is_angle else values)
    else:
        from scipy.interpolate import CubicSpline

        reach = min(spacing, _FARTHEST_EXTRAPOLATED)
        within = np.clip(targets, positions[0] - reach, positions[-1] + reach)
        result = CubicSpline(positions, values)(within)
    fence = np.concatenate(([positions[0] - spacing], positions, [positions[-1] + spacing]))
    after = np.clip(np.searchsorted(fence, targets), 1, len(fence) - 1)
    to_next, from_last = fence[after] - targets, targets - fence[after - 1]
    far_apart = to_next + from_last > _SPACINGS_IN_A_GAP * spacing
    in_gap = far_apart & (np.minimum(to_next, from_last) > 0.5)
    return np.where(in_gap | (to_next < -0.5) | (from_last < -0.5), np.nan, result)


def regular_spacing(values: FloatArray) -> int:
    """How many rows apart a slower channel's samples are, in a table with empty cells between."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < _FEWEST_SAMPLES or len(known) > _MOST_FILLED_SHARE * len(values):
        return 1
    steps = np.diff(known)
    spacing = int(np.median(steps))
    return spacing if np.mean(steps == spacing) >= _REGULAR_SHARE else 1


def roughness(values: FloatArray) -> float:
    """The power of the fourth difference, which mistimed samples raise."""
    differences = np.diff(values, 4)
    return float(np.nansum(differences * differences))
