"""A model's response to waves, gusts and thrust, in the form that a forecast takes."""

from functools import lru_cache

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.lifetime.bins import WIND_CENTRE_M_S
from mudline.models.lifetime.wave_damage import PERIODS_S, ModelResponse
from mudline.models.simulation.record import rotor_radius_m
from mudline.models.simulation.rotor import parked_force_density
from mudline.models.simulation.weather import Weather
from mudline.models.spectral import jonswap
from mudline.models.structure import (
    RY,
    UX,
    Beam,
    Damping,
    StructureModel,
    assemble,
    frequency_response,
    top_load,
    wave_load,
    wave_number,
)
from mudline.models.structure.morison import Hydrodynamics, inertia_load, wetted_pile

# What a parked and a running rotor add to the first mode's damping, as is usual for such turbines.
_ROTOR_DAMPING = (0.005, 0.05)
# The step resolves a resonance with the least damping that a parked turbine can have here.
_FREQUENCIES_HZ = np.exp(np.arange(np.log(0.025), np.log(0.9), 0.005))
# From the slowest gust that a record holds.
_GUST_FREQUENCIES_HZ = np.append(np.geomspace(1 / 600, 0.024, 20), _FREQUENCIES_HZ)


@lru_cache(maxsize=256)
def model_response(model: StructureModel) -> ModelResponse:
    """Waves act by their inertia alone, which on a monopile far outweighs their drag."""
    beam = assemble(model)
    on_top = frequency_response(
        beam, [top_load(beam, UX)], _GUST_FREQUENCIES_HZ, Damping(fore_aft=_ROTOR_DAMPING[0])
    )
    nm_per_n = np.abs(on_top.section_forces(RY)[:, :, 0])
    waves = np.zeros((2, len(_ROTOR_DAMPING), len(PERIODS_S), len(model.node_z_m)))
    if model.water and model.water.density_kg_m3 and model.node_z_m[-1] > 0:
        waves = _wave_moments(beam, model.water.depth_m)
    return ModelResponse(waves, _gust_moments(model, nm_per_n), static_nm_per_n=nm_per_n[0])


def _gust_moments(model: StructureModel, nm_per_n: FloatArray) -> FloatArray:
    """On the simulator's generic rotor, parked. Each is shaped (wind bins, nodes)."""
    winds = (Weather.from_conditions(Conditions(wind_speed_m_s=each)) for each in WIND_CENTRE_M_S)
    radius_m, frequencies_hz = rotor_radius_m(model), _GUST_FREQUENCIES_HZ
    densities = np.array([parked_force_density(radius_m, each, frequencies_hz) for each in winds])
    variances = densities * np.gradient(frequencies_hz)
    return np.array([(variances * frequencies_hz**n) @ nm_per_n**2 for n in (0, 2)])


def _wave_moments(beam: Beam, depth_m: float) -> FloatArray:
    """Each is shaped (dampings, periods, nodes)."""
    pile = wetted_pile(beam.model)
    force_n = np.abs(inertia_load(pile, _FREQUENCIES_HZ, Hydrodynamics()) @ pile.length_m)
    load = wave_load(beam, UX, wave_number(_FREQUENCIES_HZ, depth_m))
    responses = (
        frequency_response(beam, [load], _FREQUENCIES_HZ, Damping(fore_aft=ratio))
        for ratio in _ROTOR_DAMPING
    )
    gains = np.array([np.abs(each.section_forces(RY)[:, :, 0]) ** 2 for each in responses])
    variances = jonswap(_FREQUENCIES_HZ, 1.0, PERIODS_S[:, None]) * np.gradient(_FREQUENCIES_HZ)
    return np.array([(variances * force_n**2 * _FREQUENCIES_HZ**n) @ gains for n in (0, 2)])
