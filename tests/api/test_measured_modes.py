import numpy as np
import pytest

from benchmarks.modes import NACELLE_SENSORS, RATE_HZ, SAMPLES, TRUTH, oscillating
from tests.support.records import as_parquet

MODES = "/turbines/A01/modes"
DAY = 144


def send(harness, step, truth=TRUTH, **conditions):
    x, y = 0.02 * oscillating(step, truth)
    content = as_parquet({"time": np.arange(SAMPLES) / RATE_HZ, "x": x, "y": y})
    return harness.post(content, step, **conditions).headers["Location"]


def define(harness):
    harness.define(sensors=[each.model_dump(exclude_unset=True) for each in NACELLE_SENSORS])


def test_the_modes_are_followed_by_state_with_the_tide_taken_out(mudline):
    define(mudline)
    empty = mudline.get(MODES)["modes"]
    assert [mode["label"] for mode in empty] == list(TRUTH)
    assert empty[0]["frequency_hz"] is None and "no record" in empty[0]["reason"]
    send(mudline, 0, state="production", yaw=0)
    at_high_water = send(mudline, DAY, state="production", yaw=0, water_level=3)
    send(mudline, DAY + 1, TRUTH | {"SS 2": (1.05, 0.01)}, state="idling", yaw=0)
    mudline.work()

    view = mudline.get(MODES)
    for mode in view["modes"]:
        assert (mode["state"], mode["records"]) == ("production", 2)
        assert mode["frequency_hz"] == pytest.approx(TRUTH[mode["label"]][0], rel=0.03)
    second = [step for step in view["history"] if step["label"] == "SS 2"]
    assert [step["state"] for step in second] == ["production", "idling", "production"]
    assert [step["frequency_hz"] for step in second] == pytest.approx([0.96, 1.05, 0.96], rel=0.006)
    per_metre = empty[3]["frequency_per_metre_of_tide_hz"] / empty[3]["model_frequency_hz"]
    as_read_hz = mudline.get(at_high_water)["modes"][3]["frequency_hz"]
    assert per_metre < 0
    assert second[2]["frequency_hz"] == pytest.approx(as_read_hz / (1 + 3 * per_metre))
    assert view["modes"][3]["damping_ratio"] == pytest.approx(0.01, rel=0.4)
    assert view["warnings"] == []

    idling = mudline.get(MODES, state="idling", interval="record")
    assert idling["modes"][3]["frequency_hz"] == pytest.approx(1.05, rel=0.006)
    assert {step["start"] for step in idling["history"]} == {"2026-01-02T00:10:00Z"}
    assert mudline.get(MODES, to="2026-01-02T00:00:00Z")["modes"][0]["records"] == 1
    by_month = mudline.client.get(MODES, params={"format": "csv", "interval": "month"})
    assert len(by_month.text.splitlines()) == 1 + 4 * 2


def test_a_mode_that_does_not_show_has_a_reason(embedded):
    define(embedded)
    send(embedded, 0, {label: TRUTH[label] for label in ("FA 1", "SS 1")})
    embedded.work()
    view = embedded.get(MODES)
    assert [mode["frequency_hz"] is None for mode in view["modes"]] == [False, False, True, True]
    assert "shown it clearly" in view["modes"][2]["reason"]
    assert view["warnings"] == []


def test_sensors_on_the_tower_warn_of_a_missing_yaw(embedded):
    embedded.define()
    embedded.send(0)
    embedded.work()
    assert "no yaw" in embedded.get(MODES)["warnings"][0]
