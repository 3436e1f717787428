"""A model's response to waves and thrust, in the form that a forecast takes."""

from functools import lru_cache

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.wave_damage import PERIODS_S, ModelResponse
from mudline.models.metocean.morison import Hydrodynamics, inertia_load, wetted_pile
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

# What a parked and a running rotor add to the first mode's damping, as is usual for such turbines.
_ROTOR_DAMPING = (0.005, 0.05)
# The step resolves a resonance with the least damping that a parked turbine can have here.
_FREQUENCIES_HZ = np.exp(np.arange(np.log(0.025), np.log(0.9), 0.005))


@lru_cache(maxsize=256)
def model_response(model: StructureModel) -> ModelResponse:
    """Waves act by their inertia alone, which on a monopile far outweighs their drag."""
    beam = assemble(model)
    static = frequency_response(beam, [top_load(beam, UX)], np.zeros(1))
    moments = np.zeros((2, len(_ROTOR_DAMPING), len(PERIODS_S), len(model.node_z_m)))
    if model.water and model.water.density_kg_m3 and model.node_z_m[-1] > 0:
        moments = _spectral_moments(beam, model.water.depth_m)
    variance, velocity_variance = moments
    return ModelResponse(
        std_nm_per_m=np.sqrt(variance),
        crossings_hz=np.sqrt(velocity_variance / np.maximum(variance, 1e-300)),
        static_nm_per_n=np.abs(static.section_forces(RY)[0, :, 0]),
    )


def _spectral_moments(beam: Beam, depth_m: float) -> FloatArray:
    """The zeroth and the second, each shaped (dampings, periods, nodes)."""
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
