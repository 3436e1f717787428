"""Spikes and jumps: changes that come from nowhere and leave nothing ringing.

A slam or an emergency stop also starts abruptly, but the structure then rings, so its roughness
fades gradually. That of a glitch ends as suddenly as it began.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.quality.plateaus import (
    ABRUPT_STEPS,
    FEWEST_STEPS_TO_SHOW_RESOLUTION,
    resolution_of,
)

TIMES_USUAL_ROUGHNESS = 16.0
SMALLEST_SHARE_OF_DEVIATION = 0.05
CORE_SHARE_OF_PEAK = 1 / 8
QUIET_SHARE_OF_PEAK = 1 / 16
NEIGHBOURS = 6
BRIEF_SAMPLES = 16
PASSES = 4
MOST_JUMPS_TO_REPAIR = 3


@dataclass(frozen=True)
class Jump:
    """A lasting change of level, first seen at sample `index`."""

    index: int
    height: float


def glitch_threshold(usual_roughness: FloatArray, deviation: FloatArray) -> FloatArray:
    """The roughness below which nothing counts as a glitch."""
    return np.maximum(
        TIMES_USUAL_ROUGHNESS * usual_roughness, SMALLEST_SHARE_OF_DEVIATION * deviation
    )


def find_glitches(signal: FloatArray, longest_spike: int) -> tuple[BoolArray, list[Jump]]:
    """The samples that are spikes, and the jumps, of a signal with NaN where it is missing."""
    remaining = signal.copy()
    jumps: list[Jump] = []
    # A large glitch hides smaller ones beside it, so look again once it is gone.
    for _ in range(PASSES):
        if not _blank_glitches(remaining, jumps):
            break
    spikes = np.isnan(remaining) & ~np.isnan(signal)
    for jump in jumps:
        spikes[jump.index] = False
    lasting: list[Jump] = []
    for jump in sorted(jumps, key=lambda jump: jump.index):
        if lasting and _undoes(jump, lasting[-1], longest_spike):
            spikes[lasting.pop().index : jump.index] = True
        else:
            lasting.append(jump)
    return spikes, lasting


def persists(signal: FloatArray, jump: Jump, reach: int) -> bool:
    """Whether the mean level moves with the jump. A sudden load jerks an accelerometer too, but
    that reading swings back."""
    before = signal[max(jump.index - reach, 0) : jump.index]
    change = np.nanmean(signal[jump.index : jump.index + reach]) - np.nanmean(before)
    return bool(change / jump.height > 0.25)


def stand_alone(signal: FloatArray, jumps: list[Jump]) -> bool:
    """Whether the jumps are few, and nothing else in the signal is a step of a like size."""
    if len(jumps) > MOST_JUMPS_TO_REPAIR:
        return False
    others = signal.copy()
    others[[jump.index for jump in jumps]] = np.nan
    # A step makes a third difference of twice its height, and two of its height.
    smallest = min(abs(jump.height) for jump in jumps)
    return bool(np.count_nonzero(np.abs(np.diff(others, 3)) > smallest) <= MOST_JUMPS_TO_REPAIR)


def remove_jumps(signal: FloatArray, jumps: list[Jump]) -> None:
    """Shift the signal, in place, to the level that it has for most of the time."""
    shift = np.zeros(len(signal))
    shift[[jump.index for jump in jumps]] = [jump.height for jump in jumps]
    shift = np.cumsum(shift)
    signal -= shift - np.median(shift)


def _undoes(jump: Jump, earlier: Jump, within: int) -> bool:
    return jump.index - earlier.index <= within and abs(jump.height / earlier.height + 1) < 0.3


def _blank_glitches(signal: FloatArray, jumps: list[Jump]) -> bool:
    # roughness[t] spans samples t - 2 to t + 1.
    roughness = np.pad(np.abs(np.diff(signal, 3)), (2, 1), constant_values=np.nan)
    known = roughness[np.isfinite(roughness)]
    if len(known) < 4 * NEIGHBOURS:
        return False
    low, high = np.nanpercentile(signal, [16, 84])
    # A slow channel held between its updates is smooth for most samples, and that is no guide.
    if np.count_nonzero(known) >= 3 * FEWEST_STEPS_TO_SHOW_RESOLUTION:
        known = known[known > 0]
    usual = known[known <= np.percentile(known, 90)].mean()
    threshold = max(
        float(glitch_threshold(usual, (high - low) / 2)), ABRUPT_STEPS * resolution_of(signal)
    )
    rough = np.flatnonzero(roughness > threshold)
    clusters = np.split(rough, np.flatnonzero(np.diff(rough) > NEIGHBOURS + 2) + 1)
    blanked = [_blank(signal, roughness, cluster, jumps) for cluster in clusters if len(cluster)]
    return any(blanked)


def _blank(signal: FloatArray, roughness: FloatArray, cluster: IntArray, jumps: list[Jump]) -> bool:
    """Set the cluster's samples to NaN if they are a glitch."""
    peak = roughness[cluster].max()
    around = np.arange(max(cluster[0] - 2, 0), min(cluster[-1] + 3, len(signal)))
    core = around[roughness[around] > CORE_SHARE_OF_PEAK * peak]
    first, last = int(core[0]), int(core[-1])
    before = roughness[max(first - NEIGHBOURS, 0) : first]
    after = roughness[last + 1 : last + 1 + NEIGHBOURS]
    # The neighbours may hold one lesser spike, which is rough over four samples.
    loud = np.count_nonzero(np.concatenate([before, after]) > QUIET_SHARE_OF_PEAK * peak)
    if loud > 4 or (loud and not _stands_far_out(roughness, last, peak)):
        return False
    open_start, open_end = np.isnan(before[-1]), np.isnan(after[0])
    if last - first == 2 and not (open_start or open_end):
        return _blank_jump(signal, first + 1, jumps)
    start = first - 2 if open_start else first + 1
    stop = last + 2 if open_end else last - 1
    if stop - start > BRIEF_SAMPLES and not _stands_far_out(roughness, last, peak):
        return False
    signal[start:stop] = np.nan
    return stop > start


def _stands_far_out(roughness: FloatArray, last: int, peak: float) -> bool:
    """Whether the signal soon after is a hundred times smoother, as no ringing structure is."""
    following = roughness[last + 1 : last + 1 + 4 * NEIGHBOURS]
    following = following[np.isfinite(following)]
    return not len(following) or bool(np.median(following) < peak / 100)


def _blank_jump(signal: FloatArray, index: int, jumps: list[Jump]) -> bool:
    before, across, after = np.diff(signal[index - 2 : index + 2])
    height = float(across - (before + after) / 2)
    if abs(height) <= abs(before - after):
        return False
    jumps.append(Jump(index, height))
    signal[index] = np.nan
    return True
