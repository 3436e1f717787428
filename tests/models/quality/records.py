"""A simulated record for each kind of layout, and the mudline DELs after screening."""

from functools import cache

from benchmarks.accuracy_records import (
    ACCELEROMETERS,
    DISPLACEMENTS_AND_ROTATIONS,
    RATE_HZ,
    THREE_LEVELS,
    sensors_at,
)
from benchmarks.quality import mudline_dels
from mudline.models.conditions import Conditions
from mudline.models.expansion import build_expander
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW

LAYOUTS = {
    "accelerometers": (sensors_at(ACCELEROMETERS, THREE_LEVELS), "interface-load"),
    "displacements": (sensors_at(DISPLACEMENTS_AND_ROTATIONS, THREE_LEVELS), "multiband"),
}


@cache
def _simulated(sensors, seed, weather):
    conditions = Conditions(**{"wind_speed_m_s": 12, "state": "production"} | dict(weather))
    return simulate_record(IEA_15MW, sensors, conditions, seed, 300, RATE_HZ).values


def record(layout, seed=0, **weather):
    """An expander and a fresh copy of a record, for a layout's name or for any sensors."""
    sensors, estimator = LAYOUTS.get(layout, (layout, "interface-load"))
    values = _simulated(sensors, seed, tuple(weather.items())).copy()
    return build_expander(IEA_15MW, sensors, estimator), values


def del_change(screening, expander, clean):
    change = mudline_dels(screening.expander, screening.values) / mudline_dels(expander, clean)
    return abs(change - 1).max()


def found(screening):
    return {(flag.channel, flag.kind, flag.action) for flag in screening.flags}
