"""Alarms open, are acknowledged and close, as a client sees them."""

import csv
import io
from datetime import timedelta

import pytest

from mudline.service.assessment import life_outlook, turbine_status
from mudline.service.assessment.alarms import checking
from mudline.service.assessment.alarms.situation import AlarmKind
from mudline.service.runtime.times import now
from tests.api import test_references
from tests.support.records import TURBINE, as_parquet, record_columns, record_file

SHORT_S = 120
FIRST = (now() - timedelta(hours=8)).replace(microsecond=0)


def send(mudline, step, dead=(), turbine_id="A01"):
    columns = record_columns(duration_s=SHORT_S)
    for channel in dead:
        columns[channel][:] = 0
    start = (FIRST + timedelta(seconds=SHORT_S * step)).isoformat()
    assert mudline.post(as_parquet(columns), start, turbine_id).status_code == 202


def analyse_only(mudline):
    """Until nothing is pending, without the workers' own assessment."""
    while mudline.get("/turbines/A01/damage")["pending"]:
        if (job := mudline.claim()) is None:
            mudline.skip_delays()
        elif job.kind != "roll-up":
            mudline.run(job)


def kinds(mudline, **params):
    return sorted(alarm["kind"] for alarm in mudline.get("/alarms", **params)["alarms"])


def fatigue(factor):
    return TURBINE["fatigue"] | {"design_fatigue_factor": factor}


def aged(mudline, share_used, years=10, design_life_years=25):
    """Define A01 so that its filled damage is this share of the allowed."""
    commissioned = (now() - timedelta(days=365.25 * years)).date().isoformat()
    changes = {"commissioned": commissioned, "design_life_years": design_life_years}
    mudline.define(**changes, fatigue=fatigue(1) | {"stress_concentration_factor": 1})
    analyse_only(mudline)
    used = mudline.get("/turbines/A01/lifetime")["critical"]["allowed_damage_used"]
    mudline.define(**changes, fatigue=fatigue(share_used / used))


@pytest.fixture
def healthy(embedded):
    embedded.define(design_life_years=1)
    send(embedded, 0)
    embedded.work()
    assert kinds(embedded) == []
    return embedded


def test_filled_damage_opens_an_alarm_that_is_acknowledged_and_closes(mudline):
    mudline.define()
    send(mudline, 0)
    aged(mudline, 1.5, years=30)
    analyse_only(mudline)
    entry = mudline.get("/turbines")["turbines"][0]
    critical = mudline.get("/turbines/A01/lifetime")["critical"]
    assert critical["measured_damage"] < 1e-3
    assert entry["allowed_damage_used"] == pytest.approx(1.5)
    assert entry["remaining_life_years"] == critical["remaining_life_years"]
    (alarm,) = [each for each in entry["alarms"] if each["kind"] == "damage"]
    assert "used up" in alarm["detail"] and "150 %" in alarm["detail"]
    assert alarm in mudline.get("/alarms")["alarms"]

    address = f"/alarms/{alarm['id']}"
    seen = mudline.client.post(f"{address}/acknowledge", params={"note": "inspected"}).json()
    assert (seen["state"], seen["note"]) == ("acknowledged", "inspected")
    assert mudline.client.post(f"{address}/acknowledge").json() == seen
    assert kinds(mudline, state="acknowledged") == ["damage"]
    assert mudline.get("/audit", subject=address)["entries"][0]["action"] == "acknowledge"

    mudline.define(design_life_years=1)
    assert mudline.get("/alarms", kind="damage")["alarms"], "its record awaits reprocessing"
    analyse_only(mudline)
    assert kinds(mudline) == []
    assert mudline.get(address)["state"] == "closed"


def test_a_short_life_opens_one_alarm_which_a_small_gain_does_not_close(healthy):
    aged(healthy, 0.7, years=20)
    healthy.work()
    seen = len(kinds(healthy, state="all"))
    definition = healthy.get("/turbines/A01")
    for at_design_life, expected in ((0.88, []), (1.05, ["life"]), (0.95, ["life"]), (0.8, [])):
        years = 20 * at_design_life / 0.7
        healthy.put("/turbines/A01", definition | {"design_life_years": years})
        assert kinds(healthy) == expected
    assert len(kinds(healthy, state="all")) == seen + 1


def test_a_sensor_that_comes_and_goes_has_one_alarm(healthy):
    states = []
    for step, is_dead in enumerate([1, 0, 1, 0, 0, 0, 0, 0, 0], start=1):
        send(healthy, step, dead=["ax_90"] * is_dead)
        analyse_only(healthy)
        states.append(kinds(healthy))
    assert states == [["sensor"]] * 8 + [[]]
    (alarm,) = healthy.get("/alarms", state="all")["alarms"]
    assert alarm["subject"] == "ax_90"


