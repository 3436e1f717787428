"""What one position's beam makes of the loads that the whole farm shares."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray, IntArray
from mudline.models.expansion.readings import PLANES, Plane
from mudline.models.structure import (
    NODE_DOFS,
    UX,
    Beam,
    Damping,
    Load,
    Response,
    StructureModel,
    assemble,
    frequency_response,
    top_load,
    wave_load,
    wave_number,
)
from mudline.models.structure.morison import Hydrodynamics, inertia_load, wetted_pile
from mudline.models.units import GRAVITY_M_S2

FORCE, MOMENT, WAVE = range(3)
BAND_EDGES_HZ: FloatArray = np.concatenate(
    [[0.0005, 0.003, 0.006, 0.012, 0.02, 0.032], np.geomspace(0.05, 2.5, 23)]
)
BAND_CENTRES_HZ: FloatArray = np.sqrt(BAND_EDGES_HZ[1:] * BAND_EDGES_HZ[:-1])
# Stations are the few heights that are stored: the mudline, and these shares of the tower.
MUDLINE, TOWER_FOOT = 0, 1
_TOWER_SHARES = (0.0, 0.35, 0.65, 0.87, 1.0)
STATIONS = 1 + len(_TOWER_SHARES)

# A real rotor moves the higher modes, so no load may meet their sharp peaks in the model.
_HIGHER_MODES_FROM, _HIGHER_MODE_DAMPING = 2.2, 0.15


@dataclass(frozen=True, eq=False)
class Position:
    """Responses with no rotor damping, per unit top force, top moment and metre of wave.

    `moments` is (planes, frequencies, nodes, loads), and `deflections` that of the tower top.
    """

    model: StructureModel
    frequencies_hz: FloatArray
    moments: ComplexArray
    deflections: ComplexArray
    first_frequency_hz: float
    critical_damping_n_s_per_m: float
    station_nodes: IntArray

    @property
    def steps_hz(self) -> FloatArray:
        return np.asarray(np.gradient(self.frequencies_hz))

    @property
    def bands(self) -> IntArray:
        """The band that each frequency lies in."""
        return np.searchsorted(BAND_EDGES_HZ[1:-1], self.frequencies_hz)

    @property
    def levers_m(self) -> FloatArray:
        """The moment at each node per newton of steady thrust at the hub."""
        hub_m = self.model.rna.cog_m[2] if self.model.rna else 0.0
        return np.asarray(self.moments[0, 0, :, :WAVE].real @ [1.0, hub_m])

    @property
    def overhang_nm(self) -> FloatArray:
        """The fore-aft moment at each node from the top's weight, which turns with the yaw."""
        rna = self.model.rna
        top_nm = GRAVITY_M_S2 * rna.mass_kg * rna.cog_m[0] if rna else 0.0
        return np.asarray(top_nm * self.moments[0, 0, :, MOMENT].real)

    def damped(self, dashpots_n_s_per_m: FloatArray, nodes: IntArray | slice) -> ComplexArray:
        """The moments at these nodes with the rotor as a dashpot on the top, one per plane."""
        impedance = 2j * np.pi * np.outer(dashpots_n_s_per_m, self.frequencies_hz)[..., None]
        reaction = impedance * self.deflections / (1 + impedance * self.deflections[..., [FORCE]])
        moments = self.moments[:, :, nodes]
        return np.asarray(moments - moments[..., [FORCE]] * reaction[:, :, None])


@lru_cache(maxsize=16)
def position_of(model: StructureModel) -> Position:
    beam = assemble(model)
    omegas, shapes = beam.eigenpairs
    first_hz = float(omegas[0] / (2 * np.pi))
    coarse_hz = np.geomspace(BAND_EDGES_HZ[0], BAND_EDGES_HZ[-1], 220)
    resonant_hz = first_hz * np.linspace(0.88, 1.12, 81)
    is_apart = (coarse_hz < resonant_hz[0]) | (coarse_hz > resonant_hz[-1])
    frequencies_hz = np.union1d(coarse_hz[is_apart], resonant_hz)
    top = beam.motion_rows(float(beam.z_m[-1]))
    moments, deflections = np.split(
        respond(
            beam,
            frequencies_hz,
            lambda response, plane: np.hstack(
                [response.section_forces(plane.about), response.observe(top[[plane.along]])]
            ),
        ),
        [-1],
        axis=2,
    )
    deflections = deflections[:, :, 0]
    # The first pair of modes may be any mix of the two directions, so take both.
    critical = 2 * omegas[0] / np.sum(shapes[UX - NODE_DOFS, :2] ** 2)
    stations = _station_nodes(model)
    return Position(model, frequencies_hz, moments, deflections, first_hz, critical, stations)


def respond(
    beam: Beam, frequencies_hz: FloatArray, observe: Callable[[Response, Plane], ComplexArray]
) -> ComplexArray:
    """What `observe` sees of a position's unit loads: (planes, frequencies, observed, loads)."""
    is_high = 2 * np.pi * frequencies_hz > _HIGHER_MODES_FROM * beam.eigenpairs[0][0]
    ranges = (frequencies_hz[~is_high], None), (frequencies_hz[is_high], _HIGHER_MODE_DAMPING)

    def seen(plane: Plane, part_hz: FloatArray, damping: float | None) -> ComplexArray:
        loads = [top_load(beam, plane.along), top_load(beam, plane.about)]
        loads.append(_waves(beam, plane.along, part_hz))
        return observe(frequency_response(beam, loads, part_hz, Damping(damping)), plane)

    return np.array(
        [
            np.concatenate([seen(plane, *part) for part in ranges if len(part[0])])
            for plane in PLANES
        ]
    )


def _waves(beam: Beam, along: int, frequencies_hz: FloatArray) -> Load:
    """Morison's inertia load per metre of amplitude; the leaders show what drag adds to it."""
    model = beam.model
    if model.water is None or beam.z_m[-1] <= 0:
        return Load(np.zeros(beam.dof_count), np.zeros((len(beam.z_m), NODE_DOFS)))
    pile = wetted_pile(model)
    total_n = np.abs(inertia_load(pile, frequencies_hz, Hydrodynamics()) @ pile.length_m)
    unit = wave_load(beam, along, wave_number(frequencies_hz, model.water.depth_m))
    return Load(unit.nodal * total_n[:, None], unit.section_offset * total_n[:, None, None])


def _station_nodes(model: StructureModel) -> IntArray:
    z_m = model.node_z_m
    mudline_m = z_m[0] if model.mudline_z_m is None else model.mudline_z_m
    foot_m = 0.0 if model.water else mudline_m + 0.15 * (z_m[-1] - mudline_m)
    wanted_m = [mudline_m, *(foot_m + share * (z_m[-1] - foot_m) for share in _TOWER_SHARES)]
    return np.asarray(np.abs(z_m[:, None] - wanted_m).argmin(axis=0))
