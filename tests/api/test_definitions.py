import pytest
import yaml

from mudline.api.examples import MODEL, TURBINE
from tests.support.problems import refusal

SENSOR = TURBINE["sensors"][0]


def with_first_sensor(**changes):
    return TURBINE | {"sensors": [SENSOR | changes, *TURBINE["sensors"][1:]]}


def test_a_definition_can_be_read_and_put_back_without_a_new_revision(mudline):
    for path, body in (("/models/m", MODEL), ("/turbines/A01", TURBINE)):
        assert mudline.put(path, body).status_code == 201
        again = mudline.put(path, mudline.get(path))
        assert (again.status_code, again.headers["Mudline-Revision"]) == (200, "1")
        assert len(mudline.get(f"{path}/revisions")) == 1


def test_yaml_gives_the_same_definition_as_json(embedded):
    embedded.define("json", commissioned="2019-06-01")
    text = yaml.safe_dump(TURBINE) + "commissioned: 2019-06-01\n"
    assert embedded.client.put("/turbines/yaml", content=text).status_code == 201
    assert embedded.get("/turbines/yaml") == embedded.get("/turbines/json")


def test_the_built_ins_are_there_and_cannot_be_changed(embedded):
    frequencies_hz = embedded.get("/models/iea-15mw/modes")["frequencies_hz"]
    assert frequencies_hz[0] == pytest.approx(0.160, rel=0.015)
    assert embedded.get("/band-configs") == ["four-band"]
    assert "built in" in refusal(embedded.client.put("/models/iea-15mw", json=MODEL), 409)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (with_first_sensor(unit="furlong"), "furlong"),
        (with_first_sensor(z_m=170), "170"),
        (with_first_sensor(z_m=True), "sensors[0].z_m: true or false"),
        (with_first_sensor(colour="red"), "sensors[0].colour: unknown field"),
        (TURBINE | {"model": "absent"}, "no model 'absent'"),
        (TURBINE | {"bands": "absent"}, "no band configuration 'absent'"),
        (TURBINE | {"site": {"hindcast": "absent"}}, "no hindcast 'absent'"),
        (TURBINE | {"bands": "four-band", "sensors": TURBINE["sensors"][:2]}, "band"),
        (TURBINE | {"time_zone": "Mars/Olympus"}, "time_zone"),
        (TURBINE | {"commissioned": 2019}, "commissioned"),
        (TURBINE | {"fatigue": {"curve": "dnv-2016/air/Z"}}, "curve"),
        ([], "dictionary"),
    ],
)
def test_a_bad_turbine_is_refused_with_its_cause_and_changes_nothing(embedded, body, cause):
    assert cause in refusal(embedded.client.put("/turbines/A01", json=body), 422)
    assert embedded.get("/turbines")["turbines"] == []
    assert embedded.get("/audit")["entries"] == []


def test_a_model_without_support_is_refused(embedded):
    floating = {name: value for name, value in MODEL.items() if name != "soil"}
    assert "support" in refusal(embedded.client.put("/models/m", json=floating), 422)
    assert embedded.get("/models") == ["iea-15mw"]


def test_bands_with_a_gap_are_refused(embedded):
    config = embedded.get("/band-configs/four-band")
    del config["bands"][1]
    assert "gap" in refusal(embedded.client.put("/band-configs/b", json=config), 422)


def test_a_model_that_would_break_a_turbine_is_refused(mudline):
    model = mudline.get("/models/iea-15mw")
    mudline.put("/models/m", model)
    mudline.define(model="m")
    assert "turbine 'A01'" in refusal(mudline.client.put("/models/m", json=MODEL), 422)
    assert mudline.get("/models/m") == model


def test_the_estimator_follows_from_the_bands(embedded):
    embedded.define("plain")
    embedded.define("banded", bands="four-band")
    assert embedded.get("/turbines/plain/operators")["estimator"] == "interface-load"
    assert len(embedded.get("/turbines/banded/operators")["bands"]) == 4


@pytest.mark.parametrize("name", ["a b", ".hidden", "x" * 65, "a%0A"])
def test_a_name_that_is_unfit_for_a_path_is_refused(embedded, name):
    refusal(embedded.client.put(f"/turbines/{name}", json=TURBINE), 422)
    assert embedded.get("/turbines")["total"] == 0
