import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import (
    FatigueSettings,
    SnCurve,
    build_plan,
    count_record,
    join_tallies,
    resolve_curve,
)
from mudline.models.fatigue.butt_welds import butt_weld_factors
from mudline.models.structure import IEA_15MW
from tests.models.fatigue.plain import random_moments
from tests.models.fatigue.test_plan import MODEL, mpa_per_nm


def weld(**fields):
    settings = FatigueSettings(welds=[{"name": "CW1", "z_m": 10} | fields])
    return build_plan(settings, MODEL).locations[-1]


def test_equal_cans_have_the_factor_of_misaligned_plates():
    """1 + 3·e/t, where e is what exceeds the 0.05·t that the curves hold."""
    assert butt_weld_factors(6, 0.05, 0.05, 0.004) == approx((1.09, 1.09))
    assert butt_weld_factors(6, 0.05, 0.05, 0.004, ground_flush=True) == approx((1.24, 1.24))
    assert butt_weld_factors(6, 0.05, 0.05, 0.0) == (1, 1)


def test_a_step_meets_a_calculation_by_hand():
    # D/t = 120, so beta = 1.7130; 1 / (1 + 1.6^beta) = 0.30893; alpha = 0.12318.
    expected = 1 + 6 * (15 + 4 - 2.5) / 50 * 0.30893 * np.exp(-0.12318)
    for near_the_joint_m in (10, 10.02):
        found = weld(z_m=near_the_joint_m, misalignment_m=0.004)
        assert (found.surface, found.wall_thickness_m) == ("inner", approx(0.05))
        assert found.stress_concentration_factor == approx(expected, rel=1e-4)
    assert weld(misalignment_m=0.004, surface="outer").stress_concentration_factor == 1
    mirrored = weld(misalignment_m=0.004, step_surface="outer")
    assert mirrored.surface == "outer"
    assert mirrored.stress_concentration_factor == approx(expected, rel=1e-4)


def test_stated_walls_replace_the_models():
    stated = weld(z_m=25, thickness_below_m=0.08, thickness_above_m=0.05, misalignment_m=0.004)
    assert stated.effective_mpa_per_nm == approx(weld(misalignment_m=0.004).effective_mpa_per_nm)


def test_the_inner_surface_has_the_stress_of_its_radius():
    assert weld(surface="inner").nominal_mpa_per_nm == approx(mpa_per_nm(0.05) * 2.95 / 3)
    assert weld().nominal_mpa_per_nm == approx(mpa_per_nm(0.05))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"misalignment_m": 0, "stress_concentration_factor": 1.2}, "not both"),
        ({"thickness_below_m": 0.08}, "needs misalignment_m"),
        ({"taper": 3}, "need misalignment_m"),
        ({"misalignment_m": 0, "thickness_above_m": 0.005}, "check its height and unit"),
    ],
)
def test_a_weld_that_contradicts_itself_or_the_model_is_refused(fields, words):
    with pytest.raises((ValidationError, InvalidInputError), match=words):
        weld(**fields)


def test_eurocode_curves_meet_their_three_defining_points():
    curve = resolve_curve("en1993-2005/71")
    assert (curve.knee_range_mpa, curve.cut_off_range_mpa) == approx((52.3, 28.7), abs=0.05)
    ranges_mpa = [71, curve.knee_range_mpa, curve.cut_off_range_mpa * 1.0001, 28.6]
    assert curve.damage_per_cycle(ranges_mpa) == approx([1 / 2e6, 1 / 5e6, 1 / 1e8, 0], rel=1e-3)


def test_a_cut_off_needs_no_second_slope_but_must_not_hide_one():
    curve = SnCurve(m1=3, log_a1=12, cut_off_cycles=1e9)
    assert curve.damage_per_cycle([9.9, 20]) == approx([0, 8e-9], abs=1e-20)
    with pytest.raises(ValidationError, match="before the knee"):
        SnCurve(m1=3, log_a1=12, m2=5, knee_cycles=1e7, cut_off_cycles=1e6)


@pytest.mark.parametrize("yaw_deg", [0.0, 37.0, np.linspace(0, 40, 90)])
def test_a_weld_with_a_bearing_has_the_damage_of_that_point(yaw_deg):
    stub = {"name": "stub", "z_m": -30, "azimuth_deg": 225}
    plan = build_plan(FatigueSettings(welds=[stub]), IEA_15MW)
    moments = [random_moments(seed, samples=90, yaw_deg=yaw_deg) for seed in (1, 2)]
    tally = join_tallies(plan, [count_record(plan, each) for each in moments])
    around = tally.damage[plan.z_m.tolist().index(-30)]
    assert around[3] < 0.99 * around.max()
    assert tally.damage[-1] == approx(np.full(12, around[3]))
    assert tally.del_ss_nm[-1] == approx(tally.del_ss_nm[plan.z_m.tolist().index(-30)])
