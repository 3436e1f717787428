import csv
import io
import itertools

import numpy as np
import pytest
import rainflow
from sqlalchemy import delete, event

from mudline.api.examples import RECORD_CSV
from mudline.models.structure import IEA_15MW
from mudline.service.runtime.tables import rollup_values
from tests.support.problems import refusal
from tests.support.records import start_time

ONE_SLOPE = {"curve": {"m1": 5, "log_a1": 15.606}}
# Steps of 10 minutes: two on one day, then another day, month and year.
STEPS = (0, 1, 200, 5000, 60_000)


def damage_of(mudline, turbine_id="A01", **query):
    answer = mudline.get(f"/turbines/{turbine_id}/damage", **query)
    return [section["damage"] for section in answer["sections"]]


def test_the_total_is_that_of_the_joined_histories(mudline):
    mudline.define(fatigue=ONE_SLOPE)
    addresses = [mudline.send(step, seed) for seed, step in enumerate(STEPS)]
    mudline.work()
    parts = [mudline.get(f"{address}/moments", z_m=-35)["sections"][0] for address in addresses]
    section = next(s for s in mudline.get("/turbines/A01/damage")["sections"] if s["z_m"] == -35)
    angle, pile = np.radians(section["azimuth_deg"]), IEA_15MW.elements[0]
    stresses_mpa = [
        (np.cos(angle) * np.array(part["fa_nm"]) + np.sin(angle) * np.array(part["ss_nm"]))
        * (pile.outer_radius_m / pile.second_moment_m4 / 1e6)
        for part in parts
    ]

    def miner_sum(stress_mpa):
        return sum(n * size**5 for size, n in rainflow.count_cycles(stress_mpa)) / 10**15.606

    assert section["damage"] == pytest.approx(
        miner_sum(np.concatenate(stresses_mpa)), rel=1e-4, abs=0
    )
    closed_alone = sum(map(miner_sum, stresses_mpa))
    assert section["damage_short_term"] == pytest.approx(closed_alone, rel=1e-4, abs=0)
    assert section["damage"] > 1.01 * closed_alone


def test_neither_the_order_nor_reading_in_between_changes_the_total(mudline):
    totals = []
    for number, order in enumerate(itertools.islice(itertools.permutations(range(5)), 0, 120, 53)):
        mudline.define(f"T{number}")
        for seed in order:
            mudline.send(STEPS[seed], seed, f"T{number}")
            if number:
                mudline.work()
                damage_of(mudline, f"T{number}")
        mudline.work()
        totals.append(damage_of(mudline, f"T{number}"))
    with mudline.service.database.write() as connection:
        connection.execute(delete(rollup_values))
    assert totals[0] == totals[1] == totals[2] == damage_of(mudline, "T1")
    assert max(totals[0]) > 0


def test_a_result_is_in_the_total_as_soon_as_it_is_done(embedded):
    embedded.define()
    for step in range(2):
        embedded.send(step)
        while (job := embedded.claim()).kind != "analyse":
            embedded.run(job)
        embedded.run(job)
        assert embedded.get("/turbines/A01/damage")["records"] == step + 1


def test_a_span_gives_what_its_records_alone_give(mudline):
    for turbine_id, seeds in (("A01", range(5)), ("part", (1, 2, 3))):
        mudline.define(turbine_id)
        for seed in seeds:
            mudline.send(STEPS[seed], seed, turbine_id)
    mudline.work()
    span = {"from": start_time(1), "to": start_time(STEPS[4])}
    assert damage_of(mudline, **span) == pytest.approx(damage_of(mudline, "part"), rel=1e-12, abs=0)
    assert mudline.get("/turbines/A01/damage", **span)["monitored_s"] == 1800
    assert mudline.get("/turbines/A01/damage", to="2020-01-01")["records"] == 0
    assert "before" in refusal(
        mudline.client.get("/turbines/A01/damage?from=2027-01-01&to=2026-01-01"), 422
    )


@pytest.mark.parametrize(("interval", "counts"), [("day", [2, 1, 1, 1]), ("month", [3, 1, 1])])
def test_a_series_sums_to_the_total(embedded, interval, counts):
    embedded.define()
    for seed, step in enumerate(STEPS):
        embedded.send(step, seed)
    embedded.work()
    series = embedded.get("/turbines/A01/damage/series", interval=interval)["series"]
    total = embedded.get("/turbines/A01/damage")["critical"]["damage"]
    assert [step["records"] for step in series] == counts
    assert sum(step["damage"] for step in series) == pytest.approx(total, rel=1e-9, abs=0)


def test_welds_are_listed_apart_and_can_be_critical(embedded):
    weld = {"name": "=CW 7", "z_m": -32.5, "stress_concentration_factor": 3}
    embedded.define(fatigue={"welds": [weld]})
    embedded.send(0)
    embedded.work()
    damage = embedded.get("/turbines/A01/damage")
    assert (len(damage["sections"]), damage["critical"]["name"]) == (28, "=CW 7")
    table = list(
        csv.DictReader(io.StringIO(embedded.client.get("/turbines/A01/damage?format=csv").text))
    )
    assert (table[-1]["name"], table[-1]["z_m"]) == ("'=CW 7", "-32.5")


def test_a_series_tells_a_weld_from_the_node_at_its_height(embedded):
    embedded.define(fatigue={"welds": [{"name": "door", "z_m": 30}]})
    embedded.send(0)
    embedded.work()
    for query, name in (({"weld": "door"}, "door"), ({"z_m": 30}, None)):
        point = embedded.get("/turbines/A01/damage/series", **query)["point"]
        assert (point["z_m"], point["name"]) == (30, name)


def test_the_fleet_is_ranked_with_a_fixed_number_of_queries(mudline):
    statements = []
    event.listen(
        mudline.service.database.engine,
        "before_cursor_execute",
        lambda *call: statements.append(call),
    )
    counts = []
    for turbine_id, seed in (("calm", 0), ("stormy", 6), ("empty", None)):
        mudline.define(turbine_id)
        if seed is not None:
            mudline.send(0, seed, turbine_id)
        mudline.work()
        statements.clear()
        fleet = mudline.get("/turbines", sort="damage")["turbines"]
        counts.append(len(statements))
    assert [entry["id"] for entry in fleet] == ["stormy", "calm", "empty"]
    assert fleet[0]["critical"] == mudline.get("/turbines/stormy/damage")["critical"]
    assert counts[0] == counts[-1]


def test_the_total_warns_of_what_makes_it_too_low(embedded):
    embedded.define()
    embedded.post(RECORD_CSV, 0, yaw=0)
    embedded.send(1, yaw=0)
    embedded.work()
    (warning,) = embedded.get("/turbines/A01/damage")["warnings"]
    assert "2 Hz is too slow" in warning
    assert warning.endswith(": 1")
