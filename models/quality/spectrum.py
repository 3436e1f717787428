"""A record's Fourier transform, scaled so that sums over its lines are variances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft

from mudline.models.arrays import FloatArray, IntArray, SingleArray
from mudline.models.compiled import vectorised

TAPERED_SHARE = 0.1


@dataclass(frozen=True)
class Spectrum:
    """`parts` is (channels, lines, 2): real and imaginary, in single precision for speed."""

    parts: SingleArray
    means: FloatArray
    step_hz: float
    # What the checks have worked out from it, for the foundation's reading to use again.
    derived: dict[object, Any] = field(default_factory=dict, compare=False)

    @property
    def highest_hz(self) -> float:
        return float(self.step_hz * (self.parts.shape[1] - 1))

    @property
    def flat_parts(self) -> SingleArray:
        """(channels, 2·lines)"""
        return self.parts.reshape(len(self.parts), -1)

    def of_rows(self, rows: tuple[int, ...]) -> "Spectrum":
        if len(rows) == len(self.means):
            return self
        return Spectrum(self.parts[list(rows)], self.means[list(rows)], self.step_hz)

    def line_at(self, frequency_hz: float) -> int:
        """The first line at or above a frequency."""
        return min(math.ceil(frequency_hz / self.step_hz - 1e-9), self.parts.shape[1])

    def between(self, low_hz: float, high_hz: float) -> FloatArray:
        """The parts from `low_hz` up to `high_hz`, flattened: (channels, 2·lines)."""
        lines = self.parts[:, self.line_at(low_hz) : self.line_at(high_hz)]
        return lines.reshape(len(lines), -1).astype(np.float64)

    def covariance(self, low_hz: float, high_hz: float) -> FloatArray:
        band = self.between(low_hz, high_hz)
        return band @ band.T

    def variances(self, edges_hz: Sequence[float]) -> FloatArray:
        """Between each two edges: (bands, channels)."""
        edges = np.array([2 * self.line_at(edge_hz) for edge_hz in edges_hz])
        return _sums_of_squares(self.flat_parts, edges)


def record_spectrum(values: FloatArray, sample_rate_hz: float) -> Spectrum:
    samples = values.shape[1]
    length = fft.next_fast_len(samples, real=True)
    tapered, means = _centre_and_taper(np.ascontiguousarray(values), _taper(samples, length))
    lines = fft.rfft(tapered, length, overwrite_x=True)
    parts = lines.view(np.float32).reshape(len(values), -1, 2)
    return Spectrum(parts, means, sample_rate_hz / length)


@lru_cache(maxsize=2)
def _taper(samples: int, length: int) -> SingleArray:
    """A Tukey window, with Parseval's factor for a one-sided spectrum."""
    from_end = np.minimum(np.arange(samples), np.arange(samples)[::-1]) + 0.5
    window = np.sin(np.pi / 2 * np.minimum(from_end / (TAPERED_SHARE * samples), 1)) ** 2
    return np.asarray(window * np.sqrt(2 / (length * np.sum(window**2))), dtype=np.float32)


@vectorised
def _centre_and_taper(values: FloatArray, taper: SingleArray) -> tuple[SingleArray, FloatArray]:
    channels, samples = values.shape
    tapered, means = np.empty(values.shape, dtype=np.float32), np.empty(channels)
    for row in range(channels):
        # Summing departures from the first sample keeps a flat channel exactly flat.
        first, total = values[row, 0], 0.0
        for at in range(samples):
            total += values[row, at] - first
        means[row] = mean = first + total / samples
        for at in range(samples):
            tapered[row, at] = np.float32(values[row, at] - mean) * taper[at]
    return tapered, means


@vectorised
def _sums_of_squares(parts: SingleArray, edges: IntArray) -> FloatArray:
    sums = np.empty((len(edges) - 1, len(parts)))
    for row in range(len(parts)):
        for band in range(len(sums)):
            inside, total = parts[row, edges[band] : edges[band + 1]], 0.0
            for at in range(len(inside)):
                total += np.float64(inside[at]) ** 2
            sums[band, row] = total
    return sums
