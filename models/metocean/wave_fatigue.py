"""Damage-equivalent bending moments from waves alone, in the frequency domain."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pydantic import Field
from scipy.interpolate import RectBivariateSpline

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.spectral import Spectrum, equivalent_range, jonswap
from mudline.models.spectral.jonswap import NORTH_SEA_PEAK_ENHANCEMENT
from mudline.models.structure import (
    RY,
    UX,
    Beam,
    Damping,
    StructureModel,
    assemble,
    line_load,
    responses_in_chunks,
)
from mudline.models.structure.morison import (
    Hydrodynamics,
    WettedPile,
    drag_per_velocity,
    inertia_load,
    water_velocity,
    wetted_pile,
)

_WAVE_BAND_HZ = (0.015, 1.0)
# The trapezoidal rule resolves a resonance once the relative step is below its damping ratio.
_STEPS_PER_DAMPING_RATIO = 1.5
_LARGEST_RELATIVE_STEP = 0.01
_POINT_LOAD_LENGTH_M = 1e-4
_TABLE_HS_M = np.geomspace(0.1, 30, 8)
_TABLE_TP_S = np.geomspace(1, 40, 124)


class WaveLoading(Hydrodynamics):
    """Everything beside the structure and the sea state that a wave DEL depends on."""

    peak_enhancement: float = Field(NORTH_SEA_PEAK_ENHANCEMENT, ge=1, le=7)
    wohler_exponent: float = Field(4.0, ge=2, le=15)


@dataclass(frozen=True)
class WaveResponse:
    """Fore-aft moments at some nodes under waves that travel downwind."""

    pile: WettedPile
    frequencies_hz: FloatArray
    loading: WaveLoading
    velocity: FloatArray  # (frequencies, points)
    inertia_moment: ComplexArray  # (nodes, frequencies)
    drag_influence: ComplexArray  # (nodes, frequencies, points)

    def dels_nm(self, hs_m: float, tp_s: float) -> FloatArray:
        """The 1 Hz DEL at each node, by Tovo and Benasciutti's method."""
        frequencies_hz, loading = self.frequencies_hz, self.loading
        elevation = jonswap(frequencies_hz, hs_m, tp_s, loading.peak_enhancement)
        velocity_std = np.sqrt((elevation * np.gradient(frequencies_hz)) @ self.velocity**2)
        drag = drag_per_velocity(self.pile, velocity_std, loading)
        densities = abs(self.inertia_moment + self.drag_influence @ drag) ** 2 * elevation
        spectra = (Spectrum(frequencies_hz, density) for density in densities)
        return np.array([equivalent_range(each, loading.wohler_exponent) for each in spectra])


def wave_response(
    model: StructureModel, nodes: tuple[int, ...], damping: Damping, loading: WaveLoading
) -> WaveResponse:
    pile, beam = wetted_pile(model), assemble(model)
    if not pile.water.density_kg_m3:
        raise InvalidInputError("wave loads need water with a density above zero")
    damping_ratio = damping.structural or model.damping_ratio
    step = min(damping_ratio / _STEPS_PER_DAMPING_RATIO, _LARGEST_RELATIVE_STEP)
    lowest, highest = np.log(_WAVE_BAND_HZ)
    frequencies_hz = np.exp(np.arange(lowest, highest, step))
    influence = _moment_influence(beam, pile, list(nodes), frequencies_hz, damping)
    velocity = water_velocity(pile, frequencies_hz)
    inertia_moment = (influence * inertia_load(pile, frequencies_hz, loading)).sum(axis=-1)
    return WaveResponse(
        pile, frequencies_hz, loading, velocity, inertia_moment, influence * velocity
    )


def _moment_influence(
    beam: Beam, pile: WettedPile, nodes: list[int], frequencies_hz: FloatArray, damping: Damping
) -> ComplexArray:
    """The moments from 1 N/m on each point's length of pile: (nodes, frequencies, points)."""
    loads = [line_load(beam, UX, z - _POINT_LOAD_LENGTH_M, z, np.ones_like) for z in pile.z_m]
    responses = responses_in_chunks(beam, loads, frequencies_hz, damping)
    moments = [response.section_forces(RY)[:, nodes] for response in responses]
    influence = np.concatenate(moments) * pile.length_m / _POINT_LOAD_LENGTH_M
    return np.ascontiguousarray(influence.transpose(1, 0, 2))


@dataclass(frozen=True)
class DelTable:
    """DEL over Hs is smooth in log Hs and log Tp, so a table serves any number of sea states."""

    splines: tuple[RectBivariateSpline, ...]

    def dels_nm(self, hs_m: FloatArray, tp_s: FloatArray) -> FloatArray:
        """Shaped (nodes, sea states). A calm needs no period."""
        log_hs = np.log(np.clip(hs_m, _TABLE_HS_M[0], _TABLE_HS_M[-1]))
        log_tp = np.log(np.clip(np.nan_to_num(tp_s), _TABLE_TP_S[0], _TABLE_TP_S[-1]))
        return np.array([hs_m * np.exp(spline.ev(log_hs, log_tp)) for spline in self.splines])


@lru_cache(maxsize=16)
def del_table(
    model: StructureModel, nodes: tuple[int, ...], damping: Damping, loading: WaveLoading
) -> DelTable:
    response = wave_response(model, nodes, damping, loading)
    per_hs = np.array([[response.dels_nm(hs, tp) / hs for tp in _TABLE_TP_S] for hs in _TABLE_HS_M])
    logs = np.log(np.maximum(per_hs, 1e-9)).transpose(2, 0, 1)
    axes = np.log(_TABLE_HS_M), np.log(_TABLE_TP_S)
    return DelTable(tuple(RectBivariateSpline(*axes, values) for values in logs))
