"""What loads and noise look like before a record is seen: one-sided spectra.

Only the shapes matter much. The levels are a starting point that each record corrects.
"""

from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion.sensors import Sensor, SensorKind
from mudline.models.expansion.transfer import TOP_FORCE, TOP_MOMENT, WAVE
from mudline.models.spectral import jonswap
from mudline.models.structure import NODE_DOFS, UX, Beam
from mudline.models.structure.morison import Hydrodynamics, inertia_load, wetted_pile
from mudline.models.units import GRAVITY_M_S2, SEA_WATER_DENSITY_KG_M3

_TYPICAL_DRIFT = 1e-3  # of the top, over the free height
_TYPICAL_LEVER = 0.2  # of the top force about the top, over the free height
_TYPICAL_WAVE_STEEPNESS = 0.025  # Hs over the deep-water wave length at the peak period
_SIDE_FORCE_SHARE = 0.3
_THRUST_TIME_SCALE_S = 30.0
_MOMENT_TIME_SCALE_S = 10.0
_UNKNOWN_PEAK_PERIODS_S = np.array([4.5, 6.0, 8.0, 10.5, 14.0])
_SHORTEST_WAVES_HZ = 0.5
_CURRENT_M2_PER_HZ = 4e-6  # drag and currents, as the sea that would load the pile as much
_PEAK_ENHANCEMENT = 2.0  # between a developed sea's 1 and a young one's 3.3
# The mean of cos 2θ over a wind sea's directions, and the mean of cos²θ from the wind's.
_LONG_CRESTED = 0.75
_USUAL_SHARE_ALONG_THE_WIND = 0.8
_SHARE_OF_OTHER_SEAS = 0.03
# As quiet as good instruments get, per √Hz in SI.
_LEAST_NOISE: dict[SensorKind, float] = {
    "displacement": 1e-6,
    "rotation": 3e-8,
    "acceleration": 3e-5,
    "strain": 3e-9,
    "moment": 500.0,
}


def first_frequency_hz(beam: Beam) -> float:
    return float(beam.eigenpairs[0][0] / (2 * np.pi))


class LoadPrior:
    """Spectra of the top force, top moment and wave force, sized by the structure."""

    def __init__(self, beam: Beam, frequencies_hz: FloatArray) -> None:
        model = beam.model
        omegas, shapes = beam.eigenpairs
        top_flexibility_m_per_n = np.sum((shapes[UX - NODE_DOFS] / omegas) ** 2)
        base_m = beam.z_m[0] if model.mudline_z_m is None else model.mudline_z_m
        height_m = max(beam.z_m[-1] - base_m, (beam.z_m[-1] - beam.z_m[0]) / 10)
        force_n = _TYPICAL_DRIFT * height_m / top_flexibility_m_per_n
        # The rotor's inertia and flexibility filter out what lies above its own modes.
        roll_off = 1 / (1 + (frequencies_hz / (12 * first_frequency_hz(beam))) ** 4)
        self._frequencies_hz = frequencies_hz
        self._spectra = np.empty((2, len(frequencies_hz), 3))
        self._spectra[..., TOP_FORCE] = (
            force_n**2 * roll_off * _kaimal(frequencies_hz, _THRUST_TIME_SCALE_S)
        )
        self._spectra[1, :, TOP_FORCE] *= _SIDE_FORCE_SHARE**2
        self._spectra[..., TOP_MOMENT] = (
            (_TYPICAL_LEVER * height_m * force_n) ** 2
            * roll_off
            * _kaimal(frequencies_hz, _MOMENT_TIME_SCALE_S)
        )
        # Morison's inertia force in deep water is 2·rho·g·π·r² per metre of surface elevation.
        radius_m = np.interp(0.0, beam.z_m[1:], [each.outer_radius_m for each in model.elements])
        self._wave_force_n_per_m = 2 * SEA_WATER_DENSITY_KG_M3 * GRAVITY_M_S2 * np.pi * radius_m**2
        self._inertia_force_n_per_m = np.zeros_like(frequencies_hz)
        if model.water and beam.z_m[-1] > 0:
            pile = wetted_pile(model)
            loads = inertia_load(pile, frequencies_hz[1:], Hydrodynamics())
            self._inertia_force_n_per_m[1:] = np.abs(loads @ pile.length_m)
        self._any_sea = _sea(frequencies_hz[:, None], _UNKNOWN_PEAK_PERIODS_S).mean(axis=1)

    def spectra(self, peak_period_s: float | None = None) -> FloatArray:
        """(planes, frequencies, loads). A share of any sea stays, for swell and wrong periods."""
        sea = self._any_sea
        if peak_period_s is not None:
            sea = 0.9 * _sea(self._frequencies_hz, peak_period_s) + 0.1 * sea
        short_waves = 1 / (1 + (self._frequencies_hz / _SHORTEST_WAVES_HZ) ** 8)
        spectra = self._spectra.copy()
        spectra[..., WAVE] = self._wave_force_n_per_m**2 * (sea + _CURRENT_M2_PER_HZ) * short_waves
        return spectra

    def in_sea(self, hs_m: float, tp_s: float, misalignment_deg: float | None) -> FloatArray:
        """`spectra` with the wave force that a measured sea gives, and not just its shape."""
        along = _USUAL_SHARE_ALONG_THE_WIND
        if misalignment_deg is not None:
            along = (1 + _LONG_CRESTED * np.cos(2 * np.radians(misalignment_deg))) / 2
        sea = jonswap(self._frequencies_hz, hs_m, tp_s, _PEAK_ENHANCEMENT)
        spectra = self.spectra(tp_s)
        spectra[..., WAVE] *= _SHARE_OF_OTHER_SEAS
        spectra[..., WAVE] += np.outer([along, 1 - along], self._inertia_force_n_per_m**2 * sea)
        return spectra


def noise_spectra(sensors: Sequence[Sensor]) -> FloatArray:
    """The declared white noise, or the least there can be: (sensors,)."""
    return np.array([max(each.noise_si or 0.0, _LEAST_NOISE[each.kind]) ** 2 for each in sensors])


def _kaimal(frequencies_hz: FloatArray, time_scale_s: float) -> FloatArray:
    """The turbulence spectrum of unit variance (IEC 61400-1)."""
    return 4 * time_scale_s / (1 + 6 * frequencies_hz * time_scale_s) ** (5 / 3)


def _sea(frequencies_hz: FloatArray, peak_period_s: float | FloatArray) -> FloatArray:
    """The Pierson-Moskowitz spectrum (m²/Hz) of a sea of typical steepness."""
    height_m = _TYPICAL_WAVE_STEEPNESS * GRAVITY_M_S2 * peak_period_s**2 / (2 * np.pi)
    ratio = np.maximum(frequencies_hz * peak_period_s, 0.1)
    return np.asarray(5 / 16 * height_m**2 * peak_period_s * ratio**-5 * np.exp(-1.25 * ratio**-4))
