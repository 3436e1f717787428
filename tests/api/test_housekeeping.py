"""Deleting, restoring and purging, and pruning raw files."""

from contextlib import closing
from datetime import datetime, timedelta

import pytest
from sqlalchemy import select, update

from mudline.service.backup import back_up
from mudline.service.intake.housekeeping import purging, retention
from mudline.service.loads import analysis_job
from mudline.service.publishing.reports import report_job
from mudline.service.publishing.reports.schedules import fire_due_schedules
from mudline.service.runtime.tables import metadata, records, turbines
from mudline.service.runtime.times import now
from mudline.service.wiring import TICKS, open_service
from tests.support.problems import refusal
from tests.support.records import TURBINE, record_file

pytestmark = pytest.mark.usefixtures("no_forecasts")

A01 = "/turbines/A01"
DAMAGE = f"{A01}/damage"
HINDCAST = "v_100m,hs,tp\n" + "".join(f"{n % 20 + 1},{1 + n % 20 / 8},7\n" for n in range(60))


def send(mudline, step, seed=0, turbine_id="A01", **params):
    response = mudline.post(record_file(seed, 120), step, turbine_id, **params)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def put_hindcast(mudline, name, table=HINDCAST):
    columns = {"wind": "v_100m", "hs": "hs", "tp": "tp"}
    mudline.client.put(f"/hindcasts/{name}", content=table, params=columns).raise_for_status()


def files(mudline, folder):
    return list(mudline.service.store.list_keys(folder))


def delete(mudline, path):
    response = mudline.client.delete(path)
    assert response.status_code == 204, response.text


@pytest.fixture
def quick_reports(monkeypatch):
    monkeypatch.setattr(report_job, "_render_forms", lambda content: {"json": b"{}"})


def test_a_deleted_turbine_is_gone_everywhere_and_comes_back_whole(mudline, monkeypatch):
    for turbine_id in ("A01", "A02"):
        mudline.define(turbine_id)
    address = send(mudline, 0)
    mudline.work()
    (alarm,) = mudline.get("/alarms", kind="silence")["alarms"]
    saved = mudline.put("/schedules/daily", {"cron": "0 6 * * *", "turbine": "A01"}).json()
    send(mudline, 1, seed=1)
    report = mudline.client.post(f"{A01}/reports").headers["Location"]
    analyse = analysis_job.analyse_signals

    def delete_meanwhile(*arguments):
        monkeypatch.undo()
        delete(mudline, f"{A01}?reason=sold")
        return analyse(*arguments)

    monkeypatch.setattr(analysis_job, "analyse_signals", delete_meanwhile)
    mudline.work()

    for path in (A01, DAMAGE, address, f"{address}/file", f"/alarms/{alarm['id']}"):
        refusal(mudline.client.get(path), 404)
    refusal(mudline.post(record_file(0, 120), 2), 404)
    assert "restore" in refusal(mudline.client.put(A01, json=TURBINE), 409)
    assert [entry["id"] for entry in mudline.get("/turbines")["turbines"]] == ["A02"]
    assert "A01" not in mudline.client.get("/metrics").text
    assert mudline.get(report)["status"] == "failed"
    assert fire_due_schedules(mudline.service, datetime.fromisoformat(saved["next_due_at"])) == 0
    scada = "turbine,time,wind_speed\nA01,2026-01-01 00:00,8\nA02,2026-01-01 00:00,9\n"
    scada += scada.partition("\n")[2].replace("00:00", "00:10")
    assert mudline.client.post("/scada", content=scada).json()["unknown_turbines"] == ["A01"]
    assert [(each["id"], each["records"]) for each in mudline.get("/deleted-turbines")] == [
        ("A01", 2)
    ]

    assert mudline.client.post(f"{A01}/restore").status_code == 200
    mudline.work()
    assert (mudline.get(DAMAGE)["records"], mudline.get(DAMAGE)["pending"]) == (2, 0)
    assert mudline.get(f"/alarms/{alarm['id']}")["state"] == "open"
    restored, deleted, *_ = mudline.get("/audit", subject=A01)["entries"]
    assert (restored["action"], deleted["detail"]) == ("restore", {"reason": "sold"})


