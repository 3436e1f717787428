"""Bringing channels whose clocks differ onto one time axis."""

import math
from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.sensors import Sensor

# Lagrange's interpolation over this many samples each way is within 0.4 % up to half of Nyquist.
_REACH = 6
_NODES = np.arange(1 - _REACH, _REACH + 1)
_OTHER_NODES = np.array([np.delete(_NODES, index) for index in range(len(_NODES))])


def aligned(sensors: Sequence[Sensor], values: FloatArray, sample_rate_hz: float) -> FloatArray:
    """The readings (sensors, samples) with each `clock_offset_s` taken out.

    Outside `shared_samples`, a shifted channel is only a reflection of itself.
    """
    if not any(sensor.clock_offset_s for sensor in sensors):
        return values
    return np.array(
        [
            _advanced(row, sensor.clock_offset_s * sample_rate_hz)
            for sensor, row in zip(sensors, values, strict=True)
        ]
    )


def shared_samples(sensors: Sequence[Sensor], samples: int, sample_rate_hz: float) -> slice:
    """The part of the `aligned` readings that every channel has recorded."""
    shifts = [round(sensor.clock_offset_s * sample_rate_hz) for sensor in sensors]
    first, end = -min(0, *shifts), samples - max(0, *shifts)
    if end - first < max(samples / 2, 2):
        raise InvalidInputError(
            f"a record of {samples / sample_rate_hz:g} s is too short for the sensors' "
            "clock_offset_s: the channels share less than half of it"
        )
    return slice(first, end)


def _advanced(values: FloatArray, shift: float) -> FloatArray:
    """values[index + shift]"""
    if not shift:
        return values
    whole = math.floor(shift)
    weights = np.prod((shift - whole - _OTHER_NODES) / (_NODES[:, None] - _OTHER_NODES), axis=1)
    margin = abs(whole) + _REACH
    padded = np.pad(values, margin, mode="reflect", reflect_type="odd")
    return np.correlate(padded, weights)[margin + whole + _NODES[0] :][: len(values)]
