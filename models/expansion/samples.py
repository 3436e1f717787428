"""The two passes over every sample: from the sensors to the stations, and on to the nodes.

In between, histories are single precision, which halves the transforms' time. The means are taken
out first, so the rounding is 1e-7 of the motion: far below any sensor's noise.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, SingleArray
from mudline.models.compiled import compiled, vectorised
from mudline.models.moments import Combination

# Samples worked at once, so that what lies between two steps stays in the cache.
_MIXING_CHUNK = 512


@dataclass(frozen=True)
class Histories:
    """Vectors in the two planes. `motions` may run on past the record's `samples`."""

    motions: SingleArray  # (planes, rows, samples or more)
    means: FloatArray  # (planes, rows)
    samples: int

    def values(self) -> FloatArray:
        """(planes, rows, samples)"""
        return self.motions[..., : self.samples] + self.means[..., None]

    def combined(self, plane: int, basis: FloatArray) -> Combination:
        """basis @ values()[plane]"""
        weights = np.column_stack([basis, basis @ self.means[plane]])
        return Combination(weights, self.motions[plane], self.samples)


@compiled
def rows_within(values: FloatArray, limits: FloatArray) -> BoolArray:
    """Whether each row holds only numbers smaller than its limit."""
    within = np.empty(len(values), dtype=np.bool_)
    for row in range(len(values)):
        count, limit = 0, limits[row]
        for index in range(values.shape[1]):
            count += abs(values[row, index]) < limit
        within[row] = count == values.shape[1]
    return within


@vectorised
def tapered_means(values: FloatArray) -> FloatArray:
    """Of each row, with the weights (1 - t²)² for t from -1 to 1.

    A plain mean of accelerations would hold the change in speed between the record's ends.
    """
    samples = values.shape[1]
    weights = np.empty(samples)
    total = 0.0
    for index in range(samples):
        weights[index] = (1 - (2 * (index + 1) / (samples + 1) - 1) ** 2) ** 2
        total += weights[index]
    means = np.empty(len(values))
    for row in range(len(values)):
        weighted = 0.0
        for index in range(samples):
            weighted += weights[index] * values[row, index]
        means[row] = weighted / total
    return means


@vectorised
def mix(mixing: FloatArray, values: FloatArray, means: FloatArray, length: int) -> SingleArray:
    """mixing @ (values - means), padded with zeros: (blocks, stations, length)."""
    blocks, stations, sensors = mixing.shape
    mixed = np.zeros((blocks, stations, length), dtype=np.float32)
    sums = np.empty(_MIXING_CHUNK)
    for first in range(0, values.shape[1], _MIXING_CHUNK):
        count = min(_MIXING_CHUNK, values.shape[1] - first)
        for block in range(blocks):
            for station in range(stations):
                sums[:] = 0.0
                for sensor in range(sensors):
                    share, mean = mixing[block, station, sensor], means[sensor]
                    if share:
                        source = values[sensor, first:]
                        for index in range(count):
                            sums[index] += share * (source[index] - mean)
                target = mixed[block, station, first:]
                for index in range(count):
                    target[index] = sums[index]
    return mixed
