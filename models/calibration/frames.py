"""Bringing sensors that turn with the nacelle into the tower's frame, so that records add up.

A nacelle instrument's two axes are turned back to a yaw of zero. Each turned channel then has the
mean of their gains and headings, and the yaw's error besides.
"""

from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.calibration.parameters import YAW, instrument_of, parameter_name
from mudline.models.expansion import Sensor, sensor_directions


def can_be_turned(sensor: Sensor, sensors: Sequence[Sensor]) -> bool:
    """With the nacelle's sensors alone there is no need to."""
    if sensor.frame == "tower" or all(each.frame == "nacelle" for each in sensors):
        return True
    return bool(np.linalg.matrix_rank(sensor_directions(_mixed_with(sensor, sensors), 0.0)) == 2)


def turning_back(sensors: Sequence[Sensor], yaw_deg: float) -> FloatArray:
    """From the readings at a yaw to those of the same motion with the nacelle at a yaw of zero."""
    matrix = np.eye(len(sensors))
    if all(sensor.frame == "nacelle" for sensor in sensors):
        return matrix
    for sensor in sensors:
        if sensor.frame == "nacelle":
            axes = _mixed_with(sensor, sensors)
            rows = [sensors.index(each) for each in axes]
            held = [each.model_copy(update={"frame": "tower"}) for each in axes]
            to_planes = np.linalg.pinv(sensor_directions(axes, yaw_deg))
            matrix[np.ix_(rows, rows)] = sensor_directions(held, yaw_deg) @ to_planes
    return matrix


def clock_name(sensor: Sensor, sensors: Sequence[Sensor]) -> str:
    """The axes of a nacelle instrument share the first one's clock."""
    return parameter_name("clock", _mixed_with(sensor, sensors)[0].channel)


def placement(quantity: str, names: Sequence[str], sensors: Sequence[Sensor]) -> FloatArray:
    """From the parameters to a quantity on each turned channel: (channels, parameters)."""
    index = {name: column for column, name in enumerate(names)}
    matrix = np.zeros((len(sensors), len(names)))
    for row, sensor in enumerate(sensors):
        own = [parameter_name(quantity, each.channel) for each in _mixed_with(sensor, sensors)]
        if columns := [index[name] for name in (quantity, *own) if name in index]:
            matrix[row, columns] = 1 / len(columns)
        if quantity == "heading" and sensor.frame == "nacelle":
            matrix[row, index[YAW]] = 1.0
    return matrix


def _mixed_with(sensor: Sensor, sensors: Sequence[Sensor]) -> list[Sensor]:
    if sensor.frame == "tower":
        return [sensor]
    return [each for each in sensors if instrument_of(each) == instrument_of(sensor)]
