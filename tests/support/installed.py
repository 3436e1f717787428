"""Simulated records of a turbine that is not as drawn, from sensors that have errors."""

from functools import cache

import numpy as np

from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from tests.support.records import as_parquet

RATE_HZ, DURATION_S, SOIL_FACTOR = 5, 300, 0.3
SENSORS = tuple(
    Sensor(channel=f"a{axis}{z_m}", kind="acceleration", z_m=z_m, axis=axis, unit="m/s2")
    for z_m in (15, 75, 135)
    for axis in "xy"
)
DEFINITION = {
    "model": "iea-15mw",
    "sensors": [sensor.model_dump(exclude_defaults=True) for sensor in SENSORS],
}
GAINS = np.array([1.02, 0.99, 0.98, 1.01, 1.0, 1.0])
TURNS_DEG = np.repeat([5.0, -4.0, -1.0], 2)
ZEROS = np.array([0.1, -0.05, 0.02, 0.08, -0.1, 0.03])
DRIFTS_PER_KELVIN = np.array([8e-4, -6e-4, 0, 0, 0, 0])
YAW_OFFSET_DEG = 5.0


def conditions_of(step):
    """As SCADA reports them, so the yaw lacks its offset."""
    return Conditions(
        wind_speed_m_s=7 + step * 5 % 14,
        state="production",
        yaw_deg=step * 137 % 360,
        temperature_c=2 + step * 7 % 20,
    )


@cache
def true_readings(step, sensors=SENSORS, soil_factor=SOIL_FACTOR):
    reported = conditions_of(step)
    true = reported.model_copy(update={"yaw_deg": reported.yaw_deg + YAW_OFFSET_DEG})
    model = IEA_15MW.with_soil_factor(soil_factor)
    return simulate_record(model, sensors, true, step, DURATION_S, RATE_HZ).values


def logged_readings(step):
    turned = tuple(
        sensor.model_copy(update={"x_heading_deg": 180 + turn_deg})
        for sensor, turn_deg in zip(SENSORS, TURNS_DEG.tolist(), strict=True)
    )
    zeros = ZEROS + DRIFTS_PER_KELVIN * (conditions_of(step).temperature_c - 10)
    return true_readings(step, turned) / GAINS[:, None] + zeros[:, None]


@cache
def logged_file(step):
    channels = {
        sensor.channel: row for sensor, row in zip(SENSORS, logged_readings(step), strict=True)
    }
    return as_parquet({"time": np.arange(RATE_HZ * DURATION_S) / RATE_HZ, **channels})


def scada_file(starts):
    rows = [
        f"{start},{each.wind_speed_m_s},{each.yaw_deg},production,{each.temperature_c}"
        for start, each in zip(starts, map(conditions_of, range(len(starts))), strict=True)
    ]
    return "\n".join(["time,wind_speed,yaw,state,temperature_c", *rows, ""])
