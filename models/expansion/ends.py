"""Continuing a record past its ends, so that the Fourier transform finds no jump there.

A mirror image or a channel-by-channel forecast is a motion that no load could cause, and the
estimators answer it with false spikes. Here all channels are forecast together, as the Gaussian
conditional mean under the record's own cross-covariances, so they go on moving as one structure.
"""

from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.linalg
from numpy.typing import NDArray

from mudline.models.arrays import ComplexArray, FloatArray, IntArray, SingleArray
from mudline.models.compiled import vectorised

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


def extended_length(samples: int, step: int) -> int:
    """With room for a forecast from each end."""
    return int(scipy.fft.next_fast_len(samples + 2 * _HORIZON_STEPS * step, real=True))


def extend_ends(extended: SingleArray, samples: int, step: int, memory: Memory) -> None:
    """Fill the zeros after zero-mean (blocks, stations, samples), leading back to the start.

    The forecast works on means of `step` samples, so that a high rate costs it nothing.
    """
    signals, gap = extended[..., :samples], _HORIZON_STEPS * step
    covariances = _covariances(signals, step, memory)
    edges = memory.sum_edges[memory.sum_edges <= max(samples // step // 6, 1)]
    for direction, latest_first, target in (
        (1, signals[..., ::-1], extended[..., samples : samples + gap]),
        (-1, signals, extended[..., ::-1][..., :gap]),
    ):
        past = _step_means(latest_first[..., : edges[-1] * step], step).astype(np.float64)
        future = np.array(
            [_forecast(*block, direction, edges) for block in zip(covariances, past, strict=True)]
        )
        target[:] = _refine(past[..., :1], future * _FADE, step)


def _step_means(signals: SingleArray, step: int) -> SingleArray:
    return signals if step == 1 else signals.reshape(*signals.shape[:-1], -1, step).mean(axis=-1)


def _refine(last: FloatArray, future: FloatArray, step: int) -> FloatArray:
    """Straight lines through the centres of steps that are `step` samples long."""
    if step == 1:
        return future
    knots = np.concatenate([last, future, np.zeros_like(last)], axis=-1)
    before, fraction = np.divmod((np.arange(future.shape[-1] * step) + (step + 1) / 2) / step, 1)
    index = before.astype(np.int64)
    return np.asarray(knots[..., index] * (1 - fraction) + knots[..., index + 1] * fraction)


def _covariances(signals: SingleArray, step: int, memory: Memory) -> FloatArray:
    """[block, pair (i, j), lag] goes as E[x_i(t + lag)·x_j(t)], by Welch's method; periodic."""
    steps = signals.shape[-1] // step
    width = min(memory.segment_steps, steps)
    count = min(memory.segments, 2 * steps // width - 1)
    window = np.sin(np.pi / width * np.arange(0.5, width, dtype=np.float32)) ** 2
    segments = np.empty((count, *signals.shape[:2], width), dtype=np.float32)
    for index, segment in enumerate(segments):
        start = step * (index * (steps - width) // max(count - 1, 1))
        np.multiply(window, _step_means(signals[..., start : start + width * step], step), segment)
    spectra = _pair_spectra(np.asarray(scipy.fft.rfft(segments, memory.segment_steps)))
    return scipy.fft.irfft(spectra, overwrite_x=True)


@vectorised
def _pair_spectra(segments: NDArray[np.complex64]) -> ComplexArray:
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
                        # Rounded products would no longer make a positive definite covariance.
                        total[index] += np.complex128(left[index]) * right[index].conjugate()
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


@vectorised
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


@vectorised
def _among_sums(running: FloatArray, edges: IntArray) -> FloatArray:
    """The lower triangle of the covariance of the sums, station by station."""
    stations, sums, span = len(running), len(edges) - 1, edges[-1]
    matrix = np.zeros((stations * sums, stations * sums))
    up_to_edge = np.empty(sums + 1)
    for row in range(stations):
        for own in range(sums):
            for column in range(row + 1):
                up_to_edge[:] = 0.0
                for back in range(edges[own], edges[own + 1]):
                    for edge in range(sums + 1):
                        up_to_edge[edge] += running[
                            row, column, np.uint64(span + edges[edge] - back)
                        ]
                target = matrix[row * sums + own, column * sums :]
                for other in range(sums):
                    target[other] = up_to_edge[other + 1] - up_to_edge[other]
            diagonal = row * sums + own
            matrix[diagonal, diagonal] += _RIDGE * matrix[diagonal, diagonal] + 1e-200
    return matrix


@vectorised
def _future(running: FloatArray, edges: IntArray, weights: FloatArray) -> FloatArray:
    """Each coming step's covariance with the sums, times the sums' weights."""
    stations, sums, span = len(running), len(edges) - 1, edges[-1]
    future = np.zeros((stations, _HORIZON_STEPS))
    for row in range(stations):
        target = future[row]
        for column in range(stations):
            # A sum's covariance is the step between its edges, and neighbours share an edge.
            for edge in range(sums + 1):
                weight = weights[column * sums + edge - 1] if edge else 0.0
                weight -= weights[column * sums + edge] if edge < sums else 0.0
                source = running[row, column, span + 1 + edges[edge] :]
                for index in range(_HORIZON_STEPS):
                    target[index] += weight * source[index]
    return future
