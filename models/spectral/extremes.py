"""The largest and smallest value of a random signal over a duration (Kelma 2023, 5.2 and 5.3)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.spectral.spectrum import Spectrum

# In standard deviations; even 10¹² peaks stay below the upper end.
_LEVELS = np.linspace(-6.0, 11.0, 3401)


@dataclass(frozen=True, eq=False)
class ExtremeDistribution:
    """The probability that the extreme is at most each of the ascending values."""

    values: FloatArray
    probabilities: FloatArray

    @property
    def mean(self) -> float:
        return float(np.trapezoid(self.values, self.probabilities))

    def quantile(self, probability: float) -> float:
        return float(np.interp(probability, self.probabilities, self.values))

    def mirrored(self) -> "ExtremeDistribution":
        """The minimum, from the maximum of a signal that is symmetric about zero."""
        return ExtremeDistribution(-self.values[::-1], 1 - self.probabilities[::-1])

    def mapped(self, rising: Callable[[FloatArray], FloatArray]) -> "ExtremeDistribution":
        """The extreme of a monotonically rising function of the signal."""
        return ExtremeDistribution(rising(self.values), self.probabilities)


def maximum_distribution(spectrum: Spectrum, duration_s: float) -> ExtremeDistribution:
    """The largest of the independent peaks of a zero-mean Gaussian signal (eq. 5.1 and 5.2)."""
    peaks = spectrum.peak_rate_hz * duration_s
    if peaks < 1:
        raise InvalidInputError(
            f"an extreme needs a duration of at least one peak period, "
            f"{1 / spectrum.peak_rate_hz:.3g} s, not {duration_s:g} s"
        )
    alpha_2, width = spectrum.bandwidth(2), max(spectrum.spectral_width, 1e-9)
    rayleigh_part = alpha_2 * np.exp(-(_LEVELS**2) / 2) * ndtr(alpha_2 * _LEVELS / width)
    exceeded = np.minimum(ndtr(-_LEVELS / width) + rayleigh_part, 1 - 1e-16)
    return ExtremeDistribution(_LEVELS * spectrum.std, np.exp(peaks * np.log1p(-exceeded)))


def turkstra_maximum(means: Sequence[float], maxima: Sequence[float]) -> float:
    """The maximum of a sum of loads: one at its own, the rest at their mean (eq. 5.6)."""
    return sum(means) + max(peak - mean for mean, peak in zip(means, maxima, strict=True))
