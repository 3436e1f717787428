"""The channels at one height, taken together as the motion towards north and east."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.operator_cache import KEPT_TURBINES

# The loads at the top take up four. Over twelve would cost time and tell little.
FEWEST_COMPONENTS, MOST_COMPONENTS = 5, 12
# How far off an installation usually is: each axis's gain and direction, and the heading of all.
_AXIS_ERROR, _HEADING_ERROR_RAD = 0.015, np.radians(4.0)
_LEAST_SECOND_DIRECTION = 0.3


@dataclass(frozen=True, eq=False)
class Stations:
    """`combination` (components, channels) gives one or two components for each station.

    Any error in a station's gains and headings mixes its own components. Error number k adds
    component `sources[k]` to component `targets[k]`, and `precision` is the errors' prior.
    `places` names each component's station, and `turning` lists the first of each pair of
    components that turns with the nacelle.
    """

    combination: FloatArray
    places: tuple[tuple[str, float], ...]
    targets: IntArray
    sources: IntArray
    precision: FloatArray
    turning: tuple[int, ...]

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(kind for kind, _ in self.places)

    def undoing_yaw(self, yaw_deg: float) -> FloatArray:
        """The matrix that turns the nacelle's components into those at a yaw of zero."""
        cosine, sine = np.cos(np.radians(yaw_deg)), np.sin(np.radians(yaw_deg))
        matrix = np.eye(len(self.kinds))
        for first in self.turning:
            matrix[first : first + 2, first : first + 2] = [[cosine, sine], [-sine, cosine]]
        return matrix


@lru_cache(maxsize=KEPT_TURBINES)
def stations_of(sensors: tuple[Sensor, ...]) -> Stations:
    """Reference sensors take no part. Nacelle sensors depend on the yaw being right, so they
    take part only where those on the tower are too few."""
    on_tower = _stations(sensors, with_nacelle=False)
    return on_tower if len(on_tower.kinds) >= FEWEST_COMPONENTS else _stations(sensors, True)


def read_soil_alike(one: tuple[Sensor, ...], other: tuple[Sensor, ...]) -> bool:
    """Whether both see the same motions, as a ring still does when it loses one of four gauges.

    Where they do not, the model's errors can give them soil factors that differ twofold.
    """
    return stations_of(one).places == stations_of(other).places


def _stations(sensors: tuple[Sensor, ...], with_nacelle: bool) -> Stations:
    directions = sensor_directions(sensors, 0.0)
    combination: list[FloatArray] = []
    places: list[tuple[str, float]] = []
    errors: list[tuple[int, int]] = []
    turns: list[tuple[int, int]] = []
    turning: list[int] = []
    for rows in _spread_over_height(_channels_by_station(sensors)):
        axes, sizes, _ = np.linalg.svd(directions[rows], full_matrices=False)
        sees_both = sizes[-1] > _LEAST_SECOND_DIRECTION * sizes[0] and len(sizes) == 2
        weights = np.linalg.pinv(directions[rows]) if sees_both else axes[:, :1].T / sizes[0]
        if len(combination) + len(weights) > MOST_COMPONENTS:
            break
        if sensors[rows[0]].frame == "nacelle":
            if not (with_nacelle and sees_both):
                continue
            turning.append(len(combination))
        own = range(len(combination), len(combination) + len(weights))
        turns += [(len(errors) + 1, len(errors) + 2)] * bool(sees_both)
        errors += product(own, own)
        combination += list(weights @ np.eye(len(sensors))[rows])
        places += [(sensors[rows[0]].kind, sensors[rows[0]].z_m)] * len(weights)
    covariance = _AXIS_ERROR**2 * np.eye(len(errors))
    for turn in turns:
        covariance[np.ix_(turn, turn)] += _HEADING_ERROR_RAD**2 * np.array([[1, -1], [-1, 1]])
    targets, sources = np.array(errors, dtype=np.int64).reshape(-1, 2).T
    matrix = np.array(combination).reshape(len(places), len(sensors))
    precision = np.linalg.inv(covariance).astype(np.float64)
    return Stations(matrix, tuple(places), targets, sources, precision, tuple(turning))


def _channels_by_station(sensors: Sequence[Sensor]) -> list[list[int]]:
    """From the lowest up."""
    stations: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row, each in sorted(enumerate(sensors), key=lambda pair: pair[1].z_m):
        if not each.reference and each.axis != "z":
            coupling = each.high_pass_hz, each.high_pass_order, each.includes_gravity
            stations[each.z_m, each.kind, each.frame, each.surface, coupling].append(row)
    return list(stations.values())


def _spread_over_height(stations: list[list[int]]) -> list[list[int]]:
    """In an order whose every beginning covers the height: each next lies in the widest gap."""
    order = [0][: len(stations)]
    while len(order) < len(stations):
        order.append(max(range(len(stations)), key=lambda at: min(abs(at - to) for to in order)))
    return [stations[at] for at in order]
