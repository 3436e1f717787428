"""A small leader L and its follower F."""

from functools import cache

import numpy as np

from mudline.api.examples import MODEL
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.models.structure import StructureModel
from mudline.service.definitions.turbine import Turbine
from tests.support.records import as_parquet, start_time

RATE_HZ, DURATION_S = 5, 300
SENSORS = [
    {"channel": f"{axis}{z_m}", "kind": "acceleration", "z_m": z_m, "axis": axis, "unit": "m/s2"}
    for z_m in (20, 60, 95)
    for axis in "xy"
]
LEADER = {"model": "small", "sensors": SENSORS, "fatigue": {"points": 8}}
FOLLOWER = LEADER | {"sensors": [], "leaders": ["L"]}


def weather(step):
    return {"wind_speed": 8 + step % 4 * 3, "yaw": step % 4 * 80, "state": "production"}


@cache
def record(step):
    model, given = StructureModel.model_validate(MODEL), weather(step)
    conditions = Conditions(wind_speed_m_s=given["wind_speed"], yaw_deg=given["yaw"])
    sensors = Turbine.model_validate(LEADER).sensors
    values = simulate_record(model, sensors, conditions, step, DURATION_S, RATE_HZ).values
    channels = {sensor["channel"]: row for sensor, row in zip(SENSORS, values, strict=True)}
    return as_parquet({"time": np.arange(values.shape[1]) / RATE_HZ, **channels})


def lead(mudline, steps):
    for step in steps:
        assert mudline.post(record(step), step, "L", **weather(step)).status_code == 202


def send_scada(mudline, name, steps):
    rows = [",".join(map(str, [start_time(step), *weather(step).values()])) for step in steps]
    table = "\n".join(["time,wind_speed,yaw,state", *rows])
    url = f"/turbines/{name}/scada?interval_s={DURATION_S}"
    mudline.client.post(url, content=table).raise_for_status()


def with_follower(mudline):
    mudline.put("/models/small", MODEL)
    mudline.put("/turbines/L", LEADER)
    mudline.put("/turbines/F", FOLLOWER)
    return mudline
