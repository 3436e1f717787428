"""Winterstein's map between a non-Gaussian signal and a Gaussian one (Kelma 2023, 5.2.3)."""

import math
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError


@dataclass(frozen=True)
class Moments:
    """The first four moments of a signal; a Gaussian one has skewness 0 and kurtosis 3."""

    mean: float
    std: float
    skewness: float
    kurtosis: float

    @classmethod
    def of(cls, signal: FloatArray) -> "Moments":
        mean, std = float(signal.mean()), float(signal.std())
        standard = (signal - mean) / std
        return cls(mean, std, float(np.mean(standard**3)), float(np.mean(standard**4)))


@dataclass(frozen=True)
class _Hermite:
    """t + h₃·(t² - 1) + h₄·(t³ - 3t), which both of Winterstein's cases use."""

    h3: float
    h4: float

    @property
    def is_monotonic(self) -> bool:
        return self.h3 == self.h4 == 0 or self.h3**2 < 3 * self.h4 * (1 - 3 * self.h4)

    def forward(self, values: FloatArray) -> FloatArray:
        return values + self.h3 * (values**2 - 1) + self.h4 * (values**3 - 3 * values)

    def inverse(self, values: FloatArray) -> FloatArray:
        """The real root of eq. 5.4, in the hyperbolic form, which loses no digits."""
        if self.h4 == 0:
            return values
        a, b = self.h3 / (3 * self.h4), 1 / (3 * self.h4)
        radius = math.sqrt(b - 1 - a**2)
        xi = 1.5 * b * (a + values) - a**3
        return np.asarray(2 * radius * np.sinh(np.arcsinh(xi / radius**3) / 3) - a)


class WintersteinTransform:
    """Eq. 5.4 for heavy tails (kurtosis above 3), eq. 5.5 for light ones."""

    def __init__(self, moments: Moments) -> None:
        excess = moments.kurtosis - 3
        self._mean = moments.mean
        self._heavy_tailed = excess > 0
        if self._heavy_tailed:
            h4 = (math.sqrt(1 + 1.5 * excess) - 1) / 18
            h3 = moments.skewness / (6 * (1 + 6 * h4))
            self._scale = moments.std / math.sqrt(1 + 2 * h3**2 + 6 * h4**2)
        else:
            h3, h4 = -moments.skewness / 6, -excess / 24
            self._scale = moments.std
        self._cubic = _Hermite(h3, h4)
        if not self._cubic.is_monotonic:
            raise InvalidInputError(
                f"Winterstein's transform is not monotonic for a skewness of "
                f"{moments.skewness:.3f} and a kurtosis of {moments.kurtosis:.3f}"
            )

    def to_gaussian(self, values: FloatArray) -> FloatArray:
        """The standard normal values that have the same probabilities."""
        scaled = (values - self._mean) / self._scale
        return self._cubic.inverse(scaled) if self._heavy_tailed else self._cubic.forward(scaled)

    def from_gaussian(self, normal: FloatArray) -> FloatArray:
        scaled = self._cubic.forward(normal) if self._heavy_tailed else self._cubic.inverse(normal)
        return self._mean + self._scale * scaled

    def ranges_from_gaussian(self, ranges: FloatArray) -> FloatArray:
        """What cycles of the Gaussian signal become, taking each as centred on the median."""
        return self.from_gaussian(ranges / 2) - self.from_gaussian(-ranges / 2)
