"""Arranging the sensors so that the two planes can be solved apart wherever that is exact."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.sensors import Sensor, sensor_directions
from mudline.models.units import si_factor

# The smallest share of sensitivity across the sensors' main direction; two sensors 16° apart.
_LEAST_CROSS_SENSITIVITY = 0.02
# A station is sensitive all round while its weakest direction has this share of its strongest,
# as that of two axes 6° off square has.
_LEAST_ISOTROPY = 0.8


class Layout:
    """The working sensors as `blocks` independent problems over the same `stations`.

    If every sensor has partners that make its station about equally sensitive all round (an x
    and y pair, three gauges 120° apart), the readings can be turned into the nacelle's planes: two
    blocks of one plane. Otherwise each sensor is a station, in one block of both planes.
    """

    def __init__(
        self, sensors: Sequence[Sensor], group_keys: Sequence[object] | None = None
    ) -> None:
        self.sensors = tuple(sensors)
        _check_both_planes_seen(self.sensors)
        groups: dict[object, list[int]] = defaultdict(list)
        for row, sensor in enumerate(sensors):
            groups[_station_key(sensor), group_keys and group_keys[row]].append(row)
        directions = sensor_directions(sensors, 0.0)
        self.paired = all(_is_isotropic(directions[rows]) for rows in groups.values())
        self.members = (
            list(groups.values()) if self.paired else [[row] for row in range(len(sensors))]
        )
        self.stations = tuple(sensors[rows[0]] for rows in self.members)
        self.blocks = 2 if self.paired else 1
        # How many readings are averaged into each of a station's values.
        self.redundancy = np.array([len(rows) / self.blocks for rows in self.members])
        self._mixing = np.eye(len(sensors))[None]
        if self.paired:
            self._mixing = np.zeros((2, len(self.stations), len(sensors)))
            for station, rows in enumerate(self.members):
                self._mixing[:, station, rows] = np.linalg.pinv(directions[rows])
        self._on_tower = np.array([[station.frame == "tower"] for station in self.stations])

    def mixing(self, yaw_deg: float) -> FloatArray:
        """From the sensors' readings to the stations': (blocks, stations, sensors)."""
        if not self.paired:
            return self._mixing
        along_x, along_y = self._mixing
        angles = np.radians(yaw_deg) * self._on_tower
        cos, sin = np.cos(angles), np.sin(angles)
        return np.array([cos * along_x - sin * along_y, sin * along_x + cos * along_y])

    def block_readings(self, readings: ComplexArray, yaw_deg: float) -> ComplexArray:
        """From (planes, frequencies, stations, unknowns) to the same by block."""
        if self.paired:
            return readings
        weighted = readings * sensor_directions(self.sensors, yaw_deg).T[:, None, :, None]
        return np.concatenate(weighted, axis=-1)[None]

    def block_outputs(self, outputs: ComplexArray) -> ComplexArray:
        """From (planes, frequencies, outputs, unknowns) to the same by block, x outputs first."""
        if self.paired:
            return outputs
        nothing = np.zeros_like(outputs[0])
        return np.block([[outputs[0], nothing], [nothing, outputs[1]]])[None]


def _station_key(sensor: Sensor) -> tuple[object, ...]:
    return (
        sensor.kind,
        sensor.frame,
        sensor.z_m,
        sensor.surface,
        sensor.includes_gravity,
        sensor.high_pass_hz,
        sensor.high_pass_order,
        sensor.noise_per_sqrt_hz and sensor.noise_per_sqrt_hz * si_factor(sensor.unit),
        sensor.gain_uncertainty,
    )


def _is_isotropic(directions: FloatArray) -> bool:
    weakest, strongest = np.linalg.eigvalsh(directions.T @ directions)
    return bool(weakest >= _LEAST_ISOTROPY * strongest)


def _check_both_planes_seen(sensors: Sequence[Sensor]) -> None:
    if not sensors:
        raise InvalidInputError(
            "no working sensor is left to estimate from, reference gauges aside"
        )
    directions = sensor_directions(sensors, 0.0)
    if np.linalg.eigvalsh(directions.T @ directions)[0] < _LEAST_CROSS_SENSITIVITY:
        channels = ", ".join(sensor.channel for sensor in sensors)
        raise InvalidInputError(
            f"the sensors ({channels}) all look along one line, so bending across it cannot be "
            "seen: at least one must look in another direction"
        )
