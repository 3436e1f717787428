import math

import pytest
from pydantic import ValidationError

from mudline.models.errors import InvalidInputError
from mudline.models.structure import IEA_15MW, StructureModel, assemble
from tests.models.structure.beams import DOCUMENT, uniform_tube
from tests.support.shared_data import shared_file


def with_element(index, **changes):
    elements = list(DOCUMENT["elements"])
    elements[index] = elements[index] | changes
    return {"elements": elements}


def test_a_tube_gives_its_section_properties_and_its_wall_back():
    element = uniform_tube(diameter_m=2.0).elements[0]
    assert element.area_m2 == pytest.approx(math.pi * (1 - 0.98**2))
    assert element.second_moment_m4 == pytest.approx(math.pi / 64 * (2**4 - 1.96**4))
    assert element.mass_kg_per_m == pytest.approx(7850 * element.area_m2)
    assert element.wall_thickness_m == pytest.approx(0.02)


@pytest.mark.parametrize("model", [IEA_15MW, uniform_tube()])
def test_a_dump_validates_back_to_an_equal_model(model):
    assert StructureModel.model_validate(model.model_dump(mode="json", exclude_none=True)) == model


def test_the_built_in_model_is_the_validation_model_with_its_weight():
    simulated = StructureModel.model_validate_json(
        shared_file("validation/model.json").read_bytes()
    )
    assert simulated.model_copy(update={"geometric_stiffness": True}) == IEA_15MW


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"soil": []}, "no support"),
        ({"soil": DOCUMENT["soil"][:1]}, "no support"),
        ({"soil": DOCUMENT["soil"] * 2}, "same height twice"),
        ({"soil": [{"z_m": 200, "stiffness_n_per_m2": 1}]}, r"soil\[0\] at z = 200 m is outside"),
        ({"elements": []}, "at least 1"),
        ({"elements": DOCUMENT["elements"] * 8}, "at most 200"),
        (with_element(3, z_bottom_m=-59), r"elements\[3\] starts at -59 m .* a gap"),
        (with_element(3, z_bottom_m=-61), "an overlap"),
        (with_element(3, z_top_m=-60), "must lie at least"),
        (with_element(3, youngs_modulus_pa=200), "youngs_modulus_pa"),
        (with_element(3, area_m2=17300e-2), "larger than a solid section"),
        (with_element(3, second_moment_m4=42.7), "second_moment_m4 is larger"),
        (with_element(3, mass_kg_per_m=math.inf), "finite"),
        ({"point_masses": [{"z_m": 150, "mass_kg": 1}]}, "outside the structure"),
        ({"water": {"depth_m": 80}}, "the seabed at z = -80 m is outside"),
        ({"rna": {"mass_kg": 1, "inertia_kg_m2": {"xx": 1, "xz": 5}}}, "products of inertia"),
        (
            {
                "elements": [
                    {"z_bottom_m": 0, "z_top_m": 9, "outer_diameter_m": 8, "wall_thickness_m": 40}
                ]
            },
            "more than half",
        ),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(changes, cause):
    with pytest.raises(ValidationError, match=cause):
        StructureModel.model_validate(DOCUMENT | changes)


@pytest.mark.parametrize("geometric_stiffness", [True, False])
def test_soil_too_soft_to_stand_on_is_refused(geometric_stiffness):
    model = IEA_15MW.with_soil_factor(1e-9)
    with pytest.raises(InvalidInputError, match="too little support"):
        assemble(model.model_copy(update={"geometric_stiffness": geometric_stiffness}))
