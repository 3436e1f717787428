"""A record's spectrum, and operators that are known on a coarse frequency grid.

The operators are smooth, so one grid serves every record length and sample rate.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from models.arrays import ComplexArray, FloatArray, IntArray
from models.expansion.kernel import kernel
from models.expansion.priors import first_frequency_hz
from models.structure import Beam

_FINEST_STEP_HZ = 0.003
_RELATIVE_STEP = 0.03


def frequency_grid(beam: Beam) -> FloatArray:
    """From 0 Hz to where a beam model ends: 10 Hz, or 20 times the first frequency if higher."""
    highest_hz = max(10.0, 20 * first_frequency_hz(beam))
    knee_hz = _FINEST_STEP_HZ / _RELATIVE_STEP
    even = np.linspace(0, knee_hz, round(1 / _RELATIVE_STEP), endpoint=False)
    count = round(np.log(highest_hz / knee_hz) / _RELATIVE_STEP)
    return np.concatenate([even, np.geomspace(knee_hz, highest_hz, count)])


@dataclass(frozen=True)
class RecordSpectrum:
    """The transform (blocks, stations, bins) of a record of `samples`, extended to `length`."""

    values: ComplexArray
    means: FloatArray  # (blocks, stations), taken out before the transform
    samples: int
    length: int
    sample_rate_hz: float

    def cross_spectra(self, grid_hz: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """One-sided (blocks, stations, stations, grid), and how many bins each is the mean of."""
        middles_hz = np.concatenate([[1e-9], (grid_hz[1:] + grid_hz[:-1]) / 2, grid_hz[-1:]])
        edges = self._first_bins(middles_hz)
        counts = np.diff(edges).astype(np.float64)
        scales = 2 / (self.sample_rate_hz * self.samples * np.maximum(counts, 1))
        return _sum_products(self.values, edges, scales), counts

    def apply(self, grid_hz: FloatArray, operator: ComplexArray, static: FloatArray) -> FloatArray:
        """Histories (planes, outputs, samples) from an operator (blocks, outputs, stations, grid).

        `static` (blocks, outputs, stations) acts on the means. Beyond the grid nothing passes.
        """
        positions = grid_hz * self.length / self.sample_rate_hz
        spectrum = _interpolate_and_multiply(
            self.values, operator, positions, self._first_bins(grid_hz)
        )
        spectrum[..., 0] += self.length * np.einsum("bos,bs->bo", static, self.means)
        histories = scipy.fft.irfft(spectrum, self.length, overwrite_x=True)
        return histories.reshape(2, -1, self.length)[..., : self.samples]

    def _first_bins(self, frequencies_hz: FloatArray) -> IntArray:
        bins = np.ceil(frequencies_hz * self.length / self.sample_rate_hz)
        return np.asarray(np.minimum(bins, self.values.shape[-1]), dtype=np.int64)


@kernel
def _sum_products(values: ComplexArray, edges: IntArray, scales: FloatArray) -> ComplexArray:
    blocks, stations, _ = values.shape
    sums = np.empty((blocks, stations, stations, len(scales)), dtype=np.complex128)
    for block in range(blocks):
        for node in range(len(scales)):
            for row in range(stations):
                left = values[block, row, edges[node] : edges[node + 1]]
                for column in range(row + 1):
                    right = values[block, column, edges[node] : edges[node + 1]]
                    total = 0j
                    for index in range(len(left)):
                        total += left[index] * right[index].conjugate()
                    sums[block, row, column, node] = total * scales[node]
                    sums[block, column, row, node] = total.conjugate() * scales[node]
    return sums


@kernel
def _interpolate_and_multiply(
    values: ComplexArray, operator: ComplexArray, positions: FloatArray, edges: IntArray
) -> ComplexArray:
    blocks, stations, bins = values.shape
    outputs = operator.shape[1]
    product = np.zeros((blocks, outputs, bins), dtype=np.complex128)
    for block in range(blocks):
        for node in range(len(edges) - 1):
            first, last = edges[node], edges[node + 1]
            if first == last:
                continue
            per_bin = 1 / (positions[node + 1] - positions[node])
            for output in range(outputs):
                target = product[block, output, first:last]
                for station in range(stations):
                    source = values[block, station, first:last]
                    start = operator[block, output, station, node]
                    slope = (operator[block, output, station, node + 1] - start) * per_bin
                    start += slope * (first - positions[node])
                    for index in range(len(target)):
                        gain = complex(
                            start.real + slope.real * index, start.imag + slope.imag * index
                        )
                        target[index] += gain * source[index]
    return product
