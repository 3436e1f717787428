import json
from datetime import UTC, datetime, timedelta
from itertools import islice

import numpy as np
import pytest
from sqlalchemy import insert, select
from typer.testing import CliRunner

from mudline.cli.main import build_app
from mudline.service.assessment.calibration import automatic
from mudline.service.assessment.calibration.window import spread_starts
from mudline.service.definitions.turbine_history import get_history
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import ALL_TIME
from tests.support.installed import DEFINITION, SOIL_FACTOR, logged_file, scada_file
from tests.support.records import start_time

TURBINE, CALIBRATIONS = "/turbines/A01", "/turbines/A01/calibrations"
STEPS = range(4)


def send(mudline, steps=STEPS, turbine_id="A01"):
    for step in steps:
        assert mudline.post(logged_file(step), step, turbine_id).status_code == 202


def send_scada(mudline, turbine_id="A01"):
    table = scada_file([start_time(step) for step in STEPS])
    assert mudline.client.post(f"/turbines/{turbine_id}/scada", content=table).is_success


def calibrate(mudline, **params):
    response = mudline.client.post(CALIBRATIONS, params=params)
    assert response.status_code == 202, response.text
    mudline.work()
    return mudline.get(response.headers["Location"])


def adopt(mudline, calibration):
    return mudline.client.post(f"{calibration['path']}/adopt")


def damage(mudline, turbine_id="A01"):
    mudline.work()
    return mudline.get(f"/turbines/{turbine_id}/damage")["critical"]["damage"]


def alarms(mudline):
    found = mudline.get("/turbines")["turbines"][0]["alarms"]
    return [alarm["detail"] for alarm in found if alarm["kind"] == "calibration"]


def adopted_by_period(mudline):
    periods = get_history(mudline.service.database, "A01").periods
    return [getattr(period.setup.turbine.calibration, "id", None) for period in periods]


def test_a_calibration_alarms_until_adopted_and_is_neither_undone_nor_counted_twice(mudline):
    mudline.put(TURBINE, DEFINITION)
    send(mudline)
    send_scada(mudline)
    first, as_drawn = calibrate(mudline), damage(mudline)
    low, high = first["soil_factor_interval"]
    assert low < SOIL_FACTOR < high < 1
    assert [first["id"] in detail for detail in alarms(mudline)] == [True]

    assert adopt(mudline, first).json()["turbine_revision"] == 2
    calibrated = damage(mudline)
    assert calibrated / as_drawn - 1 == pytest.approx(first["critical_damage_change"], rel=1e-3)
    assert alarms(mudline) == []
    assert mudline.put(TURBINE, DEFINITION).headers["Mudline-Revision"] == "2"
    with_first = mudline.get(TURBINE)

    second = calibrate(mudline)
    assert (second["sensors"], second["critical_damage_change"]) == (first["sensors"], 0)
    assert adopt(mudline, second).is_success
    assert mudline.get(f"{TURBINE}/damage")["pending"] == 0
    assert mudline.client.put(TURBINE, json=with_first).status_code == 409
    listed = mudline.get(CALIBRATIONS)["calibrations"]
    assert [each["adopted"] for each in listed] == [True, False]

    assert mudline.client.delete(f"{CALIBRATIONS}/adopted").status_code == 204
    assert damage(mudline) == as_drawn


def test_a_calibration_stays_with_the_sensors_that_it_was_made_for(embedded):
    embedded.put(TURBINE, DEFINITION)
    assert calibrate(embedded)["reason"] == "there is no usable record"
    send(embedded)
    stale = calibrate(embedded, to=start_time(1))
    assert (stale["records_used"], stale["valid_to"]) == (1, "2026-01-01T00:10:00Z")
    first, *others = DEFINITION["sensors"]
    swapped = DEFINITION | {"sensors": [first | {"gain": 1.01}, *others]}
    embedded.put(TURBINE, swapped, valid_from=start_time(2))
    later = calibrate(embedded)
    assert (later["records_used"], later["valid_from"]) == (2, "2026-01-01T00:20:00Z")
    adopt(embedded, later)
    assert adopted_by_period(embedded) == [None, later["id"]]
    embedded.put(TURBINE, swapped | {"description": "Renamed"})
    assert adopted_by_period(embedded) == [None, later["id"]]
    embedded.put(TURBINE, swapped, all_time=True)
    assert adopted_by_period(embedded) == [None, later["id"]]
    refusal = adopt(embedded, stale)
    assert (refusal.status_code, "make a new one" in refusal.text) == (409, True)


def test_automatic_adoption_ends_alike_in_any_order(embedded, monkeypatch):
    monkeypatch.setattr(automatic, "ENOUGH_RECORDS", 3)
    monkeypatch.setattr(automatic, "ENOUGH_S", 900)
    for turbine_id in ("A01", "A02"):
        embedded.put(f"/turbines/{turbine_id}", DEFINITION | {"automatic_calibration": "adopt"})
    send_scada(embedded)
    send(embedded, STEPS[:2])
    embedded.work()
    assert embedded.get(CALIBRATIONS)["calibrations"] == []
    send(embedded, STEPS[2:])
    send(embedded, STEPS[:0:-1], "A02")
    embedded.work()
    send(embedded, STEPS[:1], "A02")
    send_scada(embedded, "A02")
    assert damage(embedded) == damage(embedded, "A02")
    (made,) = embedded.get(CALIBRATIONS)["calibrations"]
    assert (made["automatic"], made["adopted"], made["records_used"]) == (True, True, 3)


def test_the_records_read_are_spread_over_clusters_far_apart(embedded):
    embedded.put(TURBINE, DEFINITION)
    send(embedded, STEPS[:1])
    first = datetime(2026, 1, 1, tzinfo=UTC)
    slots = [*range(1, 400), *range(50_000, 50_400)]
    with embedded.service.database.write() as connection:
        row = dict(connection.execute(select(records)).mappings().one())
        rows = [row | {"start": first + slot * timedelta(minutes=10)} for slot in slots]
        connection.execute(insert(records), rows)
        starts = list(islice(spread_starts(connection, "A01", ALL_TIME), 40))
    gaps = np.diff(sorted((start - first) / timedelta(minutes=10) for start in starts))
    assert gaps.min() > 0
    assert np.sort(gaps)[-2] < 50


def test_the_command_writes_a_definition_that_the_service_takes(embedded, tmp_path):
    files = [tmp_path / f"20260101T00{step}000Z.parquet" for step in STEPS]
    for step, path in enumerate(files):
        path.write_bytes(logged_file(step))
    (tmp_path / "scada.csv").write_text(scada_file([start_time(step) for step in STEPS]))
    (tmp_path / "drawn.json").write_text(json.dumps(DEFINITION))
    flags = {"turbine": "drawn.json", "scada": "scada.csv", "write": "built.json"}
    arguments = [*files, "absent.csv", *(f"--{flag}={tmp_path / to}" for flag, to in flags.items())]
    run = CliRunner().invoke(build_app(), ["calibrate", "--json", *map(str, arguments)])
    found = json.loads(run.stdout)
    assert (found["records_used"], list(found["records_left_out"])) == (4, ["absent.csv"])
    assert found["yaw_offset_deg"] > 2
    embedded.put(TURBINE, DEFINITION)
    embedded.put(TURBINE, json.loads((tmp_path / "built.json").read_text()))
    corrections = get_history(embedded.service.database, "A01").latest.setup.corrections
    assert np.exp(corrections["soil"]) == pytest.approx(found["soil_factor"])
