"""The beam's response to the three loads that it feels in each plane."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.expansion.readings import PLANES, Plane, plane_readings
from mudline.models.expansion.sensors import Sensor
from mudline.models.structure import (
    Beam,
    Damping,
    Load,
    Response,
    frequency_response,
    top_load,
    wave_load,
    wave_number,
)

LOAD_NAMES = ("top-force", "top-moment", "wave")
TOP_FORCE, TOP_MOMENT, WAVE = range(3)

# Whatever the rotor really adds becomes part of the unknown top force, so this shapes the prior
# only. It also keeps the first resonance wide enough for the frequency grid.
ROTOR_DAMPING = Damping(fore_aft=0.05, side_side=0.015)
_FREQUENCIES_AT_ONCE = 256


def unit_loads(beam: Beam, plane: Plane, wave_number_per_m: float | FloatArray) -> list[Load]:
    """Top force, top moment and wave force, all leaning the tower along the plane."""
    force, moment = top_load(beam, plane.along), top_load(beam, plane.about)
    wave = Load(np.zeros_like(force.nodal), force.section_offset)
    if beam.model.water:
        wave = wave_load(beam, plane.along, wave_number_per_m)
    return [force, Load(plane.sign * moment.nodal, moment.section_offset), wave]


def load_transfer(
    beam: Beam, frequencies_hz: FloatArray, observe: Callable[[Response, Plane], ComplexArray]
) -> ComplexArray:
    """What `observe` sees per unit load: (planes, frequencies, observed, loads)."""
    depth_m = beam.model.water.depth_m if beam.model.water else 1.0

    def observe_part(plane: Plane, part_hz: FloatArray) -> ComplexArray:
        loads = unit_loads(beam, plane, wave_number(part_hz, depth_m))
        return observe(frequency_response(beam, loads, part_hz, ROTOR_DAMPING), plane)

    parts = np.array_split(frequencies_hz, 1 + len(frequencies_hz) // _FREQUENCIES_AT_ONCE)
    return np.array(
        [np.concatenate([observe_part(plane, part) for part in parts]) for plane in PLANES]
    )


def reading_transfer(
    beam: Beam, sensors: Sequence[Sensor], frequencies_hz: FloatArray
) -> ComplexArray:
    return load_transfer(beam, frequencies_hz, partial(plane_readings, sensors))


def plane_moments(response: Response, plane: Plane) -> ComplexArray:
    return plane.sign * response.section_forces(plane.about)


def readings_and_moments(
    sensors: Sequence[Sensor], response: Response, plane: Plane
) -> ComplexArray:
    return np.hstack([plane_readings(sensors, response, plane), plane_moments(response, plane)])


def plane_shears(response: Response, plane: Plane) -> ComplexArray:
    return response.section_forces(plane.along)
