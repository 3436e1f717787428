import numpy as np
import pytest
from pydantic import ValidationError
from scipy.integrate import quad, solve_bvp

from mudline.models.errors import InvalidInputError
from mudline.models.structure import IEA_15MW, UX, assemble, frequency_response, top_load
from mudline.models.structure.drawing import Drawing
from mudline.models.structure.model_warnings import model_warnings
from tests.models.structure.beams import DOCUMENT, LENGTH_M, uniform_tube

E_PA = 210e9
RIGID_IN_SHEAR = {"shear_modulus_pa": 1e14}


def can(bottom_m, top_m, diameter_m=6.0, wall_m=0.06, **more):
    shape = {"outer_diameter_m": diameter_m, "wall_thickness_m": wall_m}
    return {"z_bottom_m": bottom_m, "z_top_m": top_m, **shape, **more}


def built(elements, **fields):
    return Drawing.model_validate(
        {"elements": elements, "geometric_stiffness": False} | fields
    ).model()


def second_moment_m4(diameter_m, wall_m):
    return np.pi / 64 * (diameter_m**4 - (diameter_m - 2 * wall_m) ** 4)


def top_deflection_m(model, force_n=1.0):
    beam = assemble(model)
    response = frequency_response(beam, [top_load(beam, UX)], np.zeros(1))
    return force_n * response.observe(beam.motion_rows(beam.z_m[-1])[UX : UX + 1]).real.item()


def pile_head_deflection_m(resistance_n_per_m, force_n, length_m=36.0):
    """EI y'''' = -p(depth, y) for a free pile with a force at its head, by collocation."""
    stiffness = E_PA * second_moment_m4(6, 0.06)
    depth_m = np.linspace(0, length_m, 400)
    solution = solve_bvp(
        lambda x, y: np.vstack([*y[1:], -resistance_n_per_m(x, y[0]) / stiffness]),
        lambda head, toe: [head[2], head[3] - force_n / stiffness, toe[2], toe[3]],
        depth_m,
        np.zeros((4, len(depth_m))),
        tol=1e-6,
        max_nodes=20_000,
    )
    return solution.y[0, 0]


