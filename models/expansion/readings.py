"""What sensors read when the beam responds to a load.

The tower is round, so it is treated in two vertical planes, x (fore-aft) and y (side-side). In
each, deflection, tilt and moment are positive when the tower leans along that axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.expansion.sensors import Sensor, sensor_directions
from mudline.models.structure import (
    RX,
    RY,
    RZ,
    UX,
    UY,
    Beam,
    Element,
    Response,
    StructureModel,
    element_index,
)
from mudline.models.units import GRAVITY_M_S2


class Plane(NamedTuple):
    """`sign` turns a right-handed rotation or moment about `about` into a lean along `along`."""

    label: str
    along: int
    about: int
    sign: float


PLANES = (Plane("FA", UX, RY, 1.0), Plane("SS", UY, RX, -1.0))


@dataclass(frozen=True)
class SensorRows:
    """A reading in one plane is (motion - ω²·acceleration) @ u + moment_weights @ M, filtered."""

    motion: FloatArray  # (sensors, dofs)
    acceleration: FloatArray  # (sensors, dofs)
    moment_weights: FloatArray  # (sensors, nodes)


def sensor_rows(beam: Beam, sensors: Sequence[Sensor], plane: Plane) -> SensorRows:
    motion, acceleration = np.zeros((2, len(sensors), beam.dof_count))
    moment_weights = np.zeros((len(sensors), len(beam.z_m)))
    for row, sensor in enumerate(sensors):
        motions = _motion_rows(beam, sensor.z_m)
        deflection, tilt = motions[plane.along], plane.sign * motions[plane.about]
        if sensor.kind == "displacement":
            motion[row] = deflection
        elif sensor.kind == "rotation":
            motion[row] = tilt
        elif sensor.kind == "acceleration":
            acceleration[row] = deflection
            motion[row] = -GRAVITY_M_S2 * sensor.includes_gravity * tilt
        else:
            moment_weights[row] = plane.sign * strain_weights(beam, sensor)
    return SensorRows(motion, acceleration, moment_weights)


def _motion_rows(beam: Beam, z_m: float) -> FloatArray:
    """As `Beam.motion_rows`, and above the top node on the rigid nacelle."""
    above_top_m = max(z_m - beam.z_m[-1], 0.0)
    rows = beam.motion_rows(z_m - above_top_m)
    for plane in PLANES if above_top_m else ():
        rows[plane.along] += above_top_m * plane.sign * rows[plane.about]
    return rows


def twist_arm_m(model: StructureModel, sensor: Sensor) -> float:
    """What an accelerometer reads per unit of the tower's angular acceleration about z."""
    if sensor.twist_arm_m is not None:
        return sensor.twist_arm_m
    if (sensor.kind, sensor.frame, sensor.axis) != ("acceleration", "tower", "y"):
        return 0.0
    return _section_at(model, sensor.z_m).outer_radius_m


def _section_at(model: StructureModel, z_m: float) -> Element:
    return model.elements[element_index(model.node_z_m, z_m)].section_at(z_m)


def twist_readings(sensors: Sequence[Sensor], response: Response) -> ComplexArray:
    """The part of the readings that comes from the tower's twist: (frequencies, sensors, loads)."""
    beam = response.beam
    rows = np.array(
        [twist_arm_m(beam.model, each) * _motion_rows(beam, each.z_m)[RZ] for each in sensors]
    )
    omega = 2 * np.pi * response.frequencies_hz[:, None]
    filtered = -(omega**2) * coupling(sensors, response.frequencies_hz)
    return np.asarray(filtered[:, :, None] * response.observe(rows))


def strain_weights(beam: Beam, gauge: Sensor) -> FloatArray:
    """Weights (nodes,) from the nodal moments to what a gauge or a moment sensor reads."""
    return beam.node_weights(gauge.z_m) * strain_per_moment(beam.model, gauge)


def strain_per_moment(model: StructureModel, gauge: Sensor) -> float:
    """The bending strain r/(E·I) per N·m at a gauge; 1 for a sensor that reads the moment."""
    if gauge.kind == "moment":
        return 1.0
    element = _section_at(model, gauge.z_m)
    radius_m = element.outer_radius_m - (gauge.surface == "inner") * element.wall_thickness_m
    return radius_m / (element.youngs_modulus_pa * element.second_moment_m4)


def coupling(sensors: Sequence[Sensor], frequencies_hz: FloatArray) -> ComplexArray:
    """Each sensor's Butterworth high-pass, or 1: (frequencies, sensors)."""
    transfer = np.ones((len(frequencies_hz), len(sensors)), dtype=np.complex128)
    for column, sensor in enumerate(sensors):
        if sensor.high_pass_hz is not None:
            order = sensor.high_pass_order
            poles = np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))
            s = 1j * frequencies_hz[:, None] / sensor.high_pass_hz
            transfer[:, column] = np.prod(s / (s - poles), axis=1)
    return transfer


def plane_readings(sensors: Sequence[Sensor], response: Response, plane: Plane) -> ComplexArray:
    """The readings if all sensors looked along one plane: (frequencies, sensors, loads)."""
    rows = sensor_rows(response.beam, sensors, plane)
    omega = 2 * np.pi * response.frequencies_hz[:, None, None]
    readings = response.observe(rows.motion)
    if rows.acceleration.any():
        readings -= omega**2 * response.observe(rows.acceleration)
    if rows.moment_weights.any():
        readings += rows.moment_weights @ response.section_forces(plane.about)
    return np.asarray(readings * coupling(sensors, response.frequencies_hz)[:, :, None])


def sensor_readings(
    sensors: Sequence[Sensor], response: Response, yaw_deg: float = 0.0
) -> ComplexArray:
    """The calibrated readings of the bending, as mounted: (frequencies, sensors, loads)."""
    directions = sensor_directions(sensors, yaw_deg)
    fore_aft, side_side = (plane_readings(sensors, response, plane) for plane in PLANES)
    return np.asarray(directions[:, :1] * fore_aft + directions[:, 1:] * side_side)
