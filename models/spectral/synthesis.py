"""Random signals with a given spectrum, as sums of wavelets (Kelma 2023, section 7.1)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.spectral.spectrum import Spectrum

Spacing = Literal["equidistant", "equal-energy"]
Randomness = Literal["phases", "amplitudes"]

_BLOCK_SAMPLES = 256
_USUAL_WAVELETS = 1000


@dataclass(frozen=True, eq=False)
class Wavelets:
    """A discrete spectrum: the variance that each frequency carries."""

    frequencies_hz: FloatArray
    variances: FloatArray


def discretise(spectrum: Spectrum, count: int, spacing: Spacing) -> Wavelets:
    """Cuts the spectrum into strips of equal width or equal area (eq. 7.1).

    An equal-energy wavelet sits at its strip's root-mean-square frequency, which keeps the
    zero-crossing rate however wide the last strips are.
    """
    frequencies_hz = spectrum.frequencies_hz

    def strips(order: float, edges_hz: FloatArray) -> FloatArray:
        return np.diff(np.interp(edges_hz, frequencies_hz, spectrum.cumulative_moment(order)))

    if spacing == "equidistant":
        edges_hz = np.linspace(frequencies_hz[0], frequencies_hz[-1], count + 1)
        return Wavelets((edges_hz[1:] + edges_hz[:-1]) / 2, strips(0, edges_hz))
    edges_hz = spectrum.frequencies_below(np.linspace(0, 1, count + 1))
    variances = strips(0, edges_hz)
    return Wavelets(np.sqrt(strips(2, edges_hz) / variances), variances)


def draw_amplitudes(
    variances: FloatArray, generator: np.random.Generator, randomness: Randomness
) -> ComplexArray:
    """Complex amplitudes with uniform phases, and fixed or Rayleigh-distributed sizes.

    Only random amplitudes give a Gaussian process, whose variance scatters from one
    realisation to the next (section 7.1.2).
    """
    phases = generator.uniform(0, 2 * np.pi, variances.shape)
    if randomness == "amplitudes":
        variances = variances * generator.exponential(size=variances.shape)
    return np.asarray(np.sqrt(2 * variances) * np.exp(1j * phases))


def superpose_harmonics(amplitudes: ComplexArray, samples: int) -> FloatArray:
    """One period of the signals whose last axis holds harmonics 0, 1, 2, … below Nyquist."""
    coefficients = amplitudes / 2
    coefficients[..., 0] *= 2
    return np.asarray(fft.irfft(coefficients, samples, norm="forward"))


def superpose(
    frequencies_hz: FloatArray, amplitudes: ComplexArray, samples: int, sample_rate_hz: float
) -> FloatArray:
    """The sum of wavelets of any frequencies (eq. 2.1)."""
    turn_per_sample = 2j * np.pi * frequencies_hz / sample_rate_hz
    within_block = np.exp(np.outer(np.arange(_BLOCK_SAMPLES), turn_per_sample))
    blocks = [
        (within_block @ (amplitudes * np.exp(first * turn_per_sample))).real
        for first in range(0, samples, _BLOCK_SAMPLES)
    ]
    return np.concatenate(blocks)[:samples]


def synthesise(
    spectrum: Spectrum,
    duration_s: float,
    sample_rate_hz: float,
    seed: int,
    *,
    spacing: Spacing = "equidistant",
    randomness: Randomness = "amplitudes",
    count: int | None = None,
) -> FloatArray:
    """A zero-mean signal with this spectrum.

    With no `count`, equidistant wavelets are the harmonics of the duration, so that the signal
    never repeats.
    """
    highest_hz = spectrum.frequencies_hz[-1]
    if highest_hz > sample_rate_hz / 2:
        raise InvalidInputError(
            f"the spectrum reaches {highest_hz:.3g} Hz, "
            f"so the sample rate must be at least {2 * highest_hz:.3g} Hz"
        )
    samples = round(duration_s * sample_rate_hz)
    generator = np.random.default_rng(seed)
    if count is None and spacing == "equidistant":
        edges_hz = (np.arange((samples + 1) // 2) + 0.5) * sample_rate_hz / samples
        below = np.interp(edges_hz, spectrum.frequencies_hz, spectrum.cumulative_moment(0))
        variances = np.diff(below, prepend=below[0])
        return superpose_harmonics(draw_amplitudes(variances, generator, randomness), samples)
    wavelets = discretise(spectrum, count or _USUAL_WAVELETS, spacing)
    if spacing == "equidistant":
        _refuse_repetition(spectrum, len(wavelets.variances), duration_s)
    amplitudes = draw_amplitudes(wavelets.variances, generator, randomness)
    return superpose(wavelets.frequencies_hz, amplitudes, samples, sample_rate_hz)


def _refuse_repetition(spectrum: Spectrum, count: int, duration_s: float) -> None:
    width_hz = float(np.ptp(spectrum.frequencies_hz))
    if duration_s * width_hz > count:
        raise InvalidInputError(
            f"{count} equidistant components repeat after {count / width_hz:.0f} s; "
            f"{duration_s:g} s need {np.ceil(duration_s * width_hz):.0f}, or equal-energy spacing"
        )
