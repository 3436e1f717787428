import json

import pytest
import typer
from typer.testing import CliRunner

from mudline.cli.commands.import_model import register
from mudline.models.errors import InvalidInputError
from mudline.models.structure import IEA_15MW, describe_modes
from mudline.service.definitions.windio import import_windio
from tests.models.structure.beams import DOCUMENT
from tests.support.records import start_time
from tests.support.shared_data import shared_file


def test_soil_that_ends_above_the_toe_is_accepted_and_warned_of_everywhere(embedded):
    stored = embedded.put("/models/short", DOCUMENT | {"soil": DOCUMENT["soil"][:-2]}).json()
    (warning,) = stored["warnings"]
    assert "last 10 m" in warning
    assert "z_m: -75" in warning
    assert embedded.put("/models/short", stored).headers["Mudline-Revision"] == "1"
    assert "warnings" not in embedded.put("/models/whole", DOCUMENT).json()
    embedded.define(model="short")
    embedded.send(0)
    embedded.work()
    for route in ("damage", "lifetime"):
        assert warning in " ".join(embedded.get(f"/turbines/A01/{route}")["warnings"])


def test_a_dated_drawing_keeps_the_nodes_so_that_damage_adds_up(embedded):
    drawing = DOCUMENT | {"divide": True}
    before = embedded.put("/models/mine", drawing).json()
    embedded.define(model="mine")
    scoured = drawing | {"soil": [DOCUMENT["soil"][0] | {"z_m": -33}, *DOCUMENT["soil"][1:]]}
    after = embedded.put("/models/mine", scoured, valid_from=start_time(100)).json()
    assert len(before["elements"]) > len(DOCUMENT["elements"])
    assert [e["z_top_m"] for e in after["elements"]] == [e["z_top_m"] for e in before["elements"]]


def test_the_windio_turbine_meets_the_published_one(embedded):
    app = typer.Typer()
    register(app)
    file = shared_file("files/windio_IEA-15-240-RWT.yaml")
    run = CliRunner().invoke(app, [str(file), "--clamped"], catch_exceptions=False)
    assert "second station, -30 m" in run.stderr
    model = json.loads(run.stdout)
    assert model["rna"]["mass_kg"] == pytest.approx(IEA_15MW.rna.mass_kg, rel=0.01)
    assert model["rna"]["inertia_kg_m2"]["yy"] == pytest.approx(1.96e8, rel=0.02)
    embedded.put("/models/imported", model)
    clamped = {"elements": IEA_15MW.elements[9:], "soil": (), "clamped_toe": True}
    published_hz = describe_modes(IEA_15MW.model_copy(update=clamped)).frequencies_hz
    found_hz = embedded.get("/models/imported/modes")["frequencies_hz"]
    assert found_hz[:5] == pytest.approx(published_hz[:5], rel=0.05)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name: a blade", "has no components"),
        ("components: {floating_platform: {}}", "monopiles"),
        ("components: {tower: {outer_shape_bem: {}}}", "windIO 1"),
        ("{materials: [], components: {tower: {structure: {layers: 1}}}}", "layers must be a list"),
    ],
)
def test_a_file_that_cannot_be_imported_says_why(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        import_windio(text.encode(), clamped=True)
