"""The 90 % range of the stress at every height, of one record and summed over many.

The records of a turbine share their errors, so their ranges are averaged, and do not shrink.
"""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion.intervals import DelIntervals
from mudline.models.fatigue import Tally
from mudline.models.uncertainty.sensitivity import STANDARD_DEVIATIONS_OF_90_PERCENT

_LEAST_WEIGHT = 1e-200


@dataclass(frozen=True)
class StressSpread:
    """The logarithms of the low and the high end over the estimate: (2, locations)."""

    log_ratios: FloatArray

    @classmethod
    def certain(cls, locations: int) -> "StressSpread":
        return cls(np.zeros((2, locations)))

    @classmethod
    def of_record(cls, intervals: DelIntervals, z_m: FloatArray) -> "StressSpread":
        """At heights that begin with the nodes'. The worst point feels both directions."""
        weights = intervals.dels_nm**2 + _LEAST_WEIGHT
        at_nodes = np.sum(intervals.log_ratios * weights, axis=1) / weights.sum(axis=0)
        return cls(_at_heights(z_m, z_m[: at_nodes.shape[1]], at_nodes))

    @property
    def log_std(self) -> FloatArray:
        """Of the log-normal distribution whose 90 % range is as wide."""
        low, high = self.log_ratios
        return np.asarray((high - low) / (2 * STANDARD_DEVIATIONS_OF_90_PERCENT))

    def widened(self, log_std: FloatArray) -> "StressSpread":
        """By an independent, log-normal error."""
        sizes = np.hypot(self.log_ratios, STANDARD_DEVIATIONS_OF_90_PERCENT * log_std)
        return StressSpread(sizes * [[-1], [1]])

    def around(self, damage: FloatArray, slopes: Sequence[float]) -> FloatArray:
        """The low and the high damage, where it goes with the stress to the power of `slopes`."""
        return np.asarray(damage * np.exp(self.log_ratios * slopes))

    def to_text(self) -> str:
        return base64.b64encode(self.log_ratios.astype("<f2").tobytes()).decode()

    @classmethod
    def from_text(cls, text: str) -> "StressSpread":
        return cls(np.frombuffer(base64.b64decode(text), "<f2").astype(np.float64).reshape(2, -1))


@dataclass(frozen=True)
class SpreadSum:
    """Spreads weighted by their damage. The rows of `sums` are the weight, the low and the high."""

    z_m: FloatArray
    sums: FloatArray

    @classmethod
    def nothing(cls) -> "SpreadSum":
        return cls(np.zeros(1), np.zeros((3, 1)))

    @classmethod
    def of(cls, tally: Tally, spread: StressSpread) -> "SpreadSum":
        weights = tally.damage_short_term.max(axis=1) + _LEAST_WEIGHT
        return cls(tally.z_m, np.vstack([weights, weights * spread.log_ratios]))

    @classmethod
    def joined(cls, parts: Sequence["SpreadSum"], z_m: FloatArray) -> "SpreadSum":
        sums = np.zeros((3, len(z_m)))
        for part in parts:
            same = np.array_equal(part.z_m, z_m)
            sums += part.sums if same else _at_heights(z_m, part.z_m, part.sums)
        return cls(z_m, sums)

    @property
    def mean(self) -> StressSpread | None:
        return StressSpread(self.sums[1:] / self.sums[0]) if self.sums[0].all() else None

    def to_line(self) -> bytes:
        return base64.b64encode(np.vstack([self.z_m, self.sums]).astype("<f8").tobytes())

    @classmethod
    def from_line(cls, line: bytes) -> "SpreadSum":
        rows = np.frombuffer(base64.b64decode(line), "<f8").reshape(4, -1)
        return cls(rows[0], rows[1:])


def _at_heights(z_m: FloatArray, known_z_m: FloatArray, rows: FloatArray) -> FloatArray:
    order = known_z_m.argsort()
    return np.array([np.interp(z_m, known_z_m[order], row[order]) for row in rows])
