import json
import re
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pyarrow.parquet
import pytest

from mudline.models.conditions import Conditions
from mudline.models.fatigue import count_cycles, equivalent_range
from mudline.models.foundation import level_of
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from mudline.service.assessment.foundation.days import FOUNDATION as FOUNDATION_DAYS
from mudline.service.assessment.foundation.days import FoundationDay, FoundationDays
from mudline.service.assessment.foundation.lasting_changes import find_changes
from mudline.service.definitions.turbine import Turbine
from mudline.service.loads.snapshot import open_snapshot
from tests.support.records import CHANNELS, TURBINE, as_parquet
from tests.support.shared_data import shared_file

DAY = 144
FOUNDATION = "/turbines/A01/foundation"


@cache
def record_on(soil_factor, dead_channel=None):
    sensors = Turbine.model_validate(TURBINE).sensors
    weather = Conditions(wind_speed_m_s=12, state="production")
    model = IEA_15MW.with_soil_factor(soil_factor)
    values = simulate_record(model, sensors, weather, 1, 300, 5).values
    columns = {"time": np.arange(1500) / 5, **dict(zip(CHANNELS, values, strict=True))}
    return as_parquet(columns | ({dead_channel: np.ones(1500)} if dead_channel else {}))


def send_days(harness, soil_factors, turbine_id="A01"):
    for day, factor in enumerate(soil_factors):
        assert harness.post(record_on(factor), day * DAY, turbine_id).status_code == 202
    harness.work()


def adopt(harness, body=None, **params):
    response = harness.client.post(f"{FOUNDATION}/adopt", json=body, params=params)
    assert response.status_code == 200, response.text
    harness.work()
    return response.json()


def alarm(harness, turbine_id="A01"):
    harness.work()
    alarms = {each["id"]: each["alarms"] for each in harness.get("/turbines")["turbines"]}
    return next(
        (each["detail"] for each in alarms[turbine_id] if each["kind"] == "foundation"), None
    )


def factors(view):
    return [step["soil_factor"] for step in view["history"]]


def test_scour_is_flagged_and_adopted_from_when_it_began(mudline):
    mudline.define()
    send_days(mudline, [1, 1, 1, 0.5, 0.5, 0.5])
    before = mudline.get(FOUNDATION)
    assert factors(before) == pytest.approx([1, 1, 1, 0.5, 0.5, 0.5], rel=0.05)
    assert before["soil_factor"] == pytest.approx(0.5, rel=0.05)
    assert before["lasting_change"]
    assert before["changes"][0]["since"] == "2026-01-04T00:00:00Z"
    assert "soil stiffness -" in alarm(mudline)
    assert not mudline.get(FOUNDATION, to="2026-01-04T00:00:00Z")["lasting_change"]
    early = mudline.get("/turbines/A01/damage", to="2026-01-04T00:00:00Z")

    assert adopt(mudline)["valid_from"] == "2026-01-04T00:00:00Z"

    after = mudline.get(FOUNDATION)
    assert factors(after) == pytest.approx([2, 2, 2, 1, 1, 1], rel=0.05)
    assert after["soil_factor"] == pytest.approx(1, rel=0.01)
    assert not after["lasting_change"] and alarm(mudline) is None
    assert mudline.get("/turbines/A01/damage", to="2026-01-04T00:00:00Z") == early


def test_adopting_leaves_other_turbines_and_their_model_alone(embedded):
    model = embedded.get("/models/iea-15mw")
    embedded.put("/models/farm", model)
    embedded.define(model="farm")
    embedded.define("A02", model="farm")
    send_days(embedded, [0.5])

    first = adopt(embedded)
    assert (first["model"], first["copied_from"], first["valid_from"]) == ("A01.farm", "farm", None)
    assert embedded.get("/models/farm") == model
    assert embedded.get("/turbines/A02")["model"] == "farm"

    second = adopt(embedded, {"soil_factor": 4})
    assert (second["model"], second["copied_from"]) == ("A01.farm", None)
    assert second["model_revision"] == first["model_revision"] + 1
    assert embedded.get(FOUNDATION)["soil_factor"] == pytest.approx(0.25, rel=0.02)


