"""The errors of wiring and units that installers make, each with the matrix that undoes it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor, SensorKind
from mudline.models.quality.flags import FlagKind
from mudline.models.units import GRAVITY_M_S2

Rows = tuple[int, ...]

_UNIT_FACTORS: dict[SensorKind, dict[float, str]] = {
    "displacement": {1e3: "m and mm"},
    "rotation": {1e3: "rad and mrad", math.degrees(1): "rad and degrees"},
    "acceleration": {1e3: "g and mg", GRAVITY_M_S2: "g and m/s2"},
    "strain": {1e6: "strain and microstrain"},
    "moment": {1e3: "Nm and kNm", 1e6: "Nm and MNm"},
}


@dataclass(frozen=True)
class InstallationError:
    """`correction` turns the readings of all channels into what they should have been."""

    rows: Rows
    kind: FlagKind
    description: str
    correction: FloatArray


def families(sensors: Sequence[Sensor], rows: Rows) -> list[Rows]:
    """Channels that fail together: each alone, an instrument, a level, and all of one kind."""
    members: dict[object, list[int]] = defaultdict(list)
    for row in rows:
        sensor = sensors[row]
        for family in (("row", row), (sensor.kind, sensor.z_m), sensor.z_m, sensor.kind):
            members[family].append(row)
    return sorted({tuple(group) for group in members.values() if len(group) < len(rows)})


def likely_errors(sensors: Sequence[Sensor], rows: Rows) -> Iterator[InstallationError]:
    for family in families(sensors, rows):
        if swap := _swap(sensors, family):
            yield swap
        kinds = {sensors[row].kind for row in family}
        yield _rescale(sensors, family, -1.0, "reads with the sign reversed")
        for factor, units in _UNIT_FACTORS[kinds.pop()].items() if len(kinds) == 1 else ():
            for size, wrong in (("large", factor), ("small", 1 / factor)):
                description = f"reads {factor:.4g} times too {size}, as if {units} were confused"
                yield _rescale(sensors, family, wrong, description)


def turns(sensors: Sequence[Sensor], rows: Rows, angle_rad: float) -> list[FloatArray]:
    """For each instrument with an x and a y axis, the matrix that turns its readings."""
    axes: dict[object, list[int]] = defaultdict(list)
    for row in rows:
        sensor = sensors[row]
        if sensor.axis:
            axes[sensor.kind, sensor.z_m, sensor.frame].append(row)
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    matrices = []
    for pair in axes.values():
        if sorted(sensors[row].axis or "" for row in pair) == ["x", "y"]:
            ratio = sensors[pair[1]].gain / sensors[pair[0]].gain
            matrices.append(np.eye(len(sensors)))
            matrices[-1][np.ix_(pair, pair)] = [[cos, sin * ratio], [-sin / ratio, cos]]
    return matrices


def _swap(sensors: Sequence[Sensor], family: Rows) -> InstallationError | None:
    """Both axes of every instrument in the family exchanged, if it consists of such pairs."""
    order = list(range(len(sensors)))
    for first, second in combinations(family, 2):
        one, other = sensors[first], sensors[second]
        if (one.kind, one.z_m) == (other.kind, other.z_m):
            order[first], order[second] = order[second], order[first]
    if any(order[row] == row or order[order[row]] != row for row in family):
        return None
    description = "holds the readings of the other axis at its height"
    return InstallationError(family, "swapped_axes", description, np.eye(len(sensors))[order])


def _rescale(
    sensors: Sequence[Sensor], family: Rows, wrong: float, description: str
) -> InstallationError:
    factors = np.ones(len(sensors))
    factors[list(family)] = 1 / wrong
    return InstallationError(family, "wrong_scale", description, np.diag(factors))
