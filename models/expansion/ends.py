"""Continuing a record past its ends, so that the Fourier transform finds no jump there.

A mirror image or a channel-by-channel forecast is a motion that no load could cause, and the
estimators answer it with false spikes. Here all channels are forecast together, as the Gaussian
conditional mean under the record's own cross-covariances, so they go on moving as one structure.
"""

from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.linalg

from models.arrays import ComplexArray, FloatArray, IntArray
from models.expansion.kernel import kernel

_HORIZON_STEPS = 400
_FADE = np.sin(np.pi / 2 * np.clip(np.linspace(1.5, 0, _HORIZON_STEPS), 0, 1)) ** 2
_RIDGE = 1e-10


class Memory(NamedTuple):
    """The forecast looks at the last steps one by one, and at sums of ever more steps before."""

    sum_edges: IntArray
    segments: int  # the most that the covariances are taken from
    segment_steps: int


def _edges(*counts: int) -> IntArray:
    return np.cumsum([0, *np.repeat(2 ** np.arange(len(counts)), counts)], dtype=np.int64)


SHORT_MEMORY = Memory(_edges(6, 3, 3, 2, 2), segments=3, segment_steps=1024)
# An accelerometer's past tells where the tower is now only over many seconds.
LONG_MEMORY = Memory(_edges(8, 4, 4, 4, 8, 2), segments=8, segment_steps=2048)


def extend_ends(signals: FloatArray, step: int, memory: Memory) -> FloatArray:
    """Zero-mean (blocks, stations, samples), with a gap appended that leads back to the start.

    The forecast works on means of `step` samples, so that a high rate costs it nothing.
    """
    samples = signals.shape[-1]
    gap = _HORIZON_STEPS * step
    length = scipy.fft.next_fast_len(samples + 2 * gap, real=True)
    extended = np.empty((*signals.shape[:2], length))
    extended[..., :samples] = signals
    extended[..., samples:] = 0.0
    covariances = _covariances(signals, step, memory)
    edges = memory.sum_edges[memory.sum_edges <= max(samples // step // 6, 1)]
    for direction, latest_first, target in (
        (1, signals[..., ::-1], extended[..., samples : samples + gap]),
        (-1, signals, extended[..., ::-1][..., :gap]),
    ):
        past = _step_means(latest_first[..., : edges[-1] * step], step)
        future = np.array(
            [_forecast(*block, direction, edges) for block in zip(covariances, past, strict=True)]
        )
        target[:] = _refine(past[..., :1], future * _FADE, step)
    return extended


def _step_means(signals: FloatArray, step: int) -> FloatArray:
    return signals if step == 1 else signals.reshape(*signals.shape[:-1], -1, step).mean(axis=-1)


def _refine(last: FloatArray, future: FloatArray, step: int) -> FloatArray:
    """Straight lines through the centres of steps that are `step` samples long."""
    if step == 1:
        return future
    knots = np.concatenate([last, future, np.zeros_like(last)], axis=-1)
    before, fraction = np.divmod((np.arange(future.shape[-1] * step) + (step + 1) / 2) / step, 1)
    index = before.astype(np.int64)
    return np.asarray(knots[..., index] * (1 - fraction) + knots[..., index + 1] * fraction)


def _covariances(signals: FloatArray, step: int, memory: Memory) -> FloatArray:
    """[block, pair (i, j), lag] goes as E[x_i(t + lag)·x_j(t)], by Welch's method; periodic."""
    steps = signals.shape[-1] // step
    width = min(memory.segment_steps, steps)
    starts = step * np.linspace(
        0, steps - width, min(memory.segments, 2 * steps // width - 1), dtype=np.int64
    )
    window = np.sin(np.pi * (np.arange(width) + 0.5) / width) ** 2
    segments = np.array(
        [window * _step_means(signals[..., start : start + width * step], step) for start in starts]
    )
    spectra = _pair_spectra(scipy.fft.rfft(segments, memory.segment_steps))
    return scipy.fft.irfft(spectra, overwrite_x=True)


@kernel
def _pair_spectra(segments: ComplexArray) -> ComplexArray:
    """Summed over the segments, for the pairs of stations in a lower triangle's order."""
    count, blocks, stations, bins = segments.shape
    spectra = np.zeros((blocks, stations * (stations + 1) // 2, bins), dtype=np.complex128)
    for block in range(blocks):
        for row in range(stations):
            for column in range(row + 1):
                total = spectra[block, row * (row + 1) // 2 + column]
                for segment in range(count):
                    left, right = segments[segment, block, row], segments[segment, block, column]
                    for index in range(bins):
                        total[index] += left[index] * right[index].conjugate()
    return spectra


def _forecast(
    covariances: FloatArray, past: FloatArray, direction: int, edges: IntArray
) -> FloatArray:
    """From (stations, steps) with the latest first, to (stations, horizon)."""
    running = _running_sums(covariances, len(past), direction, edges[-1])
    sums = np.add.reduceat(past, edges[:-1], axis=-1).ravel()
    _, weights, failed = scipy.linalg.lapack.dposv(
        _among_sums(running, edges).T, sums, overwrite_a=True
    )
    # Only channels that never move have no covariance, and those stay at their mean.
    return _future(running, edges, np.zeros_like(sums) if failed else weights)


@kernel
def _running_sums(covariances: FloatArray, stations: int, direction: int, span: int) -> FloatArray:
    """[i, j, span + lag] adds up the covariances at the lags from -span to lag - 1."""
    running = np.zeros((stations, stations, 2 * span + _HORIZON_STEPS + 1))
    for row in range(stations):
        for column in range(stations):
            later, earlier = max(row, column), min(row, column)
            pair = later * (later + 1) // 2 + earlier
            # Swapping the stations turns the lags round, and so does running time backwards.
            sense = direction if row >= column else -direction
            total = 0.0
            for index in range(running.shape[2] - 1):
                total += covariances[pair, sense * (index - span)]
                running[row, column, index + 1] = total
    return running


@kernel
def _among_sums(running: FloatArray, edges: IntArray) -> FloatArray:
    """The lower triangle of the covariance of the sums, station by station."""
    stations, sums, span = len(running), len(edges) - 1, edges[-1]
    matrix = np.zeros((stations * sums, stations * sums))
    up_to_edge = np.empty(sums + 1)
    for row in range(stations):
        for own in range(sums):
            for column in range(row + 1):
                for edge in range(sums + 1):
                    total = 0.0
                    for back in range(edges[own], edges[own + 1]):
                        total += running[row, column, span + edges[edge] - back]
                    up_to_edge[edge] = total
                for other in range(sums):
                    matrix[row * sums + own, column * sums + other] = (
                        up_to_edge[other + 1] - up_to_edge[other]
                    )
            diagonal = row * sums + own
            matrix[diagonal, diagonal] += _RIDGE * matrix[diagonal, diagonal] + 1e-200
    return matrix


@kernel
def _future(running: FloatArray, edges: IntArray, weights: FloatArray) -> FloatArray:
    """Each coming step's covariance with the sums, times the sums' weights."""
    stations, sums, span = len(running), len(edges) - 1, edges[-1]
    future = np.zeros((stations, _HORIZON_STEPS))
    for row in range(stations):
        target = future[row]
        for column in range(stations):
            for own in range(sums):
                weight = weights[column * sums + own]
                near = running[row, column, span + 1 + edges[own] :]
                far = running[row, column, span + 1 + edges[own + 1] :]
                for index in range(_HORIZON_STEPS):
                    target[index] += weight * (far[index] - near[index])
    return future