def test_the_turbines_old_file_does_not_undo_an_adoption_in_silence(embedded):
    embedded.define()
    own = adopt(embedded, {"soil_factor": 0.6})["model"]
    for when in ({}, {"valid_from": "2026-02-01T00:00:00Z"}):
        refusal = embedded.client.put("/turbines/A01", json=TURBINE, params=when)
        assert refusal.status_code == 409 and repr(own) in refusal.json()["detail"]
    embedded.put("/turbines/A01", TURBINE | {"model": own, "commissioned": "2021-06-01"})
    assert embedded.get("/turbines/A01")["model"] == own
    embedded.put("/turbines/A01", TURBINE, all_time=True)
    assert embedded.get("/turbines/A01")["model"] == TURBINE["model"]


def test_adopting_keeps_a_past_change_of_sensors(embedded):
    embedded.define()
    later = TURBINE | {"sensors": TURBINE["sensors"][2:]}
    embedded.put("/turbines/A01", later, valid_from="2026-02-01T00:00:00Z")
    adopt(embedded, {"soil_factor": 0.5}, valid_from="2026-01-15T00:00:00Z")
    with open_snapshot(embedded.service.database, "A01") as snapshot:
        periods = [period.setup for period in snapshot.history.periods]
    assert [len(setup.turbine.sensors) for setup in periods] == [6, 6, 4]
    soil = [setup.model.soil_springs_n_per_m.sum() for setup in periods]
    assert np.divide(soil, soil[0]) == pytest.approx([1, 0.5, 0.5])


def test_it_says_why_when_it_cannot_tell(embedded):
    embedded.define()
    assert "no record" in embedded.get(FOUNDATION)["reason"]
    embedded.post(record_on(1, dead_channel="ax_90"), 0)
    embedded.work()
    assert "degraded" in embedded.get(FOUNDATION)["reason"]

    embedded.define(sensors=TURBINE["sensors"][:2] + TURBINE["sensors"][4:])
    embedded.work()
    view = embedded.get(FOUNDATION)
    assert view["soil_factor"] is None and "three levels" in view["reason"]
    refusal = embedded.client.post(f"{FOUNDATION}/adopt")
    assert refusal.status_code == 409 and "three levels" in refusal.json()["detail"]


def test_the_history_comes_by_record_day_or_month(embedded):
    embedded.define()
    for step, factor in ((0, 1), (1, 0.5), (DAY, 1)):
        embedded.post(record_on(factor), step)
    embedded.work()
    by = {each: embedded.get(FOUNDATION, interval=each) for each in ("record", "day", "month")}
    assert factors(by["record"]) == pytest.approx([1, 0.5, 1], rel=0.05)
    assert [step["records"] for step in by["day"]["history"]] == [2, 1]
    assert [step["soil_factor_scatter"] is None for step in by["day"]["history"]] == [False, True]
    assert [step["records"] for step in by["month"]["history"]] == [3]
    assert len(embedded.client.get(FOUNDATION, params={"format": "csv"}).text.splitlines()) == 3


@pytest.mark.parametrize(
    ("turbine", "up_to_120_m", "above"),
    [("turbine.json", 0.03, 0.10), ("turbine_accelerometers.json", 0.05, 0.20)],
)
def test_adopting_soft_soil_restores_the_accuracy(embedded, turbine, up_to_120_m, above):
    def shared(name):
        return shared_file(f"validation/{name}")

    embedded.put("/models/iea-15mw-openfast", json.loads(shared("model.json").read_text()))
    definition = json.loads(shared(turbine).read_text()) | {"estimator": "interface-load"}
    embedded.put("/turbines/A01", definition)
    posted = embedded.post(shared("production_10_soft.sensors.parquet").read_bytes(), 0)
    embedded.work()
    assert embedded.get(FOUNDATION)["soil_factor"] == pytest.approx(0.5, rel=0.2)

    adopt(embedded)

    truth = pyarrow.parquet.read_table(shared("production_10_soft.truth.parquet"))
    for section in embedded.get(posted.headers["Location"])["sections"]:
        z_m = section["z_m"]
        for column, field in (("my", "del_fa_nm"), ("mx", "del_ss_nm")) if z_m >= -60 else ():
            cycles = count_cycles(truth[f"{column}_{z_m:g}"].to_numpy().astype(float))
            expected = pytest.approx(
                equivalent_range(cycles, 5, 600), up_to_120_m if z_m <= 120 else above
            )
            assert section[field] == expected, (z_m, field)


