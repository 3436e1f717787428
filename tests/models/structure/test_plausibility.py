import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.structure import StructureModel, assemble
from tests.models.structure.beams import DOCUMENT


def with_soil(profile):
    return {"soil": [{"z_m": z, "stiffness_n_per_m2": k} for z, k in profile.items()]}


def scaled(field, factor, first=0):
    elements = DOCUMENT["elements"]
    changed = [each | {field: factor * each[field]} for each in elements[first:]]
    return {"elements": elements[:first] + changed}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (with_soil({0: 3e9, 45: 3e10}), "reaches up to z = 45 m.*seabed at -30 m"),
        (with_soil({0: 0, -45: 3e10}), "not from the seabed"),
        (scaled("outer_radius_m", 2, first=18), r"elements\[18\].*not the diameter"),
        (scaled("mass_kg_per_m", 1e-3), "not in tonnes"),
        ({"rna": {"mass_kg": 950}}, "rna.mass_kg.*not in tonnes"),
    ],
)
def test_a_slip_that_would_give_wrong_stresses_is_refused(changes, cause):
    model = StructureModel.model_validate(DOCUMENT | changes)
    with pytest.raises(InvalidInputError, match=cause):
        assemble(model)


@pytest.mark.parametrize(
    "changes",
    [
        with_soil({-28: 3e9, -75: 3e10}),
        with_soil({0: 0, -30: 0, -75: 3e10}),
        scaled("mass_kg_per_m", 1e-3, first=26),
    ],
    ids=["scour protection", "zeros up to sea level", "a massless link on top"],
)
def test_deliberate_modelling_is_accepted(changes):
    omegas, _ = assemble(StructureModel.model_validate(DOCUMENT | changes)).eigenpairs
    assert omegas[0] == pytest.approx(1.0, rel=0.1)
