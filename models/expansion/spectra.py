"""A record's spectrum, and operators that are known on a coarse frequency grid.

The operators are smooth, so one grid serves every record length and sample rate.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from mudline.models.arrays import ComplexArray, FloatArray, IntArray, SingleArray
from mudline.models.compiled import vectorised
from mudline.models.expansion.priors import first_frequency_hz
from mudline.models.expansion.samples import Histories
from mudline.models.structure import Beam

_FINEST_STEP_HZ = 0.003
_RELATIVE_STEP = 0.03
# Short loops are rounded up to this, as a remainder would be worked one number at a time.
_LANES = 32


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

    values: NDArray[np.complex64]
    means: FloatArray  # (blocks, stations), taken out before the transform
    samples: int
    length: int
    sample_rate_hz: float

    def as_one_block(self) -> "RecordSpectrum":
        """The second plane's stations follow the first's."""
        values = self.values.reshape(1, -1, self.values.shape[-1])
        return replace(self, values=values, means=self.means.reshape(1, -1))

    def cross_spectra(self, grid_hz: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """One-sided (blocks, stations, stations, grid), and how many bins each is the mean of."""
        middles_hz = np.concatenate([[1e-9], (grid_hz[1:] + grid_hz[:-1]) / 2, grid_hz[-1:]])
        edges = self._first_bins(middles_hz)
        counts = np.diff(edges).astype(np.float64)
        scales = 2 / (self.sample_rate_hz * self.samples * np.maximum(counts, 1))
        return _sum_products(self.values.view(np.float32), edges, scales), counts

    def filtered(self, grid_hz: FloatArray, operator: ComplexArray) -> "RecordSpectrum":
        """Through an operator (blocks, outputs, stations, grid), which passes no mean.

        Beyond the grid nothing passes either.
        """
        positions = grid_hz * self.length / self.sample_rate_hz
        pairs = _interpolate_and_multiply(
            self.values.view(np.float32), operator, positions, self._first_bins(grid_hz)
        )
        return replace(self, values=pairs.view(np.complex64), means=np.zeros(operator.shape[:2]))

    def apply(self, grid_hz: FloatArray, operator: ComplexArray, static: FloatArray) -> Histories:
        """`filtered`, in time. `static` (blocks, outputs, stations) acts on the means."""
        motions: SingleArray = np.asarray(
            scipy.fft.irfft(self.filtered(grid_hz, operator).values, self.length, overwrite_x=True)
        )
        means = np.einsum("bos,bs->bo", static, self.means)
        return Histories(motions.reshape(2, -1, self.length), means.reshape(2, -1), self.samples)

    def _first_bins(self, frequencies_hz: FloatArray) -> IntArray:
        bins = np.ceil(frequencies_hz * self.length / self.sample_rate_hz)
        return np.asarray(np.minimum(bins, self.values.shape[-1]), dtype=np.int64)


@vectorised
def _sum_products(pairs: SingleArray, edges: IntArray, scales: FloatArray) -> ComplexArray:
    """`pairs` holds each bin's real and imaginary part in turn."""
    blocks, stations, _ = pairs.shape
    sums = np.empty((blocks, stations, stations, len(scales)), dtype=np.complex128)
    # The fit lives on small differences between these sums, so they need double precision.
    real, imag = np.empty((2, stations, np.max(edges[1:] - edges[:-1])))
    for block in range(blocks):
        for node in range(len(scales)):
            count = edges[node + 1] - edges[node]
            for row in range(stations):
                source = pairs[block, row, 2 * edges[node] :]
                for at in range(count):
                    real[row, at], imag[row, at] = source[2 * at], source[2 * at + 1]
                for column in range(row + 1):
                    along = across = 0.0
                    for at in range(count):
                        along += real[row, at] * real[column, at] + imag[row, at] * imag[column, at]
                        across += (
                            imag[row, at] * real[column, at] - real[row, at] * imag[column, at]
                        )
                    sums[block, row, column, node] = complex(along, across) * scales[node]
                    sums[block, column, row, node] = complex(along, -across) * scales[node]
    return sums


@vectorised
def _interpolate_and_multiply(
    pairs: SingleArray, operator: ComplexArray, positions: FloatArray, edges: IntArray
) -> SingleArray:
    """On real and imaginary parts in turn: g·(a, b) = Re(g)·(a, b) + Im(g)·(-b, a)."""
    blocks, stations, width = pairs.shape
    outputs = operator.shape[1]
    product = np.zeros((blocks, outputs, width), dtype=np.float32)
    longest = 2 * np.max(edges[1:] - edges[:-1]) + _LANES
    fractions, sums = np.zeros((2, longest), dtype=np.float32)
    # A last station of zeros lets them be taken two at a time.
    plain, turned = np.zeros((2, stations + 1, longest), dtype=np.float32)
    gains = np.zeros((len(edges), outputs, stations + 1), dtype=np.complex64)
    for block in range(blocks):
        for output in range(outputs):
            for station in range(stations):
                for node in range(len(edges)):
                    gains[node, output, station] = operator[block, output, station, node]
        for node in range(len(edges) - 1):
            first, count = edges[node], edges[node + 1] - edges[node]
            if count == 0:
                continue
            padded = (2 * count + _LANES - 1) // _LANES * _LANES
            per_bin = 1 / (positions[node + 1] - positions[node])
            for at in range(count):
                fractions[2 * at] = fractions[2 * at + 1] = (first + at - positions[node]) * per_bin
            for station in range(stations):
                source = pairs[block, station, 2 * first :]
                for at in range(count):
                    real, imag = source[2 * at], source[2 * at + 1]
                    plain[station, 2 * at], plain[station, 2 * at + 1] = real, imag
                    turned[station, 2 * at], turned[station, 2 * at + 1] = -imag, real
            for output in range(outputs):
                for at in range(padded):
                    sums[at] = 0
                for one in range(0, stations, 2):
                    two = one + 1
                    g, h = gains[node, output, one], gains[node, output, two]
                    dg, dh = gains[node + 1, output, one] - g, gains[node + 1, output, two] - h
                    for at in range(padded):
                        part = fractions[at]
                        sums[at] += (
                            (g.real + dg.real * part) * plain[one, at]
                            + (g.imag + dg.imag * part) * turned[one, at]
                            + (h.real + dh.real * part) * plain[two, at]
                            + (h.imag + dh.imag * part) * turned[two, at]
                        )
                target = product[block, output, 2 * first :]
                for at in range(2 * count):
                    target[at] = sums[at]
    return product
