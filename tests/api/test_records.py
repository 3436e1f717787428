import gzip
import io
import json

import numpy as np
import pyarrow.csv
import pyarrow.parquet
import pytest
import rainflow

from tests.support.problems import refusal
from tests.support.records import as_csv, as_parquet, record_columns, record_file

RECORDS = "/turbines/A01/records"


def as_json(columns):
    return json.dumps({name: values.tolist() for name, values in columns.items()})


def test_a_record_is_acknowledged_then_analysed(mudline):
    mudline.define()
    address = mudline.send(0, wind_speed=6, state="production")
    assert address == f"{RECORDS}/20260101T000000Z"
    assert mudline.get(address)["status"] == "queued"
    assert mudline.get("/turbines/A01/damage")["pending"] == 1
    mudline.work()
    result = mudline.get(address, wait=5)
    assert (result["status"], result["duration_s"]) == ("done", 600)
    assert result["start"] == "2026-01-01T00:00:00Z"
    assert result["conditions"]["wind_speed_m_s"] == 6
    assert result["revisions"]["turbine_revision"] == 1
    assert [section["z_m"] for section in result["sections"]][::27] == [-75, 144]
    assert mudline.client.get(f"{address}/file").content == record_file()


def test_every_format_is_the_same_record(embedded):
    embedded.define()
    embedded.send(0)
    columns = record_columns()
    for content in (as_parquet(columns), as_json(columns), gzip.compress(as_csv(columns))):
        assert embedded.post(content, 0).status_code == 200
    form = embedded.client.post(f"{RECORDS}?start=2026-01-01", files={"file": as_csv(columns)})
    assert form.status_code == 200
    assert len(embedded.get(RECORDS)["records"]) == 1


@pytest.mark.parametrize("step", [0, 0.5, -0.5, 0.99])
def test_other_data_for_an_overlapping_time_conflicts(mudline, step):
    mudline.define()
    mudline.send(0)
    assert "20260101T000000Z" in refusal(mudline.post(record_file(1), step), 409)
    assert len(list(mudline.service.store.list_keys())) == 1


def test_the_same_data_with_another_yaw_conflicts_until_replaced(embedded):
    embedded.define()
    address = embedded.send(0, yaw=10)
    assert embedded.post(record_file(), 0).status_code == 200
    assert "yaw_deg" in refusal(embedded.post(record_file(), 0, yaw=20), 409)
    embedded.send(0, yaw=20, replace=True)
    assert embedded.get(address)["conditions"]["yaw_deg"] == 20


def test_a_wandering_clock_is_no_conflict(embedded):
    embedded.define()
    embedded.send("2026-01-01T00:00:00.030Z")
    assert embedded.send("2026-01-01T00:10:00Z", seed=1).endswith("T001000Z")


def test_replacing_withdraws_all_that_the_record_overlaps(mudline):
    mudline.define()
    for step in range(3):
        mudline.send(step, seed=step)
    mudline.work()
    mudline.send(0.5, seed=3, replace=True)
    mudline.work()
    assert [record["id"][9:] for record in mudline.get(RECORDS)["records"]] == [
        "000500Z",
        "002000Z",
    ]
    assert mudline.get("/turbines/A01/damage")["records"] == 2
    logged = mudline.get("/audit", subject=RECORDS)["entries"]
    assert [entry["action"] for entry in logged] == ["replace", "replace"]


def test_put_replaces_and_delete_withdraws(mudline):
    mudline.define()
    address = mudline.send(0)
    mudline.work()
    before = mudline.get("/turbines/A01/damage")["critical"]["damage"]
    assert mudline.client.put(address, content=record_file(5)).status_code == 202
    mudline.work()
    assert mudline.get("/turbines/A01/damage")["critical"]["damage"] > before
    assert mudline.client.delete(address, params={"reason": "a test"}).status_code == 204
    refusal(mudline.client.get(address), 404)
    damage = mudline.get("/turbines/A01/damage")
    assert (damage["records"], damage["critical"]) == (0, None)
    withdrawal = mudline.get("/audit")["entries"][0]
    assert withdrawal["detail"]["reason"] == "a test"
    assert mudline.service.store.get(withdrawal["detail"]["file"]) == record_file(5)


