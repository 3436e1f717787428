"""The even grid behind a column of times that are rounded, jitter or have gaps."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.clock import Clock
from mudline.service.formats.stated import checked_rate
from mudline.service.runtime import limits

_CRYSTAL_TOLERANCE = 1e-4
_SINGLE_PRECISION = 1e-6
_STAMP_RESOLUTION_S = 1e-3
_PHASE_WINDOW = 25
_LONG_WINDOW = 100
_MOST_JITTER = 2.5
_NOTICEABLE_JITTER = 0.01
_MOST_RATE_ROUNDING = 0.01
_MOST_START_ROUNDING_S = 0.1
# With more rows than this share at the time before them, the stamps are coarser than the step.
_MOST_REPEATED_SHARE = 0.25
# These three are in steps.
_MOST_LAG = 2
_MOST_DRIFT = 0.6
_MOST_OFF_A_WHOLE_STEP = 0.25


@dataclass(frozen=True)
class Grid:
    """Row `rows[i]` of the file is sample `slots[i]`; both are None where every row is a sample.

    `positions` are the rows' stated times in samples, if they stray noticeably from `slots`.
    """

    rate_hz: float
    samples: int
    start: datetime | None = None
    offset_s: float = 0.0
    rows: IntArray | None = None
    slots: IntArray | None = None
    positions: FloatArray | None = None

    def describe_gaps(self) -> list[str]:
        if self.slots is None:
            return []
        filled = len(np.unique(self.slots))
        counts = (
            (self.samples - filled, "samples without a row in the file, left as gaps"),
            (len(self.slots) - filled, "rows that repeat the time before them"),
        )
        return [f"{what}: {count}" for count, what in counts if count]


def snap_rate(rate_hz: float, samples: int, uncertainty: float = 0.0) -> float:
    """The roundest rate or step that the times allow: 20 Hz, not 20.0000003 Hz."""
    drift = min(_CRYSTAL_TOLERANCE, 0.5 / max(samples, 1))
    tolerance = max(uncertainty, drift, _SINGLE_PRECISION)
    for digits in range(4):
        for candidate in (float(f"{rate_hz:.{digits}e}"), 1 / float(f"{1 / rate_hz:.{digits}e}")):
            if abs(candidate / rate_hz - 1) <= tolerance:
                return candidate
    return float(f"{rate_hz:.8e}")


def fit_grid(clock: Clock) -> Grid:
    total = len(clock.seconds)
    if (exact := _exact_grid(clock)) is not None:
        return exact
    rows = np.flatnonzero(~np.isnan(clock.seconds))
    for end in (0, total - 1):
        if np.isnan(clock.seconds[end]):
            raise InvalidInputError(f"{clock.locate(end)} has no time")
    seconds = clock.seconds[rows] - clock.seconds[0]
    steps = np.diff(seconds)
    if (steps < 0).any():
        index = int(np.argmax(steps < 0))
        raise InvalidInputError(
            f"{clock.locate(int(rows[index + 1]))}: time runs backwards, by {-steps[index]:.6g} s"
        )
    if not seconds[-1]:
        raise InvalidInputError("the file has only one time, so it has no sample rate")
    if np.mean(steps == 0) > _MOST_REPEATED_SHARE:
        seconds = _spread_coarse_times(seconds, clock)
        steps = np.diff(seconds)
    slots = _count_steps(seconds, steps)
    step_s, phase_s, stray_s = _fit_line(slots, seconds)
    if not stray_s <= _MOST_JITTER * step_s:
        worst = int(np.argmax(np.abs(seconds - phase_s - step_s * slots)))
        raise InvalidInputError(
            f"{clock.locate(int(rows[worst]))}: the times stray {stray_s:.3g} s from an even "
            f"step of {step_s:.3g} s; the sample rate changes within the file"
        )
    samples = int(slots[-1]) + 1
    uncertainty = min(2 * stray_s, step_s) / (seconds[-1] - seconds[0])
    rate_hz = snap_rate(checked_rate(1 / step_s), samples, min(uncertainty, _MOST_RATE_ROUNDING))
    positions = (seconds - phase_s) / step_s if stray_s > _NOTICEABLE_JITTER * step_s else None
    start = _start(clock.origin, float(seconds[0]), stray_s + min(step_s / 4, _STAMP_RESOLUTION_S))
    if samples == total == len(rows) and (np.diff(slots) == 1).all():
        return Grid(rate_hz, samples, start, positions=positions)
    return Grid(rate_hz, samples, start, rows=rows, slots=slots, positions=positions)


def _exact_grid(clock: Clock) -> Grid | None:
    """The usual case, without the fitting."""
    steps = np.diff(clock.seconds)
    if not (steps.size and np.ptp(steps) < _SINGLE_PRECISION * steps[0]):
        return None
    samples, step_s = len(clock.seconds), float(steps.mean())
    start = _start(clock.origin, 0.0, min(step_s / 4, _STAMP_RESOLUTION_S))
    return Grid(snap_rate(checked_rate(1 / step_s), samples), samples, start)


def _count_steps(seconds: FloatArray, steps: FloatArray) -> IntArray:
    counted = np.arange(len(seconds))
    mean_s = (seconds[-1] - seconds[0]) / len(steps)
    if steps.min() > 0.5 * mean_s and steps.max() < 1.5 * mean_s:
        return counted
    # Late stamps are made up for by early ones; after a lost row the clock stays ahead.
    lag = (seconds - seconds[0]) / mean_s - counted
    keeps_pace = steps.min() > 0 and np.abs(lag - lag.mean()).max() < _MOST_LAG
    if keeps_pace and len(lag) > _LONG_WINDOW:
        level = np.convolve(lag, np.ones(_PHASE_WINDOW) / _PHASE_WINDOW, "valid")
        if np.ptp(level) < _MOST_DRIFT:
            return counted
    median_s = float(np.median(steps[steps > 0]))
    usual = steps[(steps > 0.45 * median_s) & (steps < 1.55 * median_s)]
    step_s = float(usual.mean()) if usual.size else median_s
    if (seconds[-1] - seconds[0]) > limits.MAX_SAMPLES * step_s:
        raise InvalidInputError(
            f"the time jumps by {steps.max():.6g} s among steps of {step_s:.6g} s; send each "
            "stretch as a record of its own"
        )
    whole = np.rint(steps / step_s)
    if np.abs(steps / step_s - whole).max() < _MOST_OFF_A_WHOLE_STEP or len(steps) < _LONG_WINDOW:
        return np.concatenate(([0], np.cumsum(whole))).astype(np.int64)
    return _nearest_ticks(seconds, steps)


def _nearest_ticks(seconds: FloatArray, steps: FloatArray) -> IntArray:
    """With jitter and gaps both, single steps mislead: follow the clock's mean phase instead."""
    step_s = np.median(seconds[_PHASE_WINDOW:] - seconds[:-_PHASE_WINDOW]) / _PHASE_WINDOW
    ticks = (seconds - seconds[0]) / max(step_s, steps.mean() / 4)
    phasors = np.convolve(np.exp(2j * np.pi * ticks), np.ones(_LONG_WINDOW), "same")
    nearest = np.rint(ticks - np.unwrap(np.angle(phasors)) / (2 * np.pi)).astype(np.int64)
    distinct = np.concatenate(([0], np.cumsum(steps > 0)))
    slots = np.maximum.accumulate(nearest - distinct) + distinct
    return np.asarray(slots - slots[0])


