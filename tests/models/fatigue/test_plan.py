import math

import pytest
from pydantic import ValidationError

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import FatigueSettings, build_plan
from mudline.models.structure import StructureModel

MODEL = StructureModel(
    elements=[
        {"z_bottom_m": bottom, "z_top_m": top, "outer_diameter_m": 6, "wall_thickness_m": wall}
        for bottom, top, wall in ((0, 10, 0.08), (10, 20, 0.05), (20, 30, 0.06), (30, 40, 0.02))
    ],
    clamped_toe=True,
)


def plan_with(**settings):
    return build_plan(FatigueSettings(**settings), MODEL)


def mpa_per_nm(wall_m):
    return 3 / (math.pi / 4 * (3**4 - (3 - wall_m) ** 4)) / 1e6


def test_a_node_takes_its_weaker_element_and_a_weld_its_own():
    plan = plan_with(welds=[{"name": "within", "z_m": 29.9}, {"name": "on a node", "z_m": 30}])
    walls_m = [0.08, 0.05, 0.05, 0.02, 0.02, 0.06, 0.02]
    assert plan.nominal_mpa_per_nm == pytest.approx([mpa_per_nm(wall) for wall in walls_m])
    factors = [max(wall / 0.025, 1) ** 0.2 for wall in walls_m]
    assert [location.thickness_factor for location in plan.locations] == pytest.approx(factors)


def test_own_constants_have_no_thickness_correction_unless_they_say_so():
    constants = {"m1": 5, "log_a1": 15.606}
    assert plan_with(curve=constants).locations[0].thickness_factor == 1
    corrected = constants | {"thickness_exponent": 0.5, "reference_thickness_m": 0.02}
    assert plan_with(curve=corrected).locations[0].thickness_factor == pytest.approx(2)


def test_a_weld_inherits_from_its_zone_and_a_zone_from_the_turbine():
    plan = plan_with(
        stress_concentration_factor=1.1,
        zones=[
            {"z_bottom_m": 20, "z_top_m": 40, "curve": "dnv-2016/air/E"},
            {"z_bottom_m": 5, "z_top_m": 20, "design_fatigue_factor": 3},
        ],
        welds=[
            {"name": "door", "z_m": 25, "stress_concentration_factor": 2},
            {"name": "ground", "z_m": 12, "thickness_correction": False},
            {"name": "short", "z_m": 1, "effective_thickness_m": 0.05},
        ],
    )
    sea, air = "dnv-2016/seawater_cp/D", "dnv-2016/air/E"
    assert [location.curve_name for location in plan.locations] == [
        sea,
        sea,
        air,
        air,
        air,
        air,
        sea,
        sea,
    ]
    assert [location.design_fatigue_factor for location in plan.locations] == [
        1,
        3,
        1,
        1,
        1,
        1,
        3,
        1,
    ]
    door, ground, short = plan.locations[5:]
    assert door.effective_mpa_per_nm == pytest.approx(mpa_per_nm(0.06) * 2 * 2.4**0.2)
    assert ground.effective_mpa_per_nm == pytest.approx(mpa_per_nm(0.05) * 1.1)
    assert short.thickness_factor == pytest.approx(2**0.2)


def test_one_curve_can_replace_all_others():
    settings = FatigueSettings(
        zones=[{"z_bottom_m": 0, "z_top_m": 15, "curve": "dnv-2016/air/C"}],
        welds=[{"name": "door", "z_m": 25, "curve": "dnv-2016/air/G"}],
    )
    plan = build_plan(settings.with_curve("dnv-2016/air/F"), MODEL)
    assert {location.curve_name for location in plan.locations} == {"dnv-2016/air/F"}


def test_the_layout_follows_places_and_the_exponent_but_not_curves():
    same = plan_with(curve="dnv-2016/air/F", stress_concentration_factor=2)
    assert same.layout_key == plan_with().layout_key
    changes = ({}, {"points": 8}, {"wohler_exponent": 4}, {"welds": [{"name": "w", "z_m": 3}]})
    assert len({plan_with(**change).layout_key for change in changes}) == 4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"welds": [{"name": "high", "z_m": 41}]}, "'high' at 41 m lies outside"),
        ({"zones": [{"z_bottom_m": 2, "z_top_m": 8}]}, "no node and no weld"),
    ],
)
def test_details_that_miss_the_structure_are_refused(settings, message):
    with pytest.raises(InvalidInputError, match=message):
        plan_with(**settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"points": 7}, "multiple of 2"),
        ({"curve": "dnv-2016/air/Z"}, "unknown S-N curve"),
        ({"curve": {"m1": 3}}, "log_a1"),
        ({"zones": [{"z_bottom_m": 5, "z_top_m": 0}]}, "must lie above"),
        ({"zones": [{"z_bottom_m": z, "z_top_m": z + 10} for z in (5, 0)]}, "overlap"),
        ({"welds": [{"name": "w", "z_m": z} for z in (1, 2)]}, "2 welds are named 'w'"),
    ],
)
def test_a_mistake_gets_one_error_that_names_it(settings, message):
    with pytest.raises(ValidationError, match=message) as caught:
        FatigueSettings(**settings)
    assert caught.value.error_count() == 1
