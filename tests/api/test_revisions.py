import pytest

from mudline.api.examples import TURBINE
from tests.support.problems import refusal
from tests.support.records import as_parquet, record_columns, record_file, start_time

DAMAGE = "/turbines/A01/damage"
SWAPPED = [sensor | {"channel": f"new_{sensor['channel']}"} for sensor in TURBINE["sensors"]]


def curve(log_a1, **more):
    return {"curve": {"m1": 5, "log_a1": log_a1}, **more}


def swapped_file(seed):
    columns = record_columns(seed)
    return as_parquet({"time": columns.pop("time")} | {f"new_{k}": v for k, v in columns.items()})


def worst(mudline):
    return mudline.get(DAMAGE)["critical"]["damage"]


def test_a_correction_reprocesses_everything_and_says_so_meanwhile(mudline):
    mudline.define(fatigue=curve(16))
    addresses = [mudline.send(step * 100, step) for step in range(3)]
    mudline.work()
    before = worst(mudline)
    mudline.define(fatigue=curve(15, points=12))
    mudline.define(fatigue=curve(15))
    during = mudline.get(DAMAGE)
    assert (during["mixed_revisions"], during["pending"]) == (True, 3)
    assert mudline.get("/turbines/A01/reprocessing")["fraction_done"] == 0
    assert mudline.get(addresses[0])["outdated"]
    mudline.work()
    assert worst(mudline) == pytest.approx(10 * before, rel=1e-6, abs=0)
    assert not mudline.get(DAMAGE)["mixed_revisions"]
    assert mudline.get(addresses[0])["revisions"]["turbine_revision"] == 3
    assert mudline.get("/turbines/A01", revision=1)["fatigue"]["curve"]["log_a1"] == 16


def test_totals_stay_readable_while_the_layout_changes(embedded):
    embedded.define()
    embedded.define("fresh", fatigue={"points": 12, "wohler_exponent": 4})
    for step in range(3):
        for turbine_id in ("A01", "fresh"):
            embedded.send(step * 100, step, turbine_id)
    embedded.work()
    embedded.define(fatigue={"points": 12, "wohler_exponent": 4})
    while job := embedded.claim():
        damage = embedded.get(DAMAGE)
        assert (damage["records"], len(damage["azimuths_deg"])) == (3, 6)
        embedded.run(job)
    assert embedded.get(DAMAGE)["sections"] == embedded.get("/turbines/fresh/damage")["sections"]


def test_a_new_description_reprocesses_nothing(embedded):
    embedded.define()
    embedded.send(0)
    embedded.work()
    embedded.define(description="Repainted")
    assert embedded.get(DAMAGE)["pending"] == 0
    assert embedded.get("/turbines")["turbines"][0]["description"] == "Repainted"


def test_a_sensor_swap_holds_from_its_date_and_survives_a_later_correction(mudline):
    mudline.define(fatigue=curve(16))
    early = mudline.send(0)
    swapped = TURBINE | {"sensors": SWAPPED, "fatigue": curve(16)}
    mudline.put("/turbines/A01", swapped, valid_from=start_time(10))
    assert "new_ax_45" in refusal(mudline.post(record_file(), 10), 422)
    late = mudline.post(swapped_file(0), 10).headers["Location"]
    mudline.send(5)
    mudline.work()
    before = worst(mudline)
    assert mudline.get(early)["sections"] == mudline.get(late)["sections"]
    mudline.put("/turbines/A01", swapped | {"fatigue": curve(15)})
    mudline.work()
    assert mudline.get(DAMAGE)["records"] == 3
    assert worst(mudline) == pytest.approx(10 * before, rel=1e-6, abs=0)


def test_a_dated_model_change_reaches_only_its_period(mudline):
    model = mudline.get("/models/iea-15mw")
    mudline.put("/models/m", model)
    mudline.define(model="m")
    addresses = [mudline.send(step) for step in range(3)]
    mudline.work()
    soil = [
        point | {"stiffness_n_per_m2": point["stiffness_n_per_m2"] / 2} for point in model["soil"]
    ]
    mudline.put(
        "/models/m", model | {"soil": soil}, valid_from=start_time(1), valid_to=start_time(2)
    )
    assert mudline.get(DAMAGE)["pending"] == 1
    mudline.work()
    assert [mudline.get(each)["revisions"]["model_revision"] for each in addresses] == [1, 2, 1]
    assert [len(entry["periods"]) for entry in mudline.get("/models/m/revisions")] == [2, 1]


def test_the_layout_cannot_change_from_a_date(embedded):
    embedded.define()
    body = TURBINE | {"fatigue": {"points": 12}}
    response = embedded.client.put("/turbines/A01?valid_from=2026-02-01", json=body)
    assert "for all time" in refusal(response, 422)


def test_a_mistaken_revision_fails_its_records_until_it_is_undone(embedded):
    embedded.define()
    embedded.send(0)
    embedded.work()
    before = embedded.get(DAMAGE)
    embedded.define(sensors=SWAPPED)
    embedded.work()
    assert (
        "new_ax_45"
        in embedded.get("/turbines/A01/records", status="failed")["records"][0]["reason"]
    )
    assert "failed" in embedded.get(DAMAGE)["warnings"][0]
    embedded.define()
    embedded.work()
    assert embedded.get(DAMAGE) == before


def test_live_records_go_before_reprocessing(mudline):
    mudline.define()
    for step in range(3):
        mudline.send(step)
    mudline.work()
    mudline.define(fatigue=curve(15))
    while (job := mudline.claim()).kind != "analyse":
        mudline.run(job)
    mudline.send(9)
    assert mudline.claim().key == "A01/20260101T013000Z"


def test_a_change_that_is_undone_halfway_leaves_no_trace(mudline):
    mudline.define(fatigue=curve(16))
    addresses = [mudline.send(step, step) for step in range(4)]
    mudline.client.delete(addresses[3])
    mudline.work()
    expected = worst(mudline)
    mudline.send(3, 3)
    mudline.work()
    mudline.define(fatigue=curve(12))
    mudline.client.delete(addresses[3])
    assert mudline.get("/turbines")["turbines"][0]["reprocessing"]
    mudline.define(fatigue=curve(16))
    mudline.work()
    assert worst(mudline) == expected


def test_an_ambiguous_correction_must_say_when_it_holds(embedded):
    embedded.define()
    swapped = TURBINE | {"sensors": SWAPPED}
    embedded.put("/turbines/A01", swapped, valid_from=start_time(10))
    moved = TURBINE | {"sensors": [SWAPPED[0] | {"z_m": 45.1}, *SWAPPED[1:]]}
    for body in (swapped, moved):
        assert "all_time" in refusal(embedded.client.put("/turbines/A01", json=body), 409)
    embedded.put("/turbines/A01", moved, all_time=True)
    assert [len(entry["periods"]) for entry in embedded.get("/turbines/A01/revisions")] == [0, 0, 1]


def test_adding_a_reference_gauge_keeps_the_records_that_lack_it(embedded):
    embedded.define()
    embedded.send(0)
    embedded.work()
    expected = worst(embedded)
    gauge = {"kind": "strain", "z_m": 15, "axis": "x", "unit": "microstrain", "reference": True}
    sensors = TURBINE["sensors"]
    embedded.define(
        sensors=[gauge | {"channel": "a"}, *sensors[:3], gauge | {"channel": "b"}, *sensors[3:]]
    )
    embedded.work()
    assert worst(embedded) == pytest.approx(expected, rel=1e-5, abs=0)