def _fit_line(slots: IntArray, seconds: FloatArray) -> tuple[float, float, float]:
    """The least-squares step and phase, and the largest distance of a time from that line."""
    centred = slots - slots.mean()
    step_s = float((centred * seconds).sum() / (centred * centred).sum())
    phase_s = float(seconds.mean() - step_s * slots.mean())
    return step_s, phase_s, float(np.abs(seconds - phase_s - step_s * slots).max())


def _spread_coarse_times(seconds: FloatArray, clock: Clock) -> FloatArray:
    """Stamps in whole seconds or minutes serve if each covers the same number of rows."""
    stamps, first_rows, counts = np.unique(seconds, return_index=True, return_counts=True)
    ticks, inner = np.diff(stamps), counts[1:-1]
    steady = len(inner) > 1 and not np.ptp(inner) and np.ptp(ticks) <= ticks[0] / 100
    if not steady or counts.max() > inner[0] or ticks[0] > inner[0]:
        row = int(first_rows[np.argmax(counts > 1)]) + 1
        raise InvalidInputError(
            f"{clock.locate(row)} repeats the time before it, as many rows do: the times are "
            "rounded too coarsely to place the samples, or the file holds several series"
        )
    step_s = ticks.mean() / inner[0]
    return np.asarray((np.arange(len(seconds)) + inner[0] - counts[0]) * step_s)


def _start(origin: datetime | None, first_s: float, tolerance_s: float) -> datetime | None:
    """On the whole second if the jitter allows, so that consecutive records meet."""
    if origin is None:
        return None
    start = origin + timedelta(seconds=first_s)
    whole = (start + timedelta(seconds=0.5)).replace(microsecond=0)
    moved_s = abs((whole - start).total_seconds())
    return whole if moved_s <= min(tolerance_s, _MOST_START_ROUNDING_S) else start
