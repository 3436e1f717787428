"""A record's Fourier transform, scaled so that sums over its lines are variances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from models.arrays import FloatArray

TAPERED_SHARE = 0.1


@dataclass(frozen=True)
class Spectrum:
    """`parts` is (channels, lines, 2): real and imaginary, in single precision for speed."""

    parts: NDArray[np.float32]
    means: FloatArray
    step_hz: float

    @property
    def highest_hz(self) -> float:
        return float(self.step_hz * (self.parts.shape[1] - 1))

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
        flat = self.parts.reshape(len(self.parts), -1)
        edges = [2 * self.line_at(edge_hz) for edge_hz in edges_hz]
        bands = [flat[:, low:high] for low, high in pairwise(edges)]
        return np.array([np.vecdot(band, band) for band in bands], dtype=np.float64)


def record_spectrum(values: FloatArray, sample_rate_hz: float) -> Spectrum:
    samples = values.shape[1]
    length = fft.next_fast_len(samples, real=True)
    means = values.mean(axis=1)
    tapered = np.empty(values.shape, dtype=np.float32)
    np.subtract(values, means[:, None], out=tapered, casting="same_kind")
    tapered *= _taper(samples, length)
    lines = fft.rfft(tapered, length, overwrite_x=True)
    parts = lines.view(np.float32).reshape(len(values), -1, 2)
    return Spectrum(parts, means, sample_rate_hz / length)


@lru_cache(maxsize=2)
def _taper(samples: int, length: int) -> NDArray[np.float32]:
    """A Tukey window, with Parseval's factor for a one-sided spectrum."""
    from_end = np.minimum(np.arange(samples), np.arange(samples)[::-1]) + 0.5
    window = np.sin(np.pi / 2 * np.minimum(from_end / (TAPERED_SHARE * samples), 1)) ** 2
    return np.asarray(window * np.sqrt(2 / (length * np.sum(window**2))), dtype=np.float32)
