"""A turbine that changes, against twins that were always as it was before or after."""

from datetime import timedelta
from statistics import median

import pytest
from pytest import approx

from mudline.models.fatigue import Corrosion
from mudline.models.fatigue.corrosion import corroded
from mudline.models.lifetime.basis import YEAR
from mudline.models.structure import IEA_15MW
from mudline.service.runtime.times import now
from tests.support.records import TURBINE, record_file

TODAY = now().replace(hour=0, minute=0, second=0, microsecond=0)
COMMISSIONED = TODAY - 4 * YEAR
FREE = {"curve": "dnv-2016/free_corrosion/D"}
MUDLINE = 9


def days(count):
    return (TODAY + timedelta(days=count)).isoformat()


def definition(**changes):
    fatigue = {"points": 8} | changes.pop("fatigue", {})
    return TURBINE | {"commissioned": COMMISSIONED.isoformat(), "fatigue": fatigue} | changes


def monitored(mudline, name, *revisions, on_days=(-10, -3), **changes):
    """The same record on each day; `revisions` are (valid from, changes)."""
    mudline.put(f"/turbines/{name}", definition(**changes))
    for start, revision in revisions:
        mudline.put(f"/turbines/{name}", definition(**revision), valid_from=start)
    for day in on_days:
        mudline.post(record_file(3, 120), days(day), name, wind_speed=13, state="production", yaw=0)
    while job := mudline.claim():
        mudline.run(job)
    return mudline.get(f"/turbines/{name}/lifetime")


def at_mudline(lifetime):
    return lifetime["sections"][MUDLINE]


def warned(lifetime, words):
    return any(words in warning for warning in lifetime["warnings"])


def test_each_time_has_its_own_curve_with_or_without_records(embedded):
    protected = at_mudline(monitored(embedded, "P"))["annual_damage"]
    free = at_mudline(monitored(embedded, "F", fatigue=FREE))["annual_damage"]
    assert free > 1.5 * protected

    lately = at_mudline(monitored(embedded, "A", (days(-6), {"fatigue": FREE})))
    assert lately["annual_damage"] == approx(free, rel=0.02)
    # Much of two short records' damage is the one cycle between them, which converts less well.
    assert lately["damage"] == approx(4 * protected + 6 / 365.25 * (free - protected), rel=0.08)

    first_year = (COMMISSIONED + YEAR).isoformat(), {}
    planned = (TODAY + YEAR / 4).isoformat(), {"fatigue": FREE}
    whole = monitored(embedded, "B", first_year, planned, fatigue=FREE)
    section = at_mudline(whole)
    assert section["annual_damage"] == approx(protected, rel=1e-3)
    assert section["damage"] == approx(free + 3 * protected, rel=0.02)
    assert section["forecast_damage"] == approx(0.25 * protected + 20.75 * free, rel=0.02)
    life = 0.25 + (1 - section["damage"] - 0.25 * protected) / free
    assert section["remaining_life_years"]["p50"] == approx(life, rel=0.03)
    assert [period["records"] for period in whole["periods"]] == [0, 2, 0]


def test_cycles_below_a_cut_off_count_once_the_curve_has_none(embedded):
    free = monitored(embedded, "F", fatigue=FREE, on_days=[-3])
    cut_off = {"curve": "en1993-2005/160"}
    changed = monitored(embedded, "A", (days(-1), {"fatigue": FREE}), fatigue=cut_off, on_days=[-3])
    upper = changed["sections"][MUDLINE:]
    assert any(section["measured_damage"] == 0 for section in upper)
    pairs = zip(upper, free["sections"][MUDLINE:], strict=True)
    ratios = [found["annual_damage"] / twin["annual_damage"] for found, twin in pairs]
    assert median(ratios) == approx(1, abs=0.05)
    # A few cycles do a short record's damage, and half a bin of the histogram is 30 % of theirs.
    assert ratios == approx([1] * len(ratios), abs=0.3)


