"""Between the nacelle's frame and that of a record's mean yaw, in which the tower is solved."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion.estimator import Estimate
from mudline.models.expansion.sensors import Sensor, sensor_directions
from mudline.models.moments import Combination


def split_yaw(yaw_deg: float | FloatArray) -> tuple[float, FloatArray | None]:
    """The mean yaw, and the nacelle's turn away from it in radians, if it turns at all."""
    yaws_deg = np.atleast_1d(yaw_deg)
    if len(yaws_deg) == 1 or np.ptp(yaws_deg) == 0:
        return float(yaws_deg[0]), None
    turn_rad = np.radians(yaws_deg - yaws_deg[0])
    mean_rad = np.arctan2(np.sin(turn_rad).sum(), np.cos(turn_rad).sum())
    return float(yaws_deg[0] + np.degrees(mean_rad)), turn_rad - mean_rad


def turned(planes: FloatArray, turn_rad: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    """A vector's x and y parts in a frame that is turned clockwise, seen from above."""
    along_x, along_y = planes
    if turn_rad is None:
        return along_x, along_y
    cos, sin = np.cos(turn_rad), np.sin(turn_rad)
    return cos * along_x - sin * along_y, sin * along_x + cos * along_y


def as_mounted(
    sensor: Sensor, planes: FloatArray, mean_yaw_deg: float, turn_rad: FloatArray | None
) -> FloatArray:
    """What a sensor reads of a vector (2, samples) in the planes of the mean yaw."""
    seen = turned(planes, turn_rad if sensor.frame == "nacelle" else None)
    return np.asarray(sensor_directions([sensor], mean_yaw_deg)[0] @ seen)


def held_at_mean_yaw(
    sensors: Sequence[Sensor], values: FloatArray, zeros: FloatArray, turn_rad: FloatArray
) -> FloatArray:
    """What the nacelle's sensors would have read had they not turned with it.

    A zero that cannot be trusted is not turned, or it would become motion. An axis that has no
    partner cannot be turned, and stays as it is.
    """
    instruments: dict[object, list[int]] = defaultdict(list)
    for row, sensor in enumerate(sensors):
        if sensor.frame == "nacelle":
            instruments[sensor.kind, sensor.z_m, sensor.high_pass_hz].append(row)
    held = values.copy() if instruments else values
    for rows in instruments.values():
        axes = [sensors[row] for row in rows]
        directions = sensor_directions(axes, 0.0) / [[axis.gain] for axis in axes]
        if np.linalg.matrix_rank(directions, rtol=0.1) < 2:
            continue
        at_rest = [
            [zeros[row] if axis.gives_steady_load else values[row].mean()]
            for row, axis in zip(rows, axes, strict=True)
        ]
        planes = np.linalg.pinv(directions) @ (values[rows] - at_rest)
        held[rows] += directions @ (np.array(turned(planes, -turn_rad)) - planes)
    return held


def nacelle_moments(
    estimate: Estimate, turn_rad: FloatArray | None
) -> list[FloatArray] | list[Combination]:
    """Fore-aft and side-side. The few coordinates are turned, not the many nodes."""
    along_x, along_y = estimate.moments(0), estimate.moments(1)
    if turn_rad is None:
        return [along_x, replace(along_y, weights=-along_y.weights)]
    motions = estimate.coordinates.motions[..., : len(turn_rad)]
    values = np.concatenate([motions, np.ones((2, 1, len(turn_rad)))], axis=1)
    cos, sin = np.cos(turn_rad), np.sin(turn_rad)
    return [
        weights @ (values * np.array(shares)[:, None]).reshape(-1, len(turn_rad))
        for weights, shares in (
            (np.hstack([along_x.weights, -along_y.weights]), (cos, sin)),
            (np.hstack([-along_x.weights, -along_y.weights]), (sin, cos)),
        )
    ]
