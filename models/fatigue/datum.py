"""What a record's mean moments were worked out from.

No sensor's zero is known exactly, so the means are off by a constant. That does no harm while it
stays the same, but it changes with the set of channels and with their definitions. A record
therefore keeps its channels' means, from which the true step to another record can be found.
"""

import struct
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray, IntArray, SingleArray

# The steady moments up a tower are those of a top force, a top moment and a current.
SHAPES = 3
# The state of a channel's mean. An unsettled channel's zero jumped during the record.
SOUND, UNSETTLED, MISSING = range(3)
# The key of moments that rest on no sensor, or whose sensors were not noted.
ABSOLUTE = b"absolute"
# The key of means that can be compared with no other record's as they stand.
UNIQUE = bytes(8)

# A channel as defined. The readings are calibrated and in SI.
CHANNEL = np.dtype(
    [
        ("name", "<u4"),  # a checksum that finds it again in another revision
        ("definition", "<u4"),  # a checksum of all that is declared about it
        ("instrument", "u1"),
        ("direction", "<f4", 2),  # its share of the moments about north and east
        ("per_load", "<f4", 3),  # under a usual step of top force and top moment; doubt from soil
        ("own_drift", "<f4"),  # standard deviations of the change of its zero between records
        ("shared_drift", "<f4"),  # the same for all of an instrument, like a ring's expansion
        ("jump", "<f4"),  # the same, if it is knocked or replaced
        ("weights", "<f4", (2, SHAPES)),  # from a reading to the shapes' shares, north and east
    ]
)
# A channel in one record; gain·(reading - offset) is its calibrated mean.
MEAN = np.dtype([("reading", "<f8"), ("offset", "<f8"), ("gain", "<f4"), ("state", "u1")])

_HEADER = struct.Struct("<8sH")


@dataclass(frozen=True, eq=False)
class SteadyReadings:
    """The means of all channels that read a steady load, and the estimator's use of them.

    Records with the same `key` share their unknown constant.
    """

    key: bytes = ABSOLUTE
    channels: NDArray[np.void] = field(default_factory=lambda: np.empty(0, CHANNEL))
    means: NDArray[np.void] = field(default_factory=lambda: np.empty(0, MEAN))
    shapes_nm: SingleArray = field(default_factory=lambda: np.empty((SHAPES, 0), np.float32))


@dataclass(frozen=True, eq=False)
class Datum:
    """A record's readings, with shapes at each location, and its mean moments (2, locations).

    The two rows are the moments that stress the points to the north and to the east.
    """

    readings: SteadyReadings
    level_nm: SingleArray

    @cached_property
    def rank(self) -> int:
        """How many channels it rests on."""
        return int(np.count_nonzero(self.readings.means["state"] != MISSING))

    def taken_at(self, locations: IntArray, key: bytes) -> "Datum":
        readings = self.readings
        shapes_nm = readings.shapes_nm
        if len(readings.channels):
            shapes_nm = shapes_nm[:, locations]
        moved = SteadyReadings(key, readings.channels, readings.means, shapes_nm)
        return Datum(moved, self.level_nm[:, locations])

    def to_bytes(self) -> bytes:
        readings = self.readings
        arrays = (readings.channels, readings.means, readings.shapes_nm, self.level_nm)
        header = _HEADER.pack(readings.key, len(readings.channels))
        return header + b"".join(array.tobytes() for array in arrays)

    @classmethod
    def read(cls, data: bytes, offset: int, locations: int) -> tuple["Datum", int]:
        """The datum that starts at `offset`, and where it ends."""
        key, count = _HEADER.unpack_from(data, offset)
        offset += _HEADER.size
        arrays: list[NDArray[Any]] = []
        shapes = SHAPES * locations if count else 0
        for kind, size in (
            (CHANNEL, count),
            (MEAN, count),
            (np.dtype("<f4"), shapes),
            (np.dtype("<f4"), 2 * locations),
        ):
            arrays.append(np.frombuffer(data, kind, size, offset))
            offset += arrays[-1].nbytes
        channels, means, shapes_nm, level_nm = arrays
        readings = SteadyReadings(key, channels, means, shapes_nm.reshape(SHAPES, -1))
        return cls(readings, level_nm.reshape(2, -1)), offset


@lru_cache(maxsize=2)
def mean_weights(samples: int) -> FloatArray:
    """Tapered, as a plain mean of accelerations holds the change of speed between the ends."""
    weights = (1 - np.linspace(-1, 1, samples + 2)[1:-1] ** 2) ** 2
    return np.asarray(weights / weights.sum())
