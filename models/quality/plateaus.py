"""Runs of equal samples: a stuck sensor, a clipped one, or only a coarse one in calm weather."""

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.expansion import LARGEST_MOMENT_NM

FEWEST_CLIPPED_SAMPLES = 3
FEWEST_STUCK_SAMPLES = 8
# A signal that merely lingers enters and leaves its plateau by one step of its resolution.
ABRUPT_STEPS = 8
FEWEST_STEPS_TO_SHOW_RESOLUTION = 12


def runs_of(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """Where each run of True starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def resolution_of(signal: FloatArray) -> float:
    """The smallest step between samples; zero where there are too few steps to tell."""
    steps = np.abs(np.diff(signal))
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) >= FEWEST_STEPS_TO_SHOW_RESOLUTION else 0.0


def starts_at_rest(values: FloatArray) -> bool:
    """Whether all channels begin flat and most then gather speed, as a simulation's may.

    A logger that wakes up late joins the motion with a jump.
    """
    if (values[:, 1:FEWEST_STUCK_SAMPLES] != values[:, :1]).any():
        return False
    gently = []
    for signal in np.clip(values, -LARGEST_MOMENT_NM, LARGEST_MOMENT_NM):
        steps = np.abs(np.diff(signal))
        if steps.any():
            first = np.flatnonzero(steps)[0]
            gently.append(steps[first] <= 2 * steps[first + 1 : first + 6].max(initial=0))
    return bool(2 * sum(gently) > len(gently))


def find_plateaus(signal: FloatArray, at_rest: bool) -> tuple[BoolArray, BoolArray]:
    """The stuck samples and the clipped ones, of a signal with NaN where it is missing."""
    stuck = np.zeros(len(signal), dtype=bool)
    clipped = stuck.copy()
    steps = np.nan_to_num(np.abs(np.diff(signal)), nan=-1.0)
    starts, lasts = runs_of(steps == 0)
    resolution = resolution_of(signal)
    if not len(starts) or resolution == 0:
        return stuck, clipped
    lengths = lasts - starts + 1
    padded = np.pad(steps, 1)
    gentle = np.maximum(ABRUPT_STEPS * resolution, 1.5 * _last_digit(signal, steps, signal[starts]))
    abrupt = np.maximum(padded[starts], padded[lasts + 1]) > gentle
    abrupt[0] &= not at_rest
    # A slow channel held between its updates has plateaus throughout, all of one length.
    changes = np.flatnonzero(steps)
    hold = float(np.percentile(np.diff(changes), 25))
    for rail in (np.nanmin(signal), np.nanmax(signal)):
        on_rail = abrupt & (signal[starts] == rail) & (lengths >= FEWEST_CLIPPED_SAMPLES * hold)
        runs = zip(starts[on_rail], lasts[on_rail], strict=True)
        if any(_is_reached_smoothly(steps, start, last, round(4 * hold)) for start, last in runs):
            clipped |= signal == rail
    long = abrupt & (lengths >= FEWEST_STUCK_SAMPLES * hold) & ~clipped[starts]
    for start, last in zip(starts[long], lasts[long], strict=True):
        stuck[start : last + 1] = True
    return stuck, clipped


def _last_digit(signal: FloatArray, steps: FloatArray, levels: FloatArray) -> FloatArray:
    """At most the resolution at these levels, in a file written with a few significant digits."""
    moves = steps > 0
    sizes = np.maximum(np.abs(signal[:-1]), np.abs(signal[1:]))[moves]
    return np.asarray(10 * (steps[moves] / sizes).min() * np.abs(levels))


def _is_reached_smoothly(steps: FloatArray, start: int, last: int, reach: int) -> bool:
    """A signal runs into its rail at its own pace, but jumps to a logger's code for no reading."""
    before, after = steps[max(start - reach - 1, 0) : start], steps[last : last + reach + 1]
    edges = np.concatenate([before[-1:], after[:1]])
    return bool(edges.max() <= 4 * np.concatenate([before[:-1], after[1:]]).max(initial=0))