def test_the_exponent_of_the_dels_changes_neither_life_nor_risk(embedded):
    site = {"weibull": {"scale_m_s": 10, "shape": 2}}
    found = []
    for name, exponent in (("A", 2), ("B", 5)):
        monitored(embedded, name, site=site, fatigue={"wohler_exponent": exponent}, on_days=[-3])
        found.append(embedded.get(f"/turbines/{name}/lifetime", stress_cov=0.2))
    assert found[0]["sections"] == found[1]["sections"]
    measured = embedded.get("/turbines/A/damage")["sections"][MUDLINE]
    assert at_mudline(found[0])["stress_log_std"] == measured["stress_log_std"] > 0.01
    assert {each["rate_source"] for each in found[0]["mix"]["bins"]} >= {"wave-response"}


def test_corrosion_acts_on_the_stress_as_the_what_if_says(embedded):
    new = at_mudline(monitored(embedded, "N"))
    preview = embedded.client.post("/turbines/N/what-if", json={"corrosion_mm": 4}).json()
    more = preview["sections"][MUDLINE]["ratio"]
    assert more > 1.1
    allowance = at_mudline(monitored(embedded, "A", fatigue={"corrosion": [{"allowance_mm": 4}]}))
    for field in ("measured_damage", "damage", "annual_damage"):
        assert allowance[field] == approx(more * new[field], rel=0.005)

    # The same mean loss over the 21 years that are left, and a convex curve.
    rate = {"rate_mm_per_year": 8 / 21, "since": days(2)[:10]}
    growing = at_mudline(monitored(embedded, "R", fatigue={"corrosion": [rate]}))
    assert growing["damage"] == approx(new["damage"])
    assert 1 < growing["forecast_damage"] / allowance["forecast_damage"] < 1.03


@pytest.mark.parametrize("from_day", [-6, 30])
def test_a_dated_model_sets_the_forecast_and_a_thinner_one_warns(embedded, from_day):
    thinner = corroded(IEA_15MW, Corrosion(allowance_mm=4))
    embedded.put("/models/thin", thinner.model_dump(mode="json", exclude_none=True))
    changed = monitored(embedded, "A", (days(from_day), {"model": "thin"}))
    assert warned(changed, "4 mm thinner")
    assert warned(changed, "loads are predicted") == (from_day > 0)
    before, after = (period["annual_damage"] for period in changed["periods"])
    if from_day > 0:
        assert after > 1.1 * before
    else:
        always = monitored(embedded, "B", model="thin")
        assert after == approx(always["critical"]["annual_damage"], rel=0.02)
        assert not warned(always, "thinner")


def test_data_dated_in_2046_do_not_move_the_present(embedded):
    before = monitored(embedded, "A01", on_days=[-3])
    embedded.client.post("/turbines/A01/scada", content="time,wind_speed\n2046-03-01T00:00Z,13\n")
    after = monitored(embedded, "A01", on_days=[7000])
    assert after["coverage"]["as_of"] == before["coverage"]["as_of"]
    assert after["coverage"]["last_record_end"] == before["coverage"]["last_record_end"]
    assert after["critical"]["damage"] == approx(before["critical"]["damage"], rel=0.2)
    assert warned(after, "into the future, to 2046") and not warned(before, "future")
    alone = monitored(embedded, "B", on_days=[7000], commissioned=None)
    assert alone["coverage"]["as_of"] == before["coverage"]["as_of"]


def test_defaults_are_named_until_they_are_replaced(embedded):
    plain = monitored(embedded, "A", on_days=[-3])
    for words in ("design fatigue factor", "stress concentration", "splash zone"):
        assert warned(plain, words) and words in " ".join(plain["defaults"])
    zones = [{"z_bottom_m": -3, "z_top_m": 200, "curve": "dnv-2016/air/D"}]
    chosen = {"design_fatigue_factor": 3, "stress_concentration_factor": 1.1, "zones": zones}
    assert monitored(embedded, "B", on_days=[-3], fatigue=chosen)["defaults"] == []
