"""A power spectral density, its moments, and its estimate from a signal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError

_FEWEST_SAMPLES = 64
_TAPERED_SHARE_PER_END = 0.025
_LARGEST_VALUE = 1e30


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One-sided density per hertz, at ascending frequencies."""

    frequencies_hz: FloatArray
    density: FloatArray

    def __post_init__(self) -> None:
        if not (np.isfinite(self.density) & (self.density >= 0)).all():
            raise InvalidInputError("a spectral density must be finite and not negative")

    def moment(self, order: float) -> float:
        """∫ fⁿ·S(f) df with f in hertz (Kelma 2023, eq. 2.7, there in rad/s)."""
        weighted = self.frequencies_hz**order * self.density
        return float(np.trapezoid(weighted, self.frequencies_hz))

    def bandwidth(self, order: float) -> float:
        """The parameter mₙ/√(m₀·m₂ₙ): 1 for a single frequency, less for more (eq. 2.14)."""
        ratio = self.moment(order) / (self.std * np.sqrt(self.moment(2 * order)))
        return float(min(ratio, 1.0))

    @cached_property
    def std(self) -> float:
        return float(np.sqrt(self.moment(0)))

    @cached_property
    def zero_crossing_rate_hz(self) -> float:
        """Upward crossings of the mean per second (eq. 2.11)."""
        return float(np.sqrt(self.moment(2))) / self.std

    @cached_property
    def peak_rate_hz(self) -> float:
        """Local maxima per second (eq. 2.12)."""
        return float(np.sqrt(self.moment(4) / self.moment(2)))

    @cached_property
    def spectral_width(self) -> float:
        """ε, from 0 for a narrow band to 1 for a broad one (eq. 2.15)."""
        return float(np.sqrt(1 - self.bandwidth(2) ** 2))

    def cumulative_moment(self, order: float) -> FloatArray:
        """The moment up to each frequency."""
        weighted = self.frequencies_hz**order * self.density
        strips = np.diff(self.frequencies_hz) * (weighted[1:] + weighted[:-1]) / 2
        return np.concatenate(([0.0], np.cumsum(strips)))

    def frequencies_below(self, variance_shares: FloatArray) -> FloatArray:
        """The frequencies below which these shares of the variance lie."""
        variance = self.cumulative_moment(0)
        return np.asarray(np.interp(variance_shares * variance[-1], variance, self.frequencies_hz))

    def trimmed(self, kept_share: float) -> "Spectrum":
        """Without the two tails, which lose equal variance (section 7.1.4)."""
        low_hz, high_hz = self.frequencies_below(np.array([1 - kept_share, 1 + kept_share]) / 2)
        inside = (self.frequencies_hz > low_hz) & (self.frequencies_hz < high_hz)
        kept_hz = np.concatenate(([low_hz], self.frequencies_hz[inside], [high_hz]))
        return Spectrum(kept_hz, np.interp(kept_hz, self.frequencies_hz, self.density))

    def smoothed(self, bands: int) -> "Spectrum":
        """Means over at most so many logarithmic bands, to show a periodogram."""
        count = len(self.frequencies_hz)
        edges = np.unique(np.geomspace(1, count, bands + 1).round().astype(np.int64))
        widths = np.diff(edges)
        return Spectrum(
            np.add.reduceat(self.frequencies_hz, edges[:-1]) / widths,
            np.add.reduceat(self.density, edges[:-1]) / widths,
        )


def estimate_spectrum(signal: FloatArray, sample_rate_hz: float) -> Spectrum:
    """The periodogram of the whole signal about its mean, with briefly tapered ends.

    Moments are integrals and need no smoothing. Welch's segments would drop the slow variance
    of the wind, which makes the largest cycles; with no taper, the jump from the last sample to
    the first would swamp the fourth moment.
    """
    samples = len(signal)
    if samples < _FEWEST_SAMPLES:
        raise InvalidInputError(f"a spectrum needs {_FEWEST_SAMPLES} samples, not {samples}")
    if not np.isfinite(signal).all():
        raise InvalidInputError("a spectrum needs a signal with no missing values")
    if np.ptp(signal) == 0:
        raise InvalidInputError("the signal is constant, so it has no spectrum")
    if np.abs(signal).max() > _LARGEST_VALUE or np.ptp(signal) < 1 / _LARGEST_VALUE:
        raise InvalidInputError("the signal's scale is outside 1e-30 to 1e30; check its unit")
    position = (np.arange(samples) + 0.5) / samples
    ramp = np.minimum(np.minimum(position, 1 - position) / _TAPERED_SHARE_PER_END, 1)
    window = np.sin(np.pi / 2 * ramp) ** 2
    # Padding makes the trapezoidal rule exact for the variance, whatever the parity of the length.
    length = 2 * fft.next_fast_len((samples + 1) // 2, real=True)
    transform = fft.rfft((signal - signal.mean()) * window, length)
    density = 2 * np.abs(transform) ** 2 / (sample_rate_hz * np.sum(window**2))
    return Spectrum(np.linspace(0, sample_rate_hz / 2, len(density)), density)