def test_a_record_from_the_future_hides_no_rejection(healthy):
    future = (now() + timedelta(days=7000)).isoformat()
    healthy.post(record_file(1, SHORT_S), future)
    send(healthy, 1, dead=[sensor["channel"] for sensor in TURBINE["sensors"]])
    healthy.work()
    assert kinds(healthy, kind="rejected") == ["rejected"]


def test_the_clock_alone_opens_a_silence_and_a_record_ends_it(healthy, monkeypatch):
    turbine_status.queue_due_assessments(healthy.service)
    assert healthy.claim() is None
    later = FIRST + timedelta(hours=24, seconds=1)
    monkeypatch.setattr(turbine_status, "now", lambda: later)
    turbine_status.queue_due_assessments(healthy.service)
    healthy.work()
    assert healthy.get("/alarms/1")["kind"] == "silence"
    send(healthy, 235)
    healthy.work()
    assert healthy.get("/alarms/1")["state"] == "closed"


def test_a_follower_is_silent_when_its_scada_stops_whatever_is_dated_2046(embedded, monkeypatch):
    def send_scada(start):
        table = f"time,wind_speed\n{start.isoformat()},9\n"
        embedded.client.post("/turbines/F01/scada", content=table).raise_for_status()

    def silences(hours_on):
        monkeypatch.setattr(turbine_status, "now", lambda: FIRST + timedelta(hours=hours_on))
        return embedded.get("/alarms", turbine="F01", kind="silence")["alarms"]

    embedded.define()
    embedded.define("F01", sensors=[], leaders=["A01"])
    send_scada(FIRST)
    assert silences(23) == []
    send_scada(FIRST.replace(year=2046, day=1))
    (alarm,) = silences(25)
    assert f"SCADA row is of {FIRST:%Y-%m-%d %H:%M}" in alarm["detail"]
    send_scada(FIRST + timedelta(hours=25))
    assert silences(40) == []


def test_a_reference_gauge_that_reads_off_opens_an_alarm(embedded, no_forecasts):
    embedded.define(sensors=test_references.SENSORS)
    for step in range(3):
        test_references.send(embedded, step, 1.3)
    for gain, words in ((1, "30 % above"), (1.1 / 1.3, None), (0.7 / 1.3, "30 % below")):
        *others, gauge = test_references.SENSORS
        embedded.define(sensors=[*others, gauge | {"gain": gain}])
        analyse_only(embedded)
        found = [each["detail"] for each in embedded.get("/alarms", kind="gauge")["alarms"]]
        assert [words in detail for detail in found] == ([True] if words else [])


def test_live_records_share_a_forecast_but_a_late_one_renews_it(healthy, monkeypatch):
    forecasts = []
    forecast = life_outlook.lifetime_in
    monkeypatch.setattr(life_outlook, "lifetime_in", lambda *a: forecasts.append(1) or forecast(*a))
    # As if two records were as few among the turbine's own as they are in a month's.
    monkeypatch.setattr(life_outlook, "_TOLERATED_GROWTH", 10)
    midnight = FIRST.replace(hour=0, minute=0, second=0)
    healthy.post(record_file(0, SHORT_S), midnight.isoformat())
    healthy.work()
    assert forecasts == []
    healthy.post(record_file(0, SHORT_S), (midnight - timedelta(days=3)).isoformat())
    healthy.work()
    assert forecasts == [1]


def test_a_broken_check_is_an_alarm(healthy, monkeypatch):
    monkeypatch.setattr(checking, "ALARM_KINDS", [AlarmKind("gauge", lambda situation: 1 / 0)])
    healthy.define(design_life_years=2)
    (alarm,) = healthy.get("/alarms")["alarms"]
    assert (alarm["kind"], alarm["subject"]) == ("failed", "gauge check")


def test_the_fleets_csv_carries_the_life(healthy):
    healthy.define("A02")
    text = healthy.client.get("/turbines", params={"format": "csv", "sort": "life"}).text
    first, second = csv.DictReader(io.StringIO(text))
    life = healthy.get("/turbines/A01/lifetime")["critical"]["remaining_life_years"]
    assert float(first["remaining_life_years"]) == pytest.approx(life["p50"])
    assert (second["id"], second["remaining_life_years"]) == ("A02", "")


def test_a_misspelt_filter_is_refused(embedded):
    assert embedded.client.get("/alarms?turbine=A1").status_code == 404
    assert "silence" in embedded.client.get("/alarms?kind=silent").json()["detail"]
    assert embedded.client.post("/alarms/9/acknowledge").status_code == 404
