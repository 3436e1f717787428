from datetime import UTC, datetime

import pytest
from pydantic import ValidationError

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import Corrosion, FatigueSettings, build_plan
from mudline.models.fatigue.corrosion import corroded
from mudline.models.structure import StructureModel


def tube(*sections):
    elements = [
        {
            "z_bottom_m": 10 * index,
            "z_top_m": 10 * index + 10,
            "outer_diameter_m": diameter_m,
            "wall_thickness_m": wall_m,
            "mass_kg_per_m": 8000,
        }
        for index, (diameter_m, wall_m) in enumerate(sections)
    ]
    return StructureModel(elements=elements, clamped_toe=True)


NEW = tube((6, 0.05), (6, 0.05), (6, 0.05))


def test_the_elements_within_reach_become_the_thinner_tube():
    expected = tube((6, 0.05), (5.996, 0.048), (6, 0.05))
    thinner = corroded(NEW, Corrosion(allowance_mm=2, z_bottom_m=10, z_top_m=12))
    for found, drawn in zip(thinner.elements, expected.elements, strict=True):
        assert found.model_dump(exclude_none=True) == pytest.approx(
            drawn.model_dump(exclude_none=True), rel=1e-10
        )


def plan_with(*corrosion, year=None):
    moment = year and datetime(year, 9, 1, tzinfo=UTC)
    return build_plan(FatigueSettings(corrosion=corrosion), NEW, moment)


@pytest.mark.parametrize(
    ("year", "loss_mm"), [(None, 1), (2019, 1), (2020, 3.1), (2030, 7), (2140, 25)]
)
def test_allowances_and_rates_add_up_to_at_most_half_the_wall(year, loss_mm):
    growing = {"allowance_mm": 2, "rate_mm_per_year": 0.4, "since": "2020-07-02"}
    found = plan_with({"allowance_mm": 1}, growing, year=year)
    drawn = build_plan(FatigueSettings(), tube(*[(6 - 2e-3 * loss_mm, 0.05 - 1e-3 * loss_mm)] * 3))
    assert found.effective_mpa_per_nm == pytest.approx(drawn.effective_mpa_per_nm, rel=1e-4)
    assert found.layout_key == drawn.layout_key


def test_corrosion_that_cannot_be_meant_is_refused():
    with pytest.raises(InvalidInputError, match=r"corrosion\[0\]: .* half of the 50 mm wall"):
        plan_with({"allowance_mm": 30})
    with pytest.raises(InvalidInputError, match="no part of the structure"):
        plan_with({"allowance_mm": 2, "z_bottom_m": 30, "z_top_m": 40})
    with pytest.raises(ValidationError, match="needs since"):
        plan_with({"rate_mm_per_year": 0.1})
