"""Rainflow ranges predicted from the spectrum of a Gaussian signal (Kelma 2023, section 6.2)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.spectral.spectrum import Spectrum

Method = Literal[
    "narrow-band",
    "wirsching-light",
    "alpha-0.75",
    "dirlik",
    "zhao-baker",
    "tovo-benasciutti",
    "kelma",
]
METHODS: tuple[Method, ...] = get_args(Method)
DEFAULT_METHOD: Method = "tovo-benasciutti"

# Every method tends to the narrow-band one, but several reach it as 0/0.
_SINGLE_FREQUENCY_BANDWIDTH = 1 - 1e-6
# (range / scale)^shape is exponentially distributed. In its logarithm the trapezoidal rule
# converges geometrically, and this grid holds all the damage up to an exponent of 30.
_LOG_VARIATES = np.linspace(-20.0, 5.0, 1001)


class _RangeGroup(NamedTuple):
    """A share of the cycles with Weibull-distributed ranges, scaled in standard deviations."""

    share: float
    scale: float
    shape: float


@dataclass(frozen=True)
class RangeDistribution:
    """Peak-to-peak ranges as a mixture of Weibull distributions, which all the methods are."""

    cycle_rate_hz: float
    std: float
    parts: tuple[_RangeGroup, ...]

    def exceedances_per_s(self, ranges: FloatArray) -> FloatArray:
        """How many cycles a second are larger than each range."""
        shares = [
            share * np.exp(-((ranges / (scale * self.std)) ** shape))
            for share, scale, shape in self.parts
        ]
        return np.asarray(self.cycle_rate_hz * np.sum(shares, axis=0))

    def equivalent_range(self, exponent: float) -> float:
        """The range that does the same damage at 1 Hz (table 6.1)."""
        mean_power = sum(
            share * scale**exponent * math.gamma(1 + exponent / shape)
            for share, scale, shape in self.parts
        )
        return float(self.std * (self.cycle_rate_hz * mean_power) ** (1 / exponent))

    def quadrature(self) -> tuple[FloatArray, FloatArray]:
        """Ranges and their cycles per second, to integrate any function of the range."""
        variates = np.exp(_LOG_VARIATES)
        probabilities = variates * np.exp(-variates) * (_LOG_VARIATES[1] - _LOG_VARIATES[0])
        ranges = [self.std * part.scale * variates ** (1 / part.shape) for part in self.parts]
        rates_hz = [self.cycle_rate_hz * part.share * probabilities for part in self.parts]
        return np.concatenate(ranges), np.concatenate(rates_hz)


def range_distribution(spectrum: Spectrum, method: Method, exponent: float) -> RangeDistribution:
    """The method's ranges. Only Wirsching-Light depends on the S-N exponent.

    Raises InvalidInputError where the method is not defined.
    """
    alpha_2 = spectrum.bandwidth(2)
    if method in _MIXTURES and alpha_2 < _SINGLE_FREQUENCY_BANDWIDTH:
        mixture = _MIXTURES[method](spectrum.bandwidth(1), alpha_2)
        parts = tuple(part for part in mixture if part.scale > 0)
        return RangeDistribution(spectrum.peak_rate_hz, spectrum.std, parts)
    correction = 1.0
    if method == "wirsching-light":
        correction = _wirsching_light(spectrum.spectral_width, exponent)
    elif method == "alpha-0.75":
        correction = spectrum.bandwidth(0.75) ** 2
    rate_hz = correction * spectrum.zero_crossing_rate_hz
    return RangeDistribution(rate_hz, spectrum.std, (_rayleigh(1.0),))


def equivalent_range(spectrum: Spectrum, exponent: float, method: Method = DEFAULT_METHOD) -> float:
    """The 1 Hz damage-equivalent range, peak to peak, in the signal's unit."""
    if spectrum.moment(2) == 0:
        return 0.0
    return range_distribution(spectrum, method, exponent).equivalent_range(exponent)


def _rayleigh(share: float, relative_scale: float = 1.0) -> _RangeGroup:
    return _RangeGroup(share, math.sqrt(8) * abs(relative_scale), 2.0)


def _wirsching_light(spectral_width: float, exponent: float) -> float:
    """The factor on narrow-band damage (eq. 6.14)."""
    floor, power = 0.926 - 0.033 * exponent, 1.587 * exponent - 2.323
    if floor <= 0 or power <= 0:
        raise InvalidInputError(f"Wirsching-Light needs an exponent of 1.5 to 28, not {exponent:g}")
    return float(floor + (1 - floor) * (1 - spectral_width) ** power)


def _dirlik(alpha_1: float, alpha_2: float) -> tuple[_RangeGroup, ...]:
    """Eq. 6.7."""
    exponential_share = 2 * alpha_2 * (alpha_1 - alpha_2) / (1 + alpha_2**2)
    remainder = 1 - alpha_2 - exponential_share + exponential_share**2
    relative_scale = (alpha_2 - alpha_1 * alpha_2 - exponential_share**2) / remainder
    small_share = remainder / (1 - relative_scale)
    return (
        _RangeGroup(exponential_share, 2.5 * exponential_share, 1.0),
        _rayleigh(small_share, relative_scale),
        _rayleigh(1 - exponential_share - small_share),
    )


def _zhao_baker(_alpha_1: float, alpha_2: float) -> tuple[_RangeGroup, ...]:
    """Eq. 6.8, with its misprinted a and b swapped back."""
    shape = max(1.1, 9 * alpha_2 - 7)
    amplitude_scale = (8 - 7 * alpha_2) ** (-1 / shape)
    mean_ratio = math.sqrt(2 / math.pi) * math.gamma(1 + 1 / shape) * amplitude_scale
    share = (1 - alpha_2) / (1 - mean_ratio)
    if share > 1:
        raise InvalidInputError(f"Zhao-Baker needs alpha 2 above 0.13, and it is {alpha_2:.3f}")
    return _RangeGroup(share, 2 * amplitude_scale, shape), _rayleigh(1 - share)


def _tovo_benasciutti(alpha_1: float, alpha_2: float) -> tuple[_RangeGroup, ...]:
    """Eq. 6.9 with the weight of eq. 6.11. The cycles left over have no range."""
    gap = alpha_1 - alpha_2
    fitted = 1.112 * (1 - alpha_1) * (1 - alpha_2) * math.exp(2.11 * alpha_2)
    weight = gap * (fitted + gap) / (1 - alpha_2) ** 2
    return _rayleigh(weight * alpha_2), _rayleigh(1 - weight, alpha_2)


def _kelma(alpha_1: float, alpha_2: float) -> tuple[_RangeGroup, ...]:
    """Eq. 6.12 as printed, with its jump where the two branches meet."""
    share = alpha_1 * alpha_2
    if alpha_1 < alpha_2 / alpha_1:
        share *= ((1 - alpha_2) / (1 - alpha_1)) ** (1 - alpha_1)
    return _rayleigh(share), _rayleigh(1 - share, alpha_2 * (1 - alpha_1) / (1 - alpha_2))


_MIXTURES: dict[Method, Callable[[float, float], tuple[_RangeGroup, ...]]] = {
    "dirlik": _dirlik,
    "zhao-baker": _zhao_baker,
    "tovo-benasciutti": _tovo_benasciutti,
    "kelma": _kelma,
}
