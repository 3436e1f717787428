"""Sensors and simulated records for the expansion's tests."""

from functools import cache

import numpy as np

from benchmarks.accuracy_records import dels, sensors_at
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW

RATE_HZ = 20.0
ACCELEROMETERS = sensors_at(["acc"], (45, 90, 135))
DISPLACEMENTS_AND_ROTATIONS = sensors_at(["u", "r"], (45, 90, 135))
ESTIMATORS = ("interface-load", "multiband")
# The moments below -60 m are next to nothing, and multiband is far off near the top.
PILE_AND_TOWER = (IEA_15MW.node_z_m >= -60) & (IEA_15MW.node_z_m <= 105)


@cache
def simulated(sensors, yaw_deg=0.0, duration_s=300, rate_hz=RATE_HZ):
    conditions = Conditions(wind_speed_m_s=15, state="production", yaw_deg=yaw_deg)
    return simulate_record(IEA_15MW, sensors, conditions, 3, duration_s, rate_hz)


def changed(sensors, **fields):
    return tuple(sensor.model_copy(update=fields) for sensor in sensors)


def both(moments):
    return np.array([moments.fa_nm, moments.ss_nm])


def del_errors(expansion, record):
    found, true = (
        dels(both(each.moments)[:, PILE_AND_TOWER], RATE_HZ) for each in (expansion, record)
    )
    return np.abs(found / true - 1)


def assert_same(found, expected):
    assert np.abs(found - expected).max() <= 1e-7 * np.abs(expected).max()
