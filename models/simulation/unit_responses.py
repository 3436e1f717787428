"""What the sensors and the sections feel per unit of each load, worked out once per turbine."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray, IntArray
from mudline.models.expansion import PLANES, Sensor, plane_readings
from mudline.models.simulation.harmonics import Harmonics
from mudline.models.structure import (
    NODE_DOFS,
    RX,
    RY,
    UX,
    UY,
    Beam,
    Load,
    StructureModel,
    assemble,
    responses_in_chunks,
    top_load,
)

HIGHEST_WAVE_HZ = 0.8


@dataclass(frozen=True, eq=False)
class UnitResponses:
    """Shaped (frequencies, outputs, loads).

    The outputs are the sensors as if they looked fore-aft, the same side-side, the fore-aft
    moments, the side-side moments, and last the fore-aft deflection of the tower top.
    `to_top` has the loads UX, UY, RX and RY; `to_waves` UX at each wet node, then UY.
    """

    to_top: ComplexArray
    to_waves: ComplexArray
    wet_nodes: IntArray


@lru_cache(maxsize=4)
def unit_responses(
    model: StructureModel, sensors: tuple[Sensor, ...], harmonics: Harmonics
) -> UnitResponses:
    beam = assemble(model)
    frequencies_hz = harmonics.frequencies_hz
    wet_nodes = _wet_nodes(model)
    top_loads = [top_load(beam, dof) for dof in (UX, UY, RX, RY)]
    forces = np.eye(beam.dof_count)
    wave_loads = [
        Load(forces[NODE_DOFS * node + dof], top_loads[0].section_offset)
        for dof in (UX, UY)
        for node in wet_nodes
    ]
    return UnitResponses(
        _outputs(beam, sensors, top_loads, frequencies_hz),
        _outputs(beam, sensors, wave_loads, frequencies_hz[frequencies_hz <= HIGHEST_WAVE_HZ]),
        wet_nodes,
    )


def _wet_nodes(model: StructureModel) -> IntArray:
    """The ends of the elements that stand in water; on land the toe, which then gets no load."""
    z_m = model.node_z_m
    depth_m = model.water.depth_m if model.water else 0.0
    wet = np.flatnonzero((z_m[1:] > -depth_m) & (z_m[:-1] < 0))
    return np.union1d(wet, wet + 1) if wet.size else np.array([0])


def _outputs(
    beam: Beam, sensors: tuple[Sensor, ...], loads: Sequence[Load], frequencies_hz: FloatArray
) -> ComplexArray:
    top_deflection = beam.motion_rows(float(beam.z_m[-1]))[[UX]]
    parts = []
    for response in responses_in_chunks(beam, loads, frequencies_hz):
        outputs = [plane_readings(sensors, response, plane) for plane in PLANES]
        outputs += [response.section_forces(RY), response.section_forces(RX)]
        parts.append(np.concatenate([*outputs, response.observe(top_deflection)], axis=1))
    return np.concatenate(parts)
