import pytest

from mudline.models.structure import IEA_15MW
from mudline.service.definitions.turbine_history import get_history
from mudline.service.studies import what_if
from mudline.service.studies.what_if_change import WhatIfChange
from tests.support.records import start_time

MUDLINE = list(IEA_15MW.node_z_m).index(-30)
ONE_SLOPE = {"curve": {"m1": 5, "log_a1": 15.6}, "welds": [{"name": "CW3", "z_m": -28}]}


def with_records(mudline, count, **turbine):
    mudline.define(**turbine)
    for step in range(count):
        mudline.send(step, seed=step)
    mudline.work()
    return mudline


def ask(mudline, params=None, status=200, **change):
    response = mudline.client.post("/turbines/A01/what-if", json=change, params=params)
    assert response.status_code == status, response.text
    return response.json()


def test_no_change_gives_the_stored_damage_and_a_change_leaves_it_alone(mudline):
    stored = with_records(mudline, 3, fatigue=ONE_SLOPE).get("/turbines/A01/damage")
    same = ask(mudline, k=1)
    for locations in ("sections", "welds"):
        expected = [location["damage"] for location in stored[locations]]
        assert [location["estimate"] for location in same[locations]] == pytest.approx(
            expected, 1e-9, 0
        )
    assert ask(mudline, curve={"m1": 5, "log_a1": 14.6})["critical"]["ratio"] == pytest.approx(10)
    mudline.work()
    assert mudline.get("/turbines/A01/damage") == stored
    first = ask(mudline, {"to": start_time(1)})
    assert not first["warnings"]
    assert (first["records"], first["reprocessed"]) == (1, ["20260101T000000Z"])


def test_the_preview_is_close_to_a_full_reprocessing(embedded):
    change = {"soil_factor": 0.5, "corrosion_mm": 2, "corrosion_z_top_m": 0}
    change |= {"corrosion_keeps": "motion", "curve": "dnv-2016/free_corrosion/D"}
    preview = ask(with_records(embedded, 10), k=1, **change)
    assert len(preview["reprocessed"]) < preview["records"] == 10
    assert len(preview["meaning"]) == 3
    base = get_history(embedded.service.database, "A01").latest.setup
    embedded.put("/models/changed", WhatIfChange(**change).for_expanding(base).model.model_dump())
    embedded.define(model="changed", fatigue={"curve": change["curve"]})
    assert "being reprocessed" in ask(embedded, status=409)["detail"]
    embedded.work()
    full = embedded.get("/turbines/A01/damage")["sections"]
    assert preview["sections"][MUDLINE]["ratio"] > 1.5
    # The jumps between these unrelated records do much of the damage, and are only scaled.
    assert "span records" in preview["warnings"][0]
    estimates = [section["estimate"] for section in preview["sections"][MUDLINE:]]
    assert estimates == pytest.approx([section["damage"] for section in full[MUDLINE:]], 0.1, 0)


def test_corrosion_under_the_same_moments_follows_the_section_modulus(embedded):
    with_records(embedded, 1, fatigue=ONE_SLOPE)
    sections = ask(embedded, corrosion_mm=2, corrosion_z_top_m=0)["sections"]
    wall_m = min(
        element.wall_thickness_m for element in IEA_15MW.elements[MUDLINE - 1 : MUDLINE + 1]
    )
    assert sections[MUDLINE]["ratio"] == pytest.approx((wall_m / (wall_m - 0.002)) ** 5, rel=2e-3)
    assert sections[-1]["ratio"] == pytest.approx(1)


def test_the_sample_is_kept_within_its_limit(embedded, monkeypatch):
    monkeypatch.setattr(what_if, "MOST_REPROCESSED", 2)
    preview = ask(with_records(embedded, 4), k=50)
    assert len(preview["reprocessed"]) <= 2
    assert "k was lowered" in preview["warnings"][0]


@pytest.mark.parametrize(("format", "expected"), [("csv", ",CW3,"), ("svg", "What-if over stored")])
def test_the_preview_as_a_table_and_as_a_figure(embedded, format, expected):
    with_records(embedded, 1, fatigue=ONE_SLOPE)
    response = embedded.client.post("/turbines/A01/what-if", json={}, params={"format": format})
    assert format in response.headers["content-type"]
    assert expected in response.text


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ({}, 409, "no counted record"),
        ({"corrosion_mm": 40}, 422, "more than half"),
        ({"corrosion_z_bottom_m": 5, "corrosion_z_top_m": 0}, 422, "must lie above"),
        ({"curve": "D"}, 422, "unknown S-N curve"),
        ({"soil": 0.5}, 422, "soil"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_its_cause(embedded, change, status, message):
    embedded.define()
    assert message in ask(embedded, status=status, **change)["detail"]