def test_put_keeps_the_conditions_and_spares_the_neighbours(embedded):
    embedded.define()
    address, _ = embedded.send(0, yaw=60), embedded.send(1)
    too_long = embedded.client.put(address, content=record_file(1, duration_s=610))
    assert "20260101T001000Z" in refusal(too_long, 409)
    receipt = embedded.client.put(address, content=record_file(1)).json()
    assert receipt["replaced"] == ["20260101T000000Z"]
    assert embedded.get(address)["conditions"]["yaw_deg"] == 60


def test_a_file_is_not_counted_again_after_its_time_zone_was_corrected(mudline):
    content = b"# start: 2026-01-01 00:00\n" + as_csv(record_columns(duration_s=60))
    mudline.define()
    assert mudline.post(content, None).status_code == 202
    assert mudline.post(content, None).status_code == 200
    mudline.define(time_zone="Europe/Berlin")
    assert "another time zone" in refusal(mudline.post(content, None), 409)
    assert mudline.post(content, None, replace=True).status_code == 202
    assert [record["id"] for record in mudline.get(RECORDS)["records"]] == ["20251231T230000Z"]


def test_sending_a_record_again_restores_its_lost_file(embedded):
    embedded.define()
    address = embedded.send(0)
    key = next(embedded.service.store.list_keys())
    next(embedded.service.settings.data.rglob(key)).unlink()
    embedded.work()
    assert "missing from the store" in embedded.get(address)["reason"]
    embedded.send(0)
    embedded.work()
    assert embedded.get(address)["status"] == "done"


@pytest.mark.parametrize("day", ["1970-01-01", "2000-01-01", "2106-02-07"])
def test_a_date_from_a_clock_that_was_reset_is_refused(embedded, day):
    embedded.define(commissioned="2025-01-01")
    assert "clock" in refusal(embedded.post(record_file(), day), 422)
    rows = "".join(f"{day} 00:{minute}0:00,8\n" for minute in range(3))
    table = embedded.client.post("/turbines/A01/scada", content=f"time,wind_speed\n{rows}")
    assert "clock" in refusal(table, 422)


def without(name):
    return as_parquet({key: value for key, value in record_columns().items() if key != name})


def changed(**columns):
    return as_json(record_columns() | columns)


@pytest.mark.parametrize(
    ("make", "query", "cause"),
    [
        (lambda: without("ax_90"), {}, "ax_90"),
        (lambda: without("time"), {}, "sample_rate"),
        (lambda: changed(ay_45=np.ones(5999)), {}, "ay_45"),
        (lambda: changed(time=np.arange(6000)[::-1] / 10), {}, "time"),
        (lambda: changed(time=np.arange(6000) * 100.0), {}, "time step"),
        (lambda: as_csv({k: v[:50] for k, v in record_columns().items()}), {}, "length"),
        (lambda: record_file()[:-100], {}, "truncated"),
        (lambda: b"", {}, "empty"),
        (record_file, {"sample_rate": 20}, "sample_rate"),
        (record_file, {"state": "spinning"}, "state"),
        (record_file, {"wind_speed": "nan"}, "wind_speed"),
        (record_file, {"yaw_deg": 90}, "yaw_deg: unknown parameter"),
    ],
)
def test_a_bad_record_is_refused_with_its_cause_and_changes_nothing(embedded, make, query, cause):
    embedded.define()
    assert cause in refusal(embedded.post(make(), 0, **query), 422)
    assert embedded.get(RECORDS)["records"] == []
    assert list(embedded.service.store.list_keys()) == []


