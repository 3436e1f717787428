import csv
import io

import numpy as np
from pytest import approx
from sqlalchemy import event, select

from mudline.service.runtime.tables import rollup_values
from tests.support.records import start_time

LIFETIME = "/turbines/A01/lifetime"
YEAR_S = 365.25 * 86400
WELD = {"name": "=door", "z_m": 20, "stress_concentration_factor": 3, "design_fatigue_factor": 3}


def monitor(mudline, **definition):
    mudline.define(**definition)
    for step, (wind, state) in enumerate([(6, "production"), (8, "production"), (12, "locked")]):
        mudline.send(step, seed=step, wind_speed=wind, state=state, yaw=0)
    mudline.work()


def table(mudline, path, **params):
    response = mudline.client.get(path, params={"format": "csv", **params})
    assert response.headers["content-type"].startswith("text/csv")
    return list(csv.DictReader(io.StringIO(response.text)))


def test_the_forecast_continues_the_counted_damage(mudline):
    monitor(mudline)
    lifetime, damage = mudline.get(LIFETIME), mudline.get("/turbines/A01/damage")
    critical = lifetime["critical"]
    assert critical["z_m"] == damage["critical"]["z_m"]
    assert critical["measured_damage"] == approx(damage["critical"]["damage"])
    assert critical["annual_damage"] == approx(damage["critical"]["damage"] / 1800 * YEAR_S)
    assert len(lifetime["sections"]) == len(damage["sections"])
    assert any("Too little data" in warning for warning in lifetime["warnings"])
    assert mudline.get(LIFETIME) == lifetime


def test_scada_sent_later_fills_its_time_at_its_bins_rate(mudline):
    monitor(mudline)
    assert mudline.get(LIFETIME)["critical"]["filled_scada_damage"] == 0
    rows = "".join(f"{start_time(step)},12.5,locked\n" for step in range(2, 202))
    response = mudline.client.post("/turbines/A01/scada", content=f"time,wind_speed,state\n{rows}")
    assert response.is_success, response.text
    lifetime = mudline.get(LIFETIME)
    assert lifetime["coverage"]["filled_scada_s"] == 199 * 600
    locked = next(entry for entry in lifetime["mix"]["bins"] if entry["state"] == "locked")
    assert (locked["filled_scada_s"], locked["probability"]) == (199 * 600, approx(200 / 202))
    assert lifetime["critical"]["filled_scada_damage"] >= locked["damage_per_hour"] * 199 / 6


def test_a_new_layout_is_answered_before_and_after_reprocessing(embedded):
    monitor(embedded)
    before = embedded.get(LIFETIME)
    embedded.define(fatigue={"points": 12, "welds": [WELD]})
    during = embedded.get(LIFETIME)
    assert during["pending"] == 3 and any("reprocessed" in text for text in during["warnings"])
    embedded.work()
    critical = embedded.get(LIFETIME)["critical"]
    assert (critical["name"], critical["allowed_damage"]) == ("=door", approx(1 / 3))
    assert critical["annual_damage"] > before["critical"]["annual_damage"]
    assert table(embedded, LIFETIME)[-1]["name"] == "'=door"
    assert embedded.get("/turbines/A01/histogram", weld="=door")["z_m"] == 20


def test_a_hindcast_supplies_the_wind_and_the_query_the_scatter(embedded):
    winds = 9 * np.random.default_rng(0).weibull(2, 2000)
    rows = "".join(f"{wind:.2f},{0.5 + wind / 10:.2f},7\n" for wind in winds)
    path = "/hindcasts/bank?wind=wind_150m&hs=hs&tp=tp"
    response = embedded.client.put(path, content=f"wind_150m,hs,tp\n{rows}")
    assert response.is_success, response.text
    monitor(embedded, site={"hindcast": "bank"})
    lifetime = embedded.get(LIFETIME)
    assert lifetime["mix"]["wind_source"] == "hindcast"
    assert lifetime["mix"]["weibull"] == approx({"scale_m_s": 9, "shape": 2}, rel=0.05)
    assert any("Hindcast bank" in warning for warning in lifetime["warnings"])
    wider = embedded.get(LIFETIME, stress_cov=0.3)["critical"]
    assert wider["failure_probability"] != lifetime["critical"]["failure_probability"]