@pytest.mark.parametrize("change", ["model", "hindcast", "method"])
def test_a_restored_turbine_catches_up_with_what_changed_meanwhile(embedded, change):
    model = embedded.get("/models/iea-15mw")
    embedded.put("/models/own", model)
    put_hindcast(embedded, "site")
    embedded.define(model="own", site={"hindcast": "site"})
    send(embedded, 0, wind_speed=9)
    embedded.work()
    delete(embedded, A01)
    if change == "model":
        embedded.put("/models/own", model | {"point_masses": []})
    elif change == "hindcast":
        put_hindcast(embedded, "site", HINDCAST.replace(",7", ",9"))
    else:
        pretend_an_upgrade(embedded)
    assert embedded.client.post(f"{A01}/restore").json()["remaining"] == 1


def pretend_an_upgrade(mudline):
    with mudline.service.database.write() as connection:
        for table in (turbines, records):
            connection.execute(update(table).values(method_version=1))
    with closing(open_service(mudline.service.settings)):
        pass


def test_a_purge_leaves_only_the_audit_log_and_other_turbines(mudline, monkeypatch, quick_reports):
    monkeypatch.setattr(purging, "_SLICE", 100)
    for turbine_id in ("A01", "A011"):
        mudline.define(turbine_id)
        send(mudline, 0, turbine_id=turbine_id)
    send(mudline, 0, seed=1, replace=True)
    mudline.put("/schedules/daily", {"cron": "0 6 * * *", "turbine": "A01"})
    mudline.client.post(f"{A01}/reports")
    mudline.work()
    assert "not been deleted" in refusal(mudline.client.post(f"{A01}/purge"), 409)
    delete(mudline, A01)
    assert mudline.client.post(f"{A01}/purge").status_code == 202
    assert "purged" in refusal(mudline.client.post(f"{A01}/restore"), 409)
    mudline.work()
    with mudline.service.database.read() as connection:
        naming = {
            table.name
            for table in metadata.sorted_tables
            for row in connection.execute(select(table))
            if any(text in str(row) for text in ("'A01'", "A01/", "/A01'"))
        }
    assert naming == {"audit_log"}
    assert [key.split("/")[:2] for key in files(mudline, "")] == [["records", "A011"]]
    assert not (mudline.service.settings.data / "store/records/A01").exists()
    assert mudline.define().status_code == 201
    assert mudline.get(DAMAGE)["records"] == 0


def test_a_leader_outlives_its_followers(embedded):
    embedded.define()
    embedded.define("F01", sensors=[], leaders=["A01"])
    assert "leads F01" in refusal(embedded.client.delete(A01), 409)
    delete(embedded, "/turbines/F01")
    delete(embedded, A01)
    assert "'A01'" in refusal(embedded.client.post("/turbines/F01/restore"), 409)
    assert "leads F01" in refusal(embedded.client.post(f"{A01}/purge"), 409)
    for turbine_id in ("A01", "F01"):
        assert embedded.client.post(f"/turbines/{turbine_id}/restore").status_code == 200


def test_only_what_no_turbine_uses_can_be_deleted(embedded):
    embedded.put("/models/own", embedded.get("/models/iea-15mw"))
    embedded.put("/band-configs/own", embedded.get("/band-configs/four-band"))
    for name in ("own", "twin"):
        put_hindcast(embedded, name)
    embedded.define(model="own", bands="own", site={"hindcast": "own"})
    embedded.put(A01, TURBINE, valid_from="2026-02-01T00:00:00Z")
    paths = ("/models/own", "/band-configs/own", "/hindcasts/own")
    for path in paths:
        assert "used by A01" in refusal(embedded.client.delete(path), 409)
    delete(embedded, A01)
    assert "not purged" in refusal(embedded.client.delete(paths[0]), 409)
    embedded.client.post(f"{A01}/purge")
    embedded.work()
    for path in paths:
        delete(embedded, path)
        refusal(embedded.client.get(path), 404)
        assert embedded.get("/audit", subject=path)["entries"][0]["action"] == "delete"
    assert len(files(embedded, "hindcasts")) == 1, "its twin still needs the file"
    delete(embedded, "/hindcasts/twin")
    assert files(embedded, "hindcasts") == []
    assert "built in" in refusal(embedded.client.delete("/models/iea-15mw"), 409)


