"""One record against another program's true moments, counted by another library."""

import json
import re

import pyarrow.parquet
import pytest
import rainflow

from tests.support.shared_data import DATA

RECORD = DATA / "campaign" / "record.parquet"
STATED = {"sample_rate": 20, "yaw": 0, "water_level": -1.86}
SENSORS = [
    {
        "channel": f"acc{axis}_{z_m}",
        "kind": "acceleration",
        "z_m": z_m,
        "axis": axis,
        "unit": "m/s2",
    }
    for z_m in (20, 60, 80)
    for axis in "xy"
]


def true_del_nm(moments_nm):
    cycles = rainflow.count_cycles(moments_nm.to_numpy().astype(float))
    return (sum(count * range_nm**5 for range_nm, count in cycles) / 600) ** (1 / 5)


def test_accelerometers_give_the_true_moments_from_the_soil_to_the_tower(embedded):
    embedded.put("/models/built", json.loads((DATA / "campaign/model_as_built.json").read_text()))
    embedded.put("/turbines/A01", {"model": "built", "sensors": SENSORS})
    address = embedded.post(RECORD.read_bytes(), 0, sample_rate=20, yaw=0).headers["Location"]
    embedded.work()
    sections = {section["z_m"]: section for section in embedded.get(address)["sections"]}
    truth = pyarrow.parquet.read_table(RECORD)
    for z_m in (-32, -20, 0, 20, 60):
        section = sections[z_m]
        assert section["del_fa_nm"] == pytest.approx(true_del_nm(truth[f"my_{z_m}"]), rel=0.03)
        assert section["del_ss_nm"] == pytest.approx(true_del_nm(truth[f"mx_{z_m}"]), rel=0.05)


def test_on_the_wrong_soil_the_damage_says_so_and_its_interval_holds_the_truth(embedded):
    built = json.loads((DATA / "campaign/model_as_built.json").read_text())
    softer = [
        each | {"stiffness_n_per_m2": each["stiffness_n_per_m2"] / 2} for each in built["soil"]
    ]
    for name, model in (("built", built), ("drawn", built | {"soil": softer})):
        embedded.put(f"/models/{name}", model)
        embedded.put(f"/turbines/{name}", {"model": name, "sensors": SENSORS})
        embedded.post(RECORD.read_bytes(), 0, name, **STATED)
    embedded.put("/turbines/tide-unknown", {"model": "built", "sensors": SENSORS})
    embedded.post(RECORD.read_bytes(), 0, "tide-unknown", sample_rate=20, yaw=0)
    embedded.work()

    def mudline_of(name):
        damage = embedded.get(f"/turbines/{name}/damage")
        (section,) = (each for each in damage["sections"] if each["z_m"] == -20)
        return section, [text for text in damage["warnings"] if "disagrees" in text]

    (true, no_warnings), (once, (warning,)) = mudline_of("built"), mudline_of("drawn")
    assert no_warnings == mudline_of("tide-unknown")[1] == []
    assert float(re.search(r"soil stiffness is (\S+) times", warning)[1]) == pytest.approx(2, 0.15)
    low, high = once["damage_interval"]
    assert low < once["damage"] < 0.8 * true["damage"] < true["damage"] < high
    # The errors are shared, so more records make the total no surer.
    embedded.post(RECORD.read_bytes(), 200, "drawn", **STATED)
    embedded.work()
    assert mudline_of("drawn")[0]["stress_log_std"] == pytest.approx(once["stress_log_std"])


def test_a_nacelle_sensor_warns_of_the_thrust_only_where_no_leader_supplies_it(embedded):
    embedded.put("/models/oc3", json.loads((DATA / "campaign/model_as_built.json").read_text()))
    embedded.put("/turbines/leader", {"model": "oc3", "sensors": SENSORS})
    nacelle = [each | {"frame": "nacelle"} for each in SENSORS[-2:]]
    embedded.put("/turbines/A01", {"model": "oc3", "sensors": nacelle, "leaders": ["leader"]})

    def too_low():
        embedded.work()
        warnings = embedded.get("/turbines/A01/damage")["warnings"]
        return [text for text in warnings if "too low" in text]

    embedded.post(RECORD.read_bytes(), 0, "A01", wind_speed=12, **STATED)
    assert len(too_low()) == 1
    embedded.post(RECORD.read_bytes(), 0, "leader", wind_speed=12, **STATED)
    assert too_low() == []
    embedded.post(RECORD.read_bytes(), 200, "A01", **STATED)  # No wind speed, so no thrust.
    (warning,) = too_low()
    assert "no steady load" in warning
    assert warning.endswith(": 1")
