"""The frequency grid that all of a record's random signals share."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.spectral import draw_amplitudes, superpose_harmonics

# A real record does not end as it began, so a record is only the first part of a period.
_PERIOD_OVER_DURATION = 1.25
_SHORTEST_PERIOD_S = 300.0
_HIGHEST_FREQUENCY_HZ = 5.0


@dataclass(frozen=True)
class Harmonics:
    period_samples: int
    sample_rate_hz: float

    @classmethod
    def for_record(cls, samples: int, sample_rate_hz: float) -> "Harmonics":
        least = max(samples * _PERIOD_OVER_DURATION, _SHORTEST_PERIOD_S * sample_rate_hz)
        return cls(fft.next_fast_len(round(least), real=True), sample_rate_hz)

    @property
    def step_hz(self) -> float:
        return self.sample_rate_hz / self.period_samples

    @property
    def frequencies_hz(self) -> FloatArray:
        count = min((self.period_samples + 1) // 2, round(_HIGHEST_FREQUENCY_HZ / self.step_hz))
        return np.arange(count, dtype=np.float64) * self.step_hz

    def draw(self, density: FloatArray, generator: np.random.Generator) -> ComplexArray:
        """The amplitudes of a zero-mean Gaussian signal with this density per hertz."""
        amplitudes = draw_amplitudes(density * self.step_hz, generator, "amplitudes")
        amplitudes[..., 0] = 0
        return amplitudes

    def to_time(self, amplitudes: ComplexArray) -> FloatArray:
        return superpose_harmonics(amplitudes, self.period_samples)

    def to_amplitudes(self, signals: FloatArray) -> ComplexArray:
        amplitudes = 2 * fft.rfft(signals, norm="forward")[..., : len(self.frequencies_hz)]
        amplitudes[..., 0] /= 2
        return np.asarray(amplitudes)
