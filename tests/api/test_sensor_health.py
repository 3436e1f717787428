import numpy as np
import pytest

from tests.support.records import CHANNELS, TURBINE, as_parquet, record_columns, start_time

DAY = 144


@pytest.fixture
def mixed(mudline):
    """Clean, spiked and rejected on 1 January, nothing on the 2nd, a dead channel on the 3rd."""
    mudline.define()
    spiked, dead, silent = record_columns(), record_columns(), record_columns()
    spiked["ax_90"][3000] += 20
    dead["ay_45"][:] = 0.01
    silent |= dict.fromkeys(CHANNELS, np.zeros(6000))
    for step, columns in ((0, record_columns()), (1, spiked), (2, silent), (2 * DAY, dead)):
        assert mudline.post(as_parquet(columns), step).status_code == 202
    mudline.work()
    return mudline


def test_health_follows_each_sensor(mixed):
    health = mixed.get("/turbines/A01/health")
    sensors = {sensor["channel"]: sensor for sensor in health["sensors"]}
    assert health["records"] == 4 and list(sensors) == CHANNELS
    assert (sensors["ay_45"]["status"], sensors["ay_45"]["usable_share"]) == ("faulty", 0.5)
    assert sensors["ax_90"]["status"] == "ok"
    assert sensors["ax_90"]["kinds"] == {"spike": 1, "flat_line": 1}
    assert health["series"][1]["unusable"] == {"ay_45": 1}

    early = mixed.get("/turbines/A01/health", to="2026-01-01T00:20:00Z")
    assert [each["status"] for each in early["sensors"]] == ["ok", "ok", "flagged", *["ok"] * 3]
    table = mixed.client.get("/turbines/A01/health", params={"format": "csv"}).text
    assert len(table.splitlines()) == 1 + 2 * len(CHANNELS)

    mixed.client.delete("/turbines/A01/records/20260103T000000Z").raise_for_status()
    assert len(mixed.get("/turbines/A01/health")["series"]) == 1


def test_availability_accounts_for_every_second(mixed):
    whole = mixed.get("/turbines/A01/availability")
    assert (whole["monitored_s"], whole["degraded_s"], whole["rejected_s"]) == (1800, 600, 600)
    assert whole["missing_s"] == 2 * 86400 + 600 - 2400
    assert [step["availability"] for step in whole["series"]] == pytest.approx([2 / DAY, 0, 1])
    assert mixed.get("/turbines/A01/damage")["monitored_s"] == whole["monitored_s"]

    asked = {"from": "2025-12-31T00:00:00Z", "to": "2026-01-02T00:00:00Z", "interval": "month"}
    months = mixed.get("/turbines/A01/availability", **asked)["series"]
    assert [step["missing_s"] for step in months] == [86400, 86400 - 1800]
    too_long = mixed.client.get("/turbines/A01/availability", params={"from": "1990-01-01"})
    assert too_long.status_code == 422


def test_a_turbine_with_no_records(embedded):
    embedded.define()
    assert embedded.get("/turbines/A01/availability")["availability"] is None
    assert {each["status"] for each in embedded.get("/turbines/A01/health")["sensors"]} == {
        "no_data"
    }
    assert embedded.client.get("/turbines/nobody/health").status_code == 404


def test_a_sensor_that_was_removed_is_not_ok_in_the_last_record(embedded):
    embedded.define()
    fewer = TURBINE | {"sensors": TURBINE["sensors"][2:]}
    embedded.put("/turbines/A01", fewer, valid_from=start_time(1))
    for step in (0, 1):
        embedded.send(step)
    embedded.work()
    sensors = embedded.get("/turbines/A01/health")["sensors"]
    assert {each["channel"] for each in sensors if each["status"] == "no_data"} == {*CHANNELS[:2]}