def test_a_cone_bends_as_its_integral_says_and_has_its_own_section_at_each_height():
    cone = can(0, 90, 6.5, 0.04, top_outer_diameter_m=4, top_wall_thickness_m=0.02)
    model = built([cone | RIGID_IN_SHEAR], clamped_toe=True)

    def moment_m4(z_m):
        return second_moment_m4(6.5 - 2.5 * z_m / 90, 0.04 - 0.02 * z_m / 90)

    exact_m, _ = quad(lambda z_m: (90 - z_m) ** 2 / (E_PA * moment_m4(z_m)), 0, 90)
    assert top_deflection_m(model) == pytest.approx(exact_m, rel=3e-3)
    for element in model.elements:
        section = element.section_at(element.z_top_m)
        assert section.second_moment_m4 == pytest.approx(moment_m4(element.z_top_m), rel=1e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_a_step_between_layers_meets_the_beam_equation(order):
    layers = [(0, 2e7), (-7, 2e7), (-7, 4e8), (-36, 4e8)][::order]
    soil = [{"z_m": z_m, "stiffness_n_per_m2": stiffness} for z_m, stiffness in layers]
    model = built([can(-36, 0, **RIGID_IN_SHEAR)], soil=soil)
    exact_m = pile_head_deflection_m(lambda x, y: np.interp(x, [6.99, 7.01], [2e7, 4e8]) * y, 1e6)
    assert -7 in model.node_z_m
    assert top_deflection_m(model, 1e6) == pytest.approx(exact_m, rel=0.05)


def py_soil(scale=1.0):
    y_m = np.geomspace(1e-4, 0.5, 40)
    return [
        {"z_m": -depth_m, "y_m": list(y_m), "p_n_per_m": list(scale * resistance(depth_m, y_m))}
        for depth_m in (0, 12, 24, 36)
    ]


def resistance(depth_m, y_m):
    return 1e5 * (2 + depth_m) * np.tanh(y_m / 0.01)


def test_py_curves_give_the_nonlinear_deflection_at_the_working_load():
    model = built([can(-36, 0, **RIGID_IN_SHEAR)], soil=py_soil(), working_load={"force_n": 1.2e7})
    exact_m = pile_head_deflection_m(resistance, 1.2e7)
    assert exact_m > 1.3 * 1200 * pile_head_deflection_m(resistance, 1e4)
    assert top_deflection_m(model, 1.2e7) == pytest.approx(exact_m, rel=0.04)


def test_a_grouted_joint_has_both_tubes_stiffness_and_mass_and_the_weaker_ones_stress():
    joint = {"z_bottom_m": 12, "z_top_m": 20, "density_kg_m3": 2400}
    tubes = [can(0, 20, **RIGID_IN_SHEAR), can(10, 40, 6.4, 0.07, **RIGID_IN_SHEAR)]
    model = built(tubes, grouted_joints=[joint], clamped_toe=True)
    pile, sleeve = second_moment_m4(6, 0.06), second_moment_m4(6.4, 0.07)
    stretches = ((0, 12, pile), (12, 20, pile + sleeve), (20, 40, sleeve))
    exact_m = sum(
        ((40 - a) ** 3 - (40 - b) ** 3) / (3 * E_PA * moment) for a, b, moment in stretches
    )
    assert top_deflection_m(model) == pytest.approx(exact_m, rel=1e-3)
    steel_m3 = np.pi * (20 * 0.06 * 5.94 + 30 * 0.07 * 6.33)
    mass_kg = sum(each.mass_kg_per_m * each.length_m for each in model.elements)
    assert mass_kg == pytest.approx(7850 * steel_m3 + 2400 * 8 * np.pi * (3.13**2 - 9))
    inside = next(each for each in model.elements if each.z_bottom_m >= 12)
    assert inside.outer_radius_m / inside.second_moment_m4 == pytest.approx(3 / pile)


def test_flooding_and_marine_growth_add_their_mass():
    coat = {"z_bottom_m": -50, "z_top_m": 0, "thickness_m": 0.05, "density_kg_m3": 1300}
    water = {"depth_m": 50, "flooded": True, "marine_growth": [coat]}
    dry, wet = (uniform_tube(bottom_m=-LENGTH_M, water=each) for each in (None, water))
    added_kg_per_m = np.pi * (1027 * (0.3**2 + 0.23**2) + 1300 * (0.3**2 - 0.25**2))
    ratio = assemble(dry).eigenpairs[0][0] / assemble(wet).eigenpairs[0][0]
    assert ratio**2 == pytest.approx(1 + added_kg_per_m / dry.elements[0].mass_kg_per_m, rel=1e-3)
    assert wet.wetted_radius_m(-10) == pytest.approx(0.3)


def test_a_plain_model_is_stored_as_it_is_and_a_divided_one_is_not_divided_again():
    assert Drawing.model_validate(DOCUMENT).model() == IEA_15MW
    assert model_warnings(IEA_15MW) == ()
    cans = [can(-60, 10), can(10, 100, top_outer_diameter_m=4)]
    soil = [{"z_m": z_m, "stiffness_n_per_m2": k} for z_m, k in ((-25, 1e8), (-60, 1e9))]
    model = built(cans, soil=soil, water={"depth_m": 25})
    assert {-25, 0, 10} < set(model.node_z_m)
    assert Drawing.model_validate(model.model_dump(exclude_none=True)).model() == model


def test_elements_that_are_too_long_get_a_warning_with_its_remedy():
    soil = [{"z_m": z_m, "stiffness_n_per_m2": k} for z_m, k in ((-25, 1e7), (-60, 5e8))]
    cans, more = [can(-60, -42), can(-42, -25), can(-25, 90)], {"soil": soil}
    (warning,) = model_warnings(built(cans, **more))
    assert "divide: true" in warning
    assert model_warnings(built(cans, divide=True, **more)) == ()


JOINT = {"z_bottom_m": 12, "z_top_m": 20, "density_kg_m3": 2400}


@pytest.mark.parametrize(
    ("elements", "fields", "cause"),
    [
        ([can(-36, 0)], {"soil": py_soil()}, "working_load go together"),
        ([can(-36, 0)], {"soil": py_soil(1e-3), "working_load": {"force_n": 2e6}}, "not kN"),
        ([can(-36, 0)], {"soil": [{"z_m": 0, "y_m": [1, 20], "p_n_per_m": [1, 2]}]}, "y_m"),
        ([can(-36, 0)], {"soil": DOCUMENT["soil"] * 2}, "same height twice"),
        ([can(0, 20), can(10, 40)], {"clamped_toe": True}, "grouted_joints"),
        ([can(0, 20), can(10, 40)], {"grouted_joints": [JOINT]}, "do not fit inside"),
        ([can(0, 15), can(10, 40, 7)], {"grouted_joints": [JOINT]}, "must lie where"),
        ([can(0, 20), can(20, 40)], {"grouted_joints": [JOINT]}, "overlap in 0 places"),
        ([can(0, 20, top_outer_diameter_m=0.05)], {"clamped_toe": True}, "leaves no tube"),
        ([can(0, 20), can(25, 40, top_outer_diameter_m=4)], {"clamped_toe": True}, "a gap"),
    ],
)
def test_a_faulty_drawing_is_refused_with_its_cause(elements, fields, cause):
    with pytest.raises((InvalidInputError, ValidationError), match=cause):
        built(elements, **fields)