def test_a_finished_report_is_deleted_with_its_files(embedded, quick_reports):
    path = embedded.client.post("/reports").headers["Location"]
    assert "being made" in refusal(embedded.client.delete(path), 409)
    embedded.work()
    assert files(embedded, "reports")
    refusal(embedded.client.delete("/reports/latest"), 422)
    delete(embedded, path)
    assert (files(embedded, "reports"), embedded.get("/reports")["reports"]) == ([], [])
    assert embedded.get("/audit", subject=path)["entries"][0]["action"] == "delete"


def prune(mudline, **params):
    effect = mudline.put("/retention", {"keep_raw_days": 30}, **params).json()
    assert retention.queue_pruning in TICKS
    retention.queue_pruning(mudline.service)
    mudline.work()
    return effect["turbines"][0]


def age(mudline):
    with mudline.service.database.write() as connection:
        connection.execute(update(records).values(received_at=now() - timedelta(days=31)))


def test_only_old_files_that_nothing_needs_are_pruned_and_only_if_asked(mudline, tmp_path):
    mudline.define()
    old, _ = send(mudline, 0), send(mudline, 1, seed=1)
    send(mudline, (now() - timedelta(days=2)).isoformat(), seed=2)
    mudline.work()
    age(mudline)
    late = send(mudline, 2, seed=1)
    mudline.work()
    before = mudline.get(DAMAGE)
    assert prune(mudline, dry_run=True)["due"] == 2
    assert len(files(mudline, "records")) == 3
    prune(mudline)
    assert len(files(mudline, "records")) == 2
    assert mudline.client.get(f"{late}/file").content == record_file(1, 120)
    assert mudline.get(DAMAGE) == before
    assert mudline.get("/retention")["turbines"] == [
        {"turbine": "A01", "pruned": 2, "last_pruned": "2026-01-01T00:10:00Z", "due": 0}
    ]
    preview = mudline.client.post(f"{A01}/what-if", json={}).json()
    assert (len(preview["reprocessed"]), preview["warnings"][0][-3:]) == (2, ": 2")
    assert [mudline.get(each)["pruned"] for each in (old, late)] == [True, False]
    assert "was pruned" in refusal(mudline.client.get(f"{old}/moments"), 410)
    assert mudline.get("/audit")["entries"][0]["detail"]["records"] == 2
    assert back_up(mudline.service, tmp_path / "backup") == 4


def test_a_pruned_record_keeps_its_result_and_says_when_that_is_outdated(embedded):
    def settle():
        embedded.work()
        damage = embedded.get(DAMAGE)
        assert (damage["records"], damage["pending"]) == (1, 0)
        worst = max(section["damage_short_term"] for section in damage["sections"])
        return worst, any("pruned" in each for each in damage["warnings"])

    embedded.define()
    address = send(embedded, 0)
    damage, _ = settle()
    age(embedded)
    prune(embedded)
    assert embedded.client.post(f"{A01}/reprocessing").json()["pruned"] == 1
    assert settle() == (damage, False)
    embedded.define(fatigue=TURBINE["fatigue"] | {"stress_concentration_factor": 2})
    assert settle() == (damage, True)
    assert any("pruned" in each for each in embedded.get(f"{A01}/lifetime")["warnings"])
    embedded.define()
    assert settle() == (damage, False)
    pretend_an_upgrade(embedded)
    assert settle() == (damage, True)
    assert embedded.get(address)["method_version"] == 1
    assert not any("waiting" in each for each in embedded.get(DAMAGE)["warnings"])
    assert embedded.post(record_file(0, 120), 0).status_code == 200
    send(embedded, 0, replace=True)
    assert settle() == (damage, False)
