"""The conditions of many records or SCADA intervals, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.conditions import STATES, Conditions

# A rotor either runs, which loads the tower and damps it, or is parked.
RUNNING, PARKED = range(2)
PRODUCTION, IDLING, STARTUP, SHUTDOWN = map(
    STATES.index, ("production", "idling", "startup", "shutdown")
)
REGIME_OF_STATE: IntArray = np.array(
    [RUNNING if row in (PRODUCTION, STARTUP, SHUTDOWN) else PARKED for row in range(len(STATES))]
)
# A state's own row, except that all the parked ones share that of idling.
STATE_GROUPS: IntArray = np.where(REGIME_OF_STATE == PARKED, IDLING, np.arange(len(STATES)))
WIND_NODES_M_S: FloatArray = np.arange(41.0)
# A cell is a state and a bin of wind speed.
WIND_BIN_M_S, WIND_BIN_COUNT = 2.0, 20
CELL_COUNT = len(STATES) * WIND_BIN_COUNT
INTERVAL_S = 600.0

_PRODUCING_WIND_M_S = (3.0, 25.0)
_FEATHERED_DEG = 45.0
_SLOWEST_RUNNING_RPM = 3.0


@dataclass(frozen=True, eq=False)
class Exposure:
    """One value per interval, in time order. NaN is unknown; `state` indexes `STATES`."""

    start_s: FloatArray
    duration_s: FloatArray
    state: FloatArray
    wind_speed_m_s: FloatArray
    wind_std_m_s: FloatArray
    yaw_deg: FloatArray
    hs_m: FloatArray
    tp_s: FloatArray
    wave_direction_deg: FloatArray
    water_level_m: FloatArray
    rotor_speed_rpm: FloatArray
    pitch_deg: FloatArray

    @classmethod
    def of(
        cls, start_s: Sequence[float], duration_s: Sequence[float], each: Sequence[Conditions]
    ) -> "Exposure":
        states = [one.state and STATES.index(one.state) for one in each]
        numbers = [[getattr(one, field.name) for one in each] for field in fields(cls)[3:]]
        return cls(*np.array([start_s, duration_s, states, *numbers], dtype=np.float64))

    @property
    def columns(self) -> FloatArray:
        """Shaped (fields, intervals)."""
        return np.array(list(vars(self).values()))

    @classmethod
    def joined(cls, parts: Sequence["Exposure"]) -> "Exposure":
        return cls(*np.hstack([part.columns for part in parts]))

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, rows: slice | BoolArray | IntArray) -> "Exposure":
        return Exposure(*(column[rows] for column in vars(self).values()))

    def covered_by(self, others: "Exposure") -> "Exposure":
        """The intervals that the others overlap, each shortened to the time that they share."""
        edges_s = np.column_stack([others.start_s, others.start_s + others.duration_s]).ravel()
        covered_s = np.cumsum(np.column_stack([0 * others.duration_s, others.duration_s]))
        ends_s = [self.start_s, self.start_s + self.duration_s]
        shared_s = np.diff(np.interp(ends_s, np.maximum.accumulate(edges_s), covered_s), axis=0)[0]
        return replace(self, duration_s=shared_s)[shared_s >= 1]

    def in_ten_minutes(self) -> "Exposure":
        """Intervals that start in the same ten minutes of the clock, as one."""
        _, firsts, slots = np.unique(
            self.start_s // INTERVAL_S, return_index=True, return_inverse=True
        )
        if len(firsts) == len(self):
            return self

        def mean(values: FloatArray) -> FloatArray:
            weights = self.duration_s * ~np.isnan(values)
            total = np.bincount(slots, weights)
            return np.bincount(slots, weights * np.nan_to_num(values)) / np.where(
                total, total, np.nan
            )

        means = {name: mean(column) for name, column in vars(self).items()}
        for name in ("yaw_deg", "wave_direction_deg"):
            radians = np.radians(getattr(self, name))
            means[name] = np.degrees(np.arctan2(mean(np.sin(radians)), mean(np.cos(radians))))
        between = mean((self.wind_speed_m_s - means["wind_speed_m_s"][slots]) ** 2)
        means["wind_std_m_s"] = np.sqrt(mean(self.wind_std_m_s**2) + between)
        shares = np.array([mean(1.0 * (self.state == row)) for row in range(len(STATES))])
        means["state"] = np.where(shares.any(axis=0), shares.argmax(axis=0), np.nan)
        timing = {
            "start_s": self.start_s[firsts],
            "duration_s": np.bincount(slots, self.duration_s),
        }
        return Exposure(*np.array(list((means | timing).values())))

    def state_rows(self) -> IntArray:
        """The states; where none is given, what the pitch, rotor speed or wind suggest."""
        lowest, highest = _PRODUCING_WIND_M_S
        runs = (self.wind_speed_m_s >= lowest) & (self.wind_speed_m_s <= highest)
        runs = np.where(np.isnan(self.pitch_deg), runs, self.pitch_deg < _FEATHERED_DEG)
        speed_rpm = self.rotor_speed_rpm
        runs = np.where(np.isnan(speed_rpm), runs, speed_rpm >= _SLOWEST_RUNNING_RPM)
        implied = np.where(runs, PRODUCTION, IDLING)
        return np.where(np.isnan(self.state), implied, self.state).astype(np.int64)

    def regimes(self) -> IntArray:
        return REGIME_OF_STATE[self.state_rows()]

    def cells(self) -> IntArray:
        bins = np.minimum(self.wind_speed_m_s // WIND_BIN_M_S, WIND_BIN_COUNT - 1)
        return self.state_rows() * WIND_BIN_COUNT + bins.astype(np.int64)

    def held_yaw_deg(self) -> FloatArray:
        """An unknown yaw is the last known one, or else the first, so that it makes no cycle."""
        known = np.flatnonzero(~np.isnan(self.yaw_deg))
        if not len(known):
            return np.zeros(len(self))
        last = np.searchsorted(known, np.arange(len(self)), side="right") - 1
        return self.yaw_deg[known[np.maximum(last, 0)]]


def between_nodes(values: FloatArray, nodes: FloatArray) -> tuple[IntArray, FloatArray]:
    """For linear interpolation: the node below each value, and the share of the next one."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    below = np.minimum(position.astype(np.int64), len(nodes) - 2)
    return below, position - below


def wind_weights(wind_m_s: FloatArray, reach_m_s: float = 1.2) -> FloatArray:
    """How much each record says about each wind node, at most 1: (nodes, records).

    The tails never vanish, so the nearest records speak for a wind speed that has none.
    """
    return np.asarray((1 + ((WIND_NODES_M_S[:, None] - wind_m_s) / reach_m_s) ** 2) ** -2)


def mean_by_wind(wind_m_s: FloatArray, values: FloatArray) -> FloatArray:
    """The local mean of `values` (records, ...) at each wind node."""
    weights = wind_weights(wind_m_s)
    return np.tensordot(weights / weights.sum(axis=1, keepdims=True), values, axes=1)
