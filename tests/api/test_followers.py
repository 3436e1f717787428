from contextlib import closing
from functools import cache

import numpy as np
import pytest

from mudline.api.examples import MODEL
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.models.structure import StructureModel
from mudline.service.definitions.turbine import Turbine
from mudline.service.loads.farm import inference, teaching
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import as_parquet, start_time

RATE_HZ, DURATION_S = 5, 300
SENSORS = [
    {"channel": f"{axis}{z_m}", "kind": "acceleration", "z_m": z_m, "axis": axis, "unit": "m/s2"}
    for z_m in (20, 60, 95)
    for axis in "xy"
]
LEADER = {"model": "small", "sensors": SENSORS, "fatigue": {"points": 8}}
FOLLOWER = LEADER | {"sensors": [], "leaders": ["L"]}
# In steps of ten minutes from the first of January, so the last two are in February.
STEPS = (0, 1, 2, 3, 31 * 144, 31 * 144 + 1)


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


def farm(mudline):
    mudline.put("/models/small", MODEL)
    mudline.put("/turbines/L", LEADER)
    mudline.put("/turbines/F", FOLLOWER)
    return mudline


def entry(mudline, name):
    return next(each for each in mudline.get("/turbines")["turbines"] if each["id"] == name)


def test_a_follower_is_labelled_honest_while_behind_and_the_same_in_any_order(mudline, tmp_path):
    farm(mudline)
    send_scada(mudline, "F", STEPS[4:])
    untaught = mudline.get("/turbines/F/damage")
    assert (untaught["source"], untaught["critical"]) == ("inferred", None)
    assert "Nothing can be inferred" in " ".join(untaught["warnings"])
    lead(mudline, [3, 2])
    assert mudline.get("/turbines/F/damage")["pending"] == entry(mudline, "F")["pending"] == 2
    mudline.work()
    early = entry(mudline, "F")["critical"]
    send_scada(mudline, "F", STEPS[:4])
    mudline.get("/turbines/F/damage")
    lead(mudline, [1, 0])
    mudline.work()
    damage, life = mudline.get("/turbines/F/damage"), mudline.get("/turbines/F/lifetime")
    assert (damage["pending"], damage["records"], damage["monitored_s"]) == (0, 6, 6 * DURATION_S)
    assert entry(mudline, "F")["critical"] == damage["critical"] != early
    assert life["source"] == entry(mudline, "F")["source"] == "inferred"
    assert max(each["measured_damage"] for each in life["sections"]) > 0
    series = mudline.get("/turbines/F/damage/series", interval="day")["series"]
    assert [step["records"] for step in series] == [4, 2]
    assert series[-1]["cumulative_damage"] == pytest.approx(damage["critical"]["damage"], rel=1e-9)

    # On the leader's model and in its weather, the leader's own damage is in the interval.
    twin = mudline.get("/turbines/F/damage", to=start_time(4))["sections"][2]
    measured = mudline.get("/turbines/L/damage")["sections"][2]
    assert (twin["damage"] / measured["damage"]) ** 0.2 == pytest.approx(1, abs=0.08)
    assert twin["damage_interval"][0] < measured["damage"] < twin["damage_interval"][1]

    with closing(open_service(Settings(data=tmp_path / "in order"))) as service:
        other = farm(Harness(service))
        lead(other, STEPS[:4])
        send_scada(other, "F", STEPS)
        other.work()
        assert other.get("/turbines/F/damage") == damage


def test_a_seasoned_leaders_newest_records_leave_its_followers_alone(embedded, monkeypatch):
    monkeypatch.setitem(teaching.RECORDS_TO_WAIT, "month", 2)
    send_scada(farm(embedded), "F", STEPS)
    lead(embedded, [0, 1, STEPS[4]])
    embedded.work()
    before = embedded.get("/turbines/F/damage")
    assert before["inference"]["leaders"][0]["records"] == 2

    def jobs_after(step):
        lead(embedded, [step])
        keys = []
        while job := embedded.skip_delays() or embedded.claim():
            keys.append(job.key)
            embedded.run(job)
        return keys

    assert "F" not in jobs_after(STEPS[5])
    assert embedded.get("/turbines/F/damage") == before
    assert "F" in jobs_after(2)


def test_a_leaders_gap_is_inferred_and_its_records_are_not_counted_twice(embedded, monkeypatch):
    monkeypatch.setattr(inference, "FEWEST_OWN_RECORDS", 4)
    lead(farm(embedded), STEPS[:4])
    send_scada(embedded, "L", range(4))
    embedded.work()
    assert embedded.get("/turbines/L/lifetime")["critical"]["inferred_damage"] == 0
    send_scada(embedded, "L", range(4, 8))
    life = embedded.get("/turbines/L/lifetime")
    critical = life["critical"]
    assert critical["inferred_damage"] == pytest.approx(critical["filled_scada_damage"])
    assert "is inferred from the records of L" in " ".join(life["warnings"])
    assert embedded.get("/turbines/L/damage")["source"] == "measured"
    for step in range(4, 8):
        embedded.post(record(step - 4), step, "L")
    embedded.work()
    later = embedded.get("/turbines/L/lifetime")["critical"]
    missed = later["measured_damage"] - critical["measured_damage"]
    assert later["inferred_damage"] == 0
    assert (critical["inferred_damage"] / missed) ** 0.2 == pytest.approx(1, abs=0.06)
