import csv
import io

from pytest import approx

from mudline.models.lifetime.basis import YEAR
from tests.api.test_lifetime_changes import COMMISSIONED, days, definition, monitored

WELDS = "name,z_m,scf,misalignment_mm,design_damage,note\nCW1,-30,,6,0.5,x\n=Door,20,2,,0.8,\n"


def test_a_weld_table_reaches_every_period_and_leads_to_the_farms_extension(embedded):
    moved = {"fatigue": {"design_fatigue_factor": 1.01}}
    monitored(embedded, "A", (days(-20), moved), on_days=[-3])
    monitored(embedded, "B", on_days=[-3])
    embedded.put("/turbines/C", definition())
    stored = embedded.client.put("/turbines/A/welds", content=WELDS).json()
    assert stored["ignored_columns"] == ["note"]
    assert stored["welds"][0]["stress_concentration_factor"] > 1.1
    assert len(embedded.get("/turbines/A/revisions")) == 4
    embedded.work()

    lifetime = embedded.get("/turbines/A/lifetime")
    door, extension = lifetime["welds"][1], lifetime["extension"]
    assert door == extension["limiting"] == extension["furthest_over_design"]
    assert door["design_damage_to_date"] == approx(0.8 * 4 / 25)
    assert door["actual_over_design"] == approx(door["damage"] / 0.128)
    lasts_years = door["allowed_damage"] / door["annual_damage"]
    assert extension["extension_years"]["p50"] == approx(lasts_years - 25, abs=0.01)
    assert extension["end_of_life"][:4] == str((COMMISSIONED + lasts_years * YEAR).year)

    farm = embedded.get("/life-extension")
    assert (farm["limiting_turbine"], farm["without_forecast"]) == ("A", ["C"])
    assert farm["extension_years"]["p50"] == approx(extension["extension_years"]["p50"])
    rows = csv.DictReader(io.StringIO(embedded.client.get("/life-extension?format=csv").text))
    assert [(row["turbine"], row["name"]) for row in rows] == [("A", "'=Door"), ("B", "")]


def test_a_weld_table_that_does_not_fit_changes_nothing(mudline):
    mudline.define()
    refused = mudline.client.put("/turbines/A01/welds", content="name,z\nHigh,400\n")
    assert refused.status_code == 422 and "outside the structure" in refused.text
    assert mudline.get("/turbines/A01/welds")["welds"] == []
    assert mudline.client.put("/turbines/B02/welds", content=WELDS).status_code == 404