def test_no_revision_but_the_soils_ends_the_alarm(embedded):
    model = embedded.get("/models/iea-15mw")
    embedded.put("/models/own", model)
    turbine = TURBINE | {"model": "own"}
    embedded.put("/turbines/A01", turbine)
    send_days(embedded, [1, 1, 1, 0.6, 0.6, 0.6, 0.6])
    regained = turbine | {"sensors": [each | {"gain": 1.001} for each in TURBINE["sensors"]]}
    heavier = model | {"point_masses": [*model["point_masses"], {"z_m": 15, "mass_kg": 1e5}]}
    nudged = IEA_15MW.with_soil_factor(1.001).model_dump(mode="json")
    revisions = [
        ("/turbines/A01", turbine | {"sensors": TURBINE["sensors"][2:]}, "2040-01-01"),
        ("/turbines/A01", regained, "2026-01-04"),
        ("/models/own", nudged, "2026-01-05"),
        ("/models/own", heavier | {"soil": nudged["soil"]}, "2026-01-07"),
    ]
    for path, definition, day in revisions:
        embedded.put(path, definition, valid_from=f"{day}T00:00:00Z")
        assert re.search(r"soil stiffness -(3[89]|4[012])%", alarm(embedded)), day
        assert embedded.get(FOUNDATION)["changes"][0]["since"] == "2026-01-04T00:00:00Z"

    # The factor is measured after the scour, and must not reach the time before it.
    assert adopt(embedded, **{"from": "2026-01-05T00:00:00Z"})["valid_from"].startswith(
        "2026-01-04"
    )
    assert alarm(embedded) is None


def test_losing_the_readings_does_not_end_the_alarm(embedded):
    embedded.define()
    send_days(embedded, [1, 1, 1, 0.5, 0.5, 0.5])
    raised = alarm(embedded)
    embedded.put("/turbines/A01", TURBINE | {"sensors": TURBINE["sensors"][2:]}, all_time=True)
    assert alarm(embedded) == raised and "soil stiffness -" in raised
    assert embedded.get(FOUNDATION)["soil_factor"] is None


def test_a_revised_models_step_neither_raises_nor_ends_an_alarm(embedded):
    model = embedded.get("/models/iea-15mw")
    heavier = model | {"point_masses": [*model["point_masses"], {"z_m": 15, "mass_kg": 1e5}]}
    embedded.put("/models/heavier", heavier)
    embedded.define()
    revised = TURBINE | {"model": "heavier"}
    embedded.put("/turbines/A01", revised, valid_from="2026-01-04T00:00:00Z")
    send_days(embedded, [1] * 6)
    levels = factors(embedded.get(FOUNDATION))
    assert levels[-1] > 1.15 * levels[0] and alarm(embedded) is None

    embedded.define("B02")
    send_days(embedded, [1, 1, 1, 0.4, 0.4, 0.4], "B02")
    embedded.put("/turbines/B02", revised, valid_from="2026-01-04T00:00:00Z")
    assert "soil stiffness -" in alarm(embedded, "B02")
    adopted = embedded.client.post("/turbines/B02/foundation/adopt").json()
    assert adopted["valid_from"] == "2026-01-04T00:00:00Z"


def test_it_warns_of_a_stale_factor_and_of_an_unknown_tide(embedded):
    embedded.define()
    for step, factor in enumerate((0.6, 1)):
        embedded.post(record_on(factor), step)
    embedded.post(record_on(1, dead_channel="ax_90"), 9 * DAY)
    embedded.work()
    stale, scattered = embedded.get(FOUNDATION)["warnings"]
    assert "last read on 2026-01-01" in stale and "water_level_m" in scattered


def test_the_alarm_finds_its_baseline_after_a_start_without_soil_readings():
    def day(number, stiffness):
        return FoundationDay(
            start=datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=number),
            stiffness_n_per_m=level_of([stiffness] if stiffness else []),
            frequency_hz=level_of([0.16]),
            reason=None,
        )

    days = [day(*each) for each in enumerate([None] * 40 + [1e9] * 40 + [5e8] * 40)]
    kept = FOUNDATION_DAYS.merge(None, [FoundationDays(days=days)]).days
    soil = find_changes([kept])[0]
    assert (soil.lasting, soil.ratio) == (True, pytest.approx(0.5))
    assert len(kept) < len(days)