def test_the_start_is_needed_and_read_in_the_turbines_zone(embedded):
    embedded.define(time_zone="Europe/Berlin")
    assert "start" in refusal(embedded.post(record_file(), None), 422)
    assert "ISO 8601" in refusal(embedded.post(record_file(), "01/02/2026"), 422)
    assert "daylight" in refusal(embedded.post(record_file(), "2026-10-25T02:30:00"), 422)
    assert embedded.send("2026-07-01T12:00:00").endswith("20260701T100000Z")
    unescaped = embedded.client.post(
        f"{RECORDS}?start=2026-07-02T12:00:00+03:00", content=record_file()
    )
    assert unescaped.json()["id"] == "20260702T090000Z"


def test_an_unknown_turbine_or_record_is_not_found(embedded):
    assert "'A01'" in refusal(embedded.post(record_file(), 0), 404)
    embedded.define()
    for record in ("20260101T000000Z", "20261301T000000Z", "nonsense"):
        assert "no record" in refusal(embedded.client.get(f"{RECORDS}/{record}"), 404)


def test_a_record_without_usable_sensors_is_kept_but_not_counted(embedded):
    embedded.define()
    dead = {name: values * np.nan for name, values in record_columns().items()}
    address = embedded.post(as_parquet(dead | {"time": record_columns()["time"]}), 0).headers[
        "Location"
    ]
    embedded.work()
    assert embedded.get(address)["status"] == "rejected"
    damage = embedded.get("/turbines/A01/damage")
    assert (damage["records"], damage["rejected"], damage["pending"]) == (0, 1, 0)
    assert "rejected" in refusal(embedded.client.get(f"{address}/moments"), 409)


def test_pages_cover_every_record_once(mudline):
    mudline.define()
    sent = [mudline.send(step).rpartition("/")[2] for step in range(5)]
    for order, expected in (("oldest", sent), ("newest", sent[::-1])):
        seen, after = [], {}
        while True:
            page = mudline.get(RECORDS, limit=2, order=order, **after)
            seen += [record["id"] for record in page["records"]]
            if not page["next_after"]:
                break
            after = {"after": page["next_after"]}
        assert seen == expected


def test_the_histories_give_the_results_del_in_every_format(embedded):
    embedded.define()
    address = embedded.send(0)
    embedded.work()
    mudline = next(s for s in embedded.get(address)["sections"] if s["z_m"] == -30)
    history = embedded.get(f"{address}/moments", z_m=-30)["sections"][0]["fa_nm"]
    damage_sum = sum(count * size**5 for size, count in rainflow.count_cycles(history))
    assert (damage_sum / 600) ** 0.2 == pytest.approx(mudline["del_fa_nm"], rel=1e-5)
    csv = embedded.client.get(f"{address}/moments", headers={"Accept": "text/csv"})
    parquet = embedded.client.get(f"{address}/moments?format=parquet&forces=true")
    assert pyarrow.csv.read_csv(io.BytesIO(csv.content))["fa_nm_-30"].to_pylist() == history
    table = pyarrow.parquet.read_table(io.BytesIO(parquet.content))
    assert table["fa_nm_-30"].to_pylist() == history
    assert "shear_fa_n_-30" in table.column_names
    assert "nearest" in refusal(embedded.client.get(f"{address}/moments?z_m=-31"), 422)


def test_a_yaw_channel_does_what_the_parameter_does(embedded):
    embedded.define("given")
    embedded.define("logged", yaw_channel="nacelle")
    given = embedded.send(0, turbine_id="given", yaw=40)
    logged, dead = (
        embedded.post(
            as_parquet(record_columns() | {"nacelle": np.full(6000, yaw)}), step, "logged"
        )
        for step, yaw in enumerate((40.0, np.nan))
    )
    embedded.work()
    critical = embedded.get(logged.headers["Location"])["critical"]
    expected = embedded.get(given)["critical"]
    assert critical["azimuth_deg"] == expected["azimuth_deg"]
    assert critical["damage"] == pytest.approx(expected["damage"], rel=1e-6, abs=0)
    assert "yaw channel" in embedded.get(dead.headers["Location"])["reason"]
