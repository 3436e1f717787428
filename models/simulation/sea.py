"""The forces of an irregular, short-crested sea on the pile."""

from functools import lru_cache

import numpy as np

from mudline.models.arrays import ComplexArray
from mudline.models.simulation.harmonics import Harmonics
from mudline.models.simulation.unit_responses import HIGHEST_WAVE_HZ
from mudline.models.simulation.weather import Weather
from mudline.models.spectral import jonswap
from mudline.models.structure import StructureModel
from mudline.models.structure.morison import (
    Hydrodynamics,
    WettedPile,
    inertia_load,
    nodal_wave_forces,
    wetted_pile,
)

# Spreading puts this share of the variance across the mean direction of the waves.
_CROSS_SHARE = 0.1
# The load per metre of wave varies slowly with frequency, and Bessel functions are dear.
_LOAD_GRID_HZ = np.linspace(0, HIGHEST_WAVE_HZ, 121)
_DRAG_ALONE = Hydrodynamics(inertia_coefficient=0, diffraction=False)


def wave_forces(
    model: StructureModel,
    weather: Weather,
    misalignment_deg: float,
    harmonics: Harmonics,
    generator: np.random.Generator,
) -> ComplexArray:
    """Amplitudes of the nodal forces along x and along y: (frequencies, 2, nodes).

    `misalignment_deg` is the direction in which the waves travel, from x towards y.
    """
    frequencies_hz = harmonics.frequencies_hz[harmonics.frequencies_hz <= HIGHEST_WAVE_HZ]
    if model.water is None:
        return np.zeros((len(frequencies_hz), 2, len(model.node_z_m)), dtype=np.complex128)
    pile, inertia = _pile_and_inertia(model)
    variances_m2 = jonswap(_LOAD_GRID_HZ, weather.hs_m, weather.tp_s) * _LOAD_GRID_HZ[1]
    on_grid = inertia + nodal_wave_forces(pile, _LOAD_GRID_HZ, variances_m2, _DRAG_ALONE)
    per_metre = np.array([np.interp(frequencies_hz, _LOAD_GRID_HZ, node) for node in on_grid.T]).T

    # Fading out spares the record a step in its spectrum, which no real sea has.
    fade = np.cos(np.pi / 2 * (frequencies_hz / HIGHEST_WAVE_HZ) ** 4) ** 2
    density = jonswap(frequencies_hz, weather.hs_m, weather.tp_s) * fade
    along_and_across_m = harmonics.draw(
        np.outer([1 - _CROSS_SHARE, _CROSS_SHARE], density), generator
    )
    cos, sin = np.cos(np.radians(misalignment_deg)), np.sin(np.radians(misalignment_deg))
    elevations_m = np.array([[cos, -sin], [sin, cos]]) @ along_and_across_m
    return np.asarray(elevations_m.T[:, :, None] * per_metre[:, None, :])


@lru_cache(maxsize=16)
def _pile_and_inertia(model: StructureModel) -> tuple[WettedPile, ComplexArray]:
    """The nodal inertia forces on the grid, which are the same in every sea."""
    pile = wetted_pile(model)
    return pile, inertia_load(pile, _LOAD_GRID_HZ, Hydrodynamics()) @ pile.to_nodes_m