def test_the_breakdowns_agree_with_the_totals(embedded):
    monitor(embedded)
    damage = embedded.get("/turbines/A01/damage")
    mudline = damage["sections"][9]
    rows = [row for row in table(embedded, "/turbines/A01/breakdown") if row["z_m"] == "-30.0"]
    assert [row["state"] for row in rows] == ["production", "production", "locked"]
    assert sum(float(row["relative_damage_fa"]) for row in rows) == approx(1)
    powers = [float(row["del_fa_nm"]) ** 5 for row in rows]
    assert np.mean(powers) ** 0.2 == approx(mudline["del_fa_nm"])

    worst = embedded.get("/turbines/A01/worst-records", z_m=-30)["records"]
    each = [embedded.get(f"/turbines/A01/records/{r['id']}")["sections"][9] for r in worst]
    assert [r["damage"] for r in worst] == approx(sorted((s["damage"] for s in each), reverse=True))
    later = embedded.get("/turbines/A01/worst-records", **{"from": start_time(2)})["records"]
    assert [record["state"] for record in later] == ["locked"]

    point, opposite = (
        embedded.get("/turbines/A01/histogram", z_m=-30, azimuth_deg=azimuth)
        for azimuth in (44, 226)
    )
    assert point == opposite and point["azimuth_deg"] == 45
    assert point["damage"] == approx(mudline["damage_around"][3])
    assert sum(entry["cycles"] for entry in point["bins"]) > 100


def test_a_turbine_with_no_record_answers_without_a_forecast(embedded):
    embedded.define()
    lifetime = embedded.get(LIFETIME)
    assert lifetime["critical"] is None and "No record" in lifetime["warnings"][0]
    for route, listed in (
        ("breakdown", "groups"),
        ("histogram", "bins"),
        ("worst-records", "records"),
    ):
        assert embedded.get(f"/turbines/A01/{route}")[listed] == []
    for route in ("lifetime", "breakdown", "histogram", "worst-records"):
        assert "z_m," in embedded.client.get(f"/turbines/A01/{route}?format=csv").text
    assert embedded.client.get("/turbines/B02/lifetime").status_code == 404
    assert "none named" in embedded.client.get("/turbines/A01/histogram?weld=x").json()["detail"]
    assert embedded.client.get(LIFETIME, params={"log_n_std": "nan"}).status_code == 422


def stored_kinds(mudline):
    with mudline.service.database.read() as connection:
        return set(connection.scalars(select(rollup_values.c.kind)))


def test_the_stored_past_follows_late_and_withdrawn_records(mudline):
    def check(steps):
        whole = mudline.get("/turbines/A01/worst-records")["records"]
        assert len(whole) == mudline.get(LIFETIME)["records"] == len(steps)
        assert whole == mudline.get("/turbines/A01/worst-records", to="2100-01-01")["records"]

    mudline.define()
    addresses = {}
    for step in (5000, 120_000, 0, 120_200, 110_000, 60_000):
        addresses[step] = mudline.send(step)
        mudline.work()
        check(addresses)
    for step in (0, 120_200, 120_000):
        assert mudline.client.delete(addresses.pop(step)).is_success
        check(addresses)


def test_a_new_record_reads_its_day_once_and_no_year_of_the_lifetime(embedded):
    embedded.define()
    for step in (-65_000, -5000, 0):
        embedded.send(step)
    embedded.work()
    embedded.send(1)
    embedded.run(embedded.claim())
    calls = []
    engine = embedded.service.database.engine
    event.listen(engine, "before_cursor_execute", lambda *call: calls.append(str(call[2:4])))
    embedded.work()
    assert sum("results.tally" in call for call in calls) == 1
    assert embedded.get(LIFETIME)["records"] == 4
    reads = [call for call in calls if call.startswith("('SELECT")]
    assert not any("'lifetime-" in call and "'year'" in call for call in reads)


def test_only_summaries_that_nothing_reads_any_more_are_deleted(mudline):
    mudline.define()
    for step in (0, 5000):
        mudline.send(step)
    mudline.work()
    for route in ("lifetime", "damage", "foundation", "availability", "health", "references"):
        mudline.get(f"/turbines/A01/{route}")
    before = stored_kinds(mudline)
    mudline.define(description="The same layout")
    mudline.work()
    assert stored_kinds(mudline) == before
    mudline.define(fatigue={"points": 12})
    mudline.work()
    after = stored_kinds(mudline)
    assert before - after == {kind for kind in before if kind.startswith("lifetime")} != set()
    assert len(after) == len(before)
