"""Load-case reduction by a probability sample, which does not favour lucky seeds.

A case is drawn with a probability that grows with the square root of its severity, and then stands
for the inverse of that probability. Arrays of severities are (cases, locations).
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.reduction.severity import scaled_total, share


@dataclass(frozen=True)
class Sample:
    """Cases, the most severe first, and the probability that each had of being drawn."""

    cases: IntArray
    probabilities: FloatArray

    def estimate(self, base: FloatArray, new: FloatArray) -> FloatArray:
        """D · Σ(new/π) / Σ(base/π) at each location. Only the sample's rows of `new` are read."""
        sums = (self._weighted(each).sum(axis=0) for each in (base, new))
        return scaled_total(base.sum(axis=0), *sums)

    def standard_error(self, base: FloatArray, new: FloatArray) -> FloatArray | None:
        """That of the estimate, from the differences between neighbours in the order of severity.

        It is None if a single case was left to chance, since one case shows no scatter.
        """
        by_chance = self.probabilities < 1
        if (count := int(by_chance.sum())) == 1:
            return None
        old, changed = self._weighted(base), self._weighted(new)
        residuals = changed - share(changed.sum(axis=0), old.sum(axis=0)) * old
        residuals = (residuals * np.sqrt(1 - self.probabilities)[:, None])[by_chance]
        variance = count / max(2 * (count - 1), 1) * (np.diff(residuals, axis=0) ** 2).sum(axis=0)
        return np.asarray(share(base.sum(axis=0), old.sum(axis=0)) * np.sqrt(variance))

    def _weighted(self, severity: FloatArray) -> FloatArray:
        return severity[self.cases] / self.probabilities[:, None]


def draw_sample(severity: FloatArray, size: int, seed: int = 0) -> Sample:
    """A systematic sample down the order of severity. Cases that do no damage are never drawn."""
    totals = severity.sum(axis=0)
    weights = np.sqrt((severity / np.where(totals > 0, totals, 1.0)).sum(axis=1))
    order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    if size >= len(order):
        return Sample(order, np.ones(len(order)))
    weights = weights[order]
    # The most severe cases are certain, and the others share the rest of the sample.
    factors = (size - np.arange(size)) / weights[::-1].cumsum()[::-1][:size]
    certain = int(np.argmax(factors * weights[:size] <= 1))
    probabilities = np.minimum(factors[certain] * weights, 1.0)
    probabilities[:certain] = 1.0
    marks = np.arange(size) + np.random.default_rng(seed).uniform(1e-9, 1 - 1e-9)
    drawn = np.searchsorted(probabilities.cumsum(), marks)
    return Sample(order[drawn], probabilities[drawn])
