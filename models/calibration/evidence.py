"""What one record contributes to a calibration: its cross-spectra in a few bands, and its means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress
from typing import Literal

import numpy as np
from scipy import fft, ndimage

from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion.sensors import Sensor
from mudline.models.modal import identify_modes
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import StructureModel, assemble, natural_modes

Regime = Literal["slow", "resonance", "fast"]

# The sea loads the pile between these two frequencies, whatever the structure.
_SLOWEST_WAVES_HZ, _FASTEST_WAVES_HZ = 0.045, 0.55
# Slower than this, a sensor's drift competes with the gusts.
_SLOWEST_HZ = 0.005
_SLOW_BANDS = 4
RESONANCE_BAND = _SLOW_BANDS
# Narrow enough that the structure's shapes hardly change within one.
_FAST_BANDS = 36
# Above this many second frequencies, the shapes say more of mass and damping than of the soil.
_FASTEST_OVER_SECOND = 1.15
_PASSBAND_SHARE = 0.8
_RESONANCE_SEARCH = (0.75, 1.3)
_RESONANCE_HALF_WIDTH = 0.04
_NOISE_STRETCHES, _FEWEST_NOISE_LINES = 12, 800
_LEAST_COHERENCE = 0.9
# A nacelle that turns further within a record cannot be compared with the tower's sensors.
_STEADY_YAW_DEG = 3.0


@dataclass(frozen=True)
class Bands:
    """Where the waves do not act, and the first resonance, where they hardly matter."""

    first_hz: float
    second_hz: float

    @cached_property
    def regimes(self) -> list[Regime]:
        slow: list[Regime] = ["slow"]
        fast: list[Regime] = ["fast"]
        return [*slow * _SLOW_BANDS, "resonance", *fast * _FAST_BANDS]

    def limits_hz(self, resonance_hz: float) -> FloatArray:
        """(bands, 2)"""
        slow = np.geomspace(_SLOWEST_HZ, _SLOWEST_WAVES_HZ, _SLOW_BANDS + 1)
        lowest_hz = max(_FASTEST_WAVES_HZ, 2 * self.first_hz)
        highest_hz = max(_FASTEST_OVER_SECOND * self.second_hz, 2 * lowest_hz)
        fast = np.geomspace(lowest_hz, highest_hz, _FAST_BANDS + 1)
        low, high = resonance_hz * (1 + np.array([-1, 1]) * _RESONANCE_HALF_WIDTH)
        return np.array([[*slow[:-1], low, *fast[:-1]], [*slow[1:], high, *fast[1:]]]).T


@lru_cache(maxsize=64)
def bands_of(model: StructureModel) -> Bands:
    fore_aft = [mode.frequency_hz for mode in natural_modes(assemble(model)) if mode.kind == "FA"]
    return Bands(fore_aft[0], fore_aft[min(1, len(fore_aft) - 1)])


@dataclass(frozen=True)
class RecordEvidence:
    """In SI, with the declared gains and offsets applied. A channel that is not `live` is zero."""

    spectra: ComplexArray  # (bands, channels, channels); each band's covariance
    centres_hz: FloatArray  # (bands,); where its power lies
    lines: FloatArray  # (bands,); none where the record is too short or too slow
    floors_per_hz: FloatArray  # (stretches, channels); noise is no louder than any of them
    means: FloatArray
    live: BoolArray
    duration_s: float
    yaw_deg: float | None
    conditions: Conditions
    # Measured natural frequencies by label, such as "SS 1".
    frequencies_hz: dict[str, float]

    def without_unrelated(self, doubted: BoolArray) -> "RecordEvidence":
        """A `doubted` channel stays live only if it follows the others at the first resonance."""
        sound, spectra = self.live & ~doubted, self.spectra[RESONANCE_BAND].real
        scales = np.sqrt(spectra.diagonal()) + 1e-100
        correlations = spectra / np.outer(scales, scales)
        # The mode's motion in its two directions, as the sound channels show it.
        strengths, directions = np.linalg.eigh(correlations[np.ix_(sound, sound)])
        shares = (correlations[:, sound] @ directions[:, -2:]) ** 2 @ (1 / (strengths[-2:] + 1e-9))
        return replace(self, live=sound | (self.live & (shares > _LEAST_COHERENCE)))

    def mixed(self, matrix: FloatArray) -> "RecordEvidence":
        """As if the channels had been `matrix` times these."""
        return replace(
            self,
            spectra=matrix @ self.spectra @ matrix.T,
            floors_per_hz=self.floors_per_hz @ np.square(matrix.T),
            means=matrix @ self.means,
            live=np.abs(matrix) @ ~self.live == 0,
        )


def gather_evidence(
    model: StructureModel,
    sensors: Sequence[Sensor],
    values: FloatArray,
    sample_rate_hz: float,
    yaw_deg: float | FloatArray | None,
    conditions: Conditions,
) -> RecordEvidence:
    """`values` is (sensors, samples) in SI as logged, with NaN in a channel that cannot be used."""
    live = np.isfinite(values).all(axis=1) & (np.ptp(values, axis=1) > 0)
    live &= [sensor.estimates for sensor in sensors]
    turns = yaw_deg is not None and bool(np.ptp(yaw_deg) > _STEADY_YAW_DEG)
    yaw_deg = None if yaw_deg is None else float(np.mean(yaw_deg))
    on_tower = np.array([sensor.frame == "tower" for sensor in sensors])
    if (turns or yaw_deg is None) and (live & on_tower).any():
        live &= on_tower
    frequencies_hz = _frequencies_hz(
        model, list(compress(sensors, live)), values[live], sample_rate_hz, yaw_deg, conditions
    )
    gains, zeros = np.array([(s.gain, s.zero_si(conditions.temperature_c)) for s in sensors]).T
    values = np.where(live[:, None], gains[:, None] * (values - zeros[:, None]), 0.0)
    bands, samples = bands_of(model), values.shape[1]
    # Hann's window, as the first resonance would otherwise leak into the slow bands.
    window = np.sin(np.pi * (np.arange(samples) + 0.5) / samples) ** 2
    means = values @ window / window.sum()
    lines = fft.rfft((values - means[:, None]) * window) * math.sqrt(
        2 / (samples * np.sum(window**2))
    )
    line_hz = fft.rfftfreq(samples, 1 / sample_rate_hz)
    passed = (line_hz <= _PASSBAND_SHARE * sample_rate_hz / 2) & (np.arange(len(line_hz)) > 1)
    lines, line_hz = lines[:, passed], line_hz[passed]
    lines *= np.exp(2j * np.pi * np.outer([each.clock_offset_s for each in sensors], line_hz))
    powers = np.abs(lines) ** 2
    limits_hz = bands.limits_hz(_resonance_hz(bands, powers, line_hz))
    spectra = np.zeros((len(limits_hz), len(values), len(values)), dtype=np.complex128)
    centres_hz, counts = limits_hz.mean(axis=1), np.zeros(len(limits_hz))
    for band, (first, stop) in enumerate(np.searchsorted(line_hz, limits_hz)):
        if first < stop and live.any():
            spectra[band] = lines[:, first:stop] @ lines[:, first:stop].conj().T
            shares = _summed_shares(powers[:, first:stop])
            centres_hz[band] = shares @ line_hz[first:stop] / shares.sum()
            counts[band] = stop - first
    return RecordEvidence(
        spectra=spectra,
        centres_hz=centres_hz,
        lines=counts,
        floors_per_hz=_stretch_powers(powers) * samples / sample_rate_hz,
        means=means,
        live=live,
        duration_s=samples / sample_rate_hz,
        yaw_deg=yaw_deg,
        conditions=conditions,
        frequencies_hz=frequencies_hz,
    )


def _frequencies_hz(
    model: StructureModel,
    sensors: Sequence[Sensor],
    values: FloatArray,
    sample_rate_hz: float,
    yaw_deg: float | None,
    conditions: Conditions,
) -> dict[str, float]:
    if not sensors:
        return {}
    spectrum = record_spectrum(values, sample_rate_hz)
    modes = identify_modes(model, tuple(sensors), spectrum, yaw_deg or 0.0, conditions)
    return {mode.label: mode.frequency_hz for mode in modes}


def _summed_shares(powers: FloatArray) -> FloatArray:
    """Each line's share of its channel's power, added up over the channels."""
    return np.asarray((powers / (powers.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0))


def _resonance_hz(bands: Bands, powers: FloatArray, line_hz: FloatArray) -> float:
    first, stop = np.searchsorted(line_hz, bands.first_hz * np.array(_RESONANCE_SEARCH))
    if stop - first < 3:
        return bands.first_hz
    width = _RESONANCE_HALF_WIDTH * bands.first_hz / (line_hz[1] - line_hz[0]) / 2
    smoothed = ndimage.gaussian_filter1d(_summed_shares(powers[:, first:stop]), width)
    return float(line_hz[first + smoothed.argmax()])


def _stretch_powers(powers: FloatArray) -> FloatArray:
    """Each channel's power per line, in equal stretches of its spectrum; none if that is short."""
    if powers.shape[1] < _FEWEST_NOISE_LINES:
        return np.zeros((_NOISE_STRETCHES, len(powers)))
    return np.array([each.mean(axis=1) for each in np.array_split(powers, _NOISE_STRETCHES, 1)])
