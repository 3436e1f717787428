"""The beam's response at any water level, from its response at mean sea level."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.expansion.readings import PLANES, Plane
from mudline.models.expansion.transfer import (
    ROTOR_DAMPING,
    WAVE,
    unit_loads,
)
from mudline.models.structure import (
    Beam,
    Load,
    Response,
    element_index,
    frequency_response,
    line_load,
    wave_load,
    wave_number,
)

# The wave load's change with the level is taken over this much, up and down.
_LEVEL_STEP_M = 1.0
_SURFACE_STRIP_M = 0.1


@dataclass(frozen=True)
class TidalTransfer:
    """Responses per unit load, which follow the water level without another beam being solved.

    The water that the tide adds is one more mass at the surface, a change of rank one. The wave
    load's shape is taken as linear in the level. Arrays are (planes, rows, columns, frequencies).
    """

    at_mean_level: ComplexArray
    # Two more columns: the wave load's change per metre, and a unit force at the surface.
    tidal_columns: NDArray[np.complex64]
    # The inertia force of one metre of water, under the three loads and those two.
    surface_forces: ComplexArray  # (planes, columns, frequencies)
    level_range_m: tuple[float, float]

    def at(self, water_level_m: float | None) -> ComplexArray:
        level_m = float(np.clip(water_level_m or 0.0, *self.level_range_m))
        if not level_m:
            return self.at_mean_level
        forces = level_m * self.surface_forces
        forces[:, WAVE] += level_m * forces[:, -2]
        feedback = forces[:, :-2] / (1 - forces[:, -1:])
        transfer = self.at_mean_level + self.tidal_columns[:, :, 1:] * feedback[:, None]
        transfer[:, :, WAVE] += level_m * self.tidal_columns[:, :, 0]
        return np.asarray(transfer)

    def mapped(self, matrix: FloatArray) -> "TidalTransfer":
        """With the rows that `matrix` makes of these."""
        at_mean_level, tidal = (
            (matrix @ each.reshape(*each.shape[:2], -1)).reshape(2, len(matrix), *each.shape[2:])
            for each in (self.at_mean_level, self.tidal_columns)
        )
        return replace(
            self, at_mean_level=np.asarray(at_mean_level), tidal_columns=tidal.astype(np.complex64)
        )


def tidal_transfers(
    beam: Beam, frequencies_hz: FloatArray, *observers: Callable[[Response, Plane], ComplexArray]
) -> list[TidalTransfer]:
    """What each observer sees of the top force, the top moment and the wave force."""
    water = beam.model.water
    wave_numbers = wave_number(frequencies_hz, water.depth_m if water else 1.0)
    responses = [
        frequency_response(
            beam,
            [*unit_loads(beam, plane, wave_numbers), *_tidal_loads(beam, plane, frequencies_hz)],
            frequencies_hz,
            ROTOR_DAMPING,
        )
        for plane in PLANES
    ]
    surface_forces = np.array([_surface_forces(response) for response in responses])
    # A level beyond these is a fault of the data; the pile is never left dry or drowned.
    reach_m = min(water.depth_m, beam.z_m[-1]) / 2 if water and beam.z_m[-1] > 0 else 0.0
    transfers = []
    for observe in observers:
        seen = np.array(list(map(observe, responses, PLANES))).transpose(0, 2, 3, 1)
        loads, tidal = seen[:, :, :-2].copy(), seen[:, :, -2:].astype(np.complex64, order="C")
        transfers.append(TidalTransfer(loads, tidal, surface_forces, (-reach_m, reach_m)))
    return transfers


def _tidal_loads(beam: Beam, plane: Plane, frequencies_hz: FloatArray) -> list[Load]:
    strip = line_load(
        beam, plane.along, -_SURFACE_STRIP_M, 0.0, lambda z_m: np.ones_like(z_m) / _SURFACE_STRIP_M
    )
    if (water := beam.model.water) is None:
        return [strip, strip]
    step_m = min(_LEVEL_STEP_M, water.depth_m / 2)
    high, low = (
        wave_load(
            replace(beam, water_level_m=level_m),
            plane.along,
            wave_number(frequencies_hz, water.depth_m + level_m),
        )
        for level_m in (step_m, -step_m)
    )
    nodal, offset = high.nodal - low.nodal, high.section_offset - low.section_offset
    return [Load(nodal / (2 * step_m), offset / (2 * step_m)), strip]


def _surface_forces(response: Response) -> ComplexArray:
    model = response.beam.model
    added_kg_per_m = 0.0
    if water := model.water:
        radius_m = model.elements[element_index(model.node_z_m, 0.0)].outer_radius_m
        added_kg_per_m = water.added_mass_coefficient * water.density_kg_m3 * np.pi * radius_m**2
    deflection = response.observe(response.loads[-1].nodal[None])[:, 0]
    return np.asarray(added_kg_per_m * (2 * np.pi * response.frequencies_hz) ** 2 * deflection.T)
