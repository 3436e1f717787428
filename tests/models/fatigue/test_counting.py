from dataclasses import replace

import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import HISTOGRAM_EDGES_MPA, FatigueSettings, build_plan, count_record
from mudline.models.moments import SectionMoments
from mudline.models.structure import IEA_15MW
from tests.models.fatigue.plain import (
    part_of,
    plain_cycles,
    plain_damage_in_air_class_d,
    plain_del,
    projected,
    random_moments,
)

PLAN = build_plan(FatigueSettings(curve="dnv-2016/air/D"), IEA_15MW)
NODES = (0, 9, 27)


@pytest.mark.parametrize("yaw_deg", [0.0, 37.0, -450.0, np.linspace(340, 400, 600) % 360])
def test_damage_dels_and_histograms_agree_with_a_plain_count(yaw_deg):
    moments = random_moments(1, yaw_deg=yaw_deg)
    tally = count_record(PLAN, moments)
    for node in NODES:
        location = PLAN.locations[node]
        for column, azimuth_deg in enumerate(PLAN.azimuths_deg):
            stress_mpa = projected(moments, node, azimuth_deg) * location.effective_mpa_per_nm
            expected = plain_damage_in_air_class_d(stress_mpa)
            assert tally.damage[node, column] == pytest.approx(expected, rel=2e-8, abs=0)
            ranges, counts = plain_cycles(stress_mpa)
            binned, _ = np.histogram(ranges, [*HISTOGRAM_EDGES_MPA[:-1], np.inf], weights=counts)
            np.testing.assert_array_equal(tally.histogram[node, column], binned)
        del_nm = np.array([plain_del(each[node], 5) for each in (moments.fa_nm, moments.ss_nm)])
        found_nm = [tally.del_fa_nm[node], tally.del_ss_nm[node]]
        np.testing.assert_allclose(found_nm, del_nm, rtol=1e-8)
        found_mpa = [tally.des_fa_mpa[node], tally.des_ss_mpa[node]]
        np.testing.assert_allclose(found_mpa, del_nm * location.nominal_mpa_per_nm, rtol=1e-8)
    np.testing.assert_array_equal(tally.damage, tally.damage_short_term)


def test_a_swaying_tube_meets_the_closed_form():
    settings = FatigueSettings(curve={"m1": 3, "log_a1": 12}, stress_concentration_factor=1.5)
    plan = build_plan(settings, IEA_15MW)
    sway_nm = np.tile(1e8 * np.cos(np.arange(50 * 8 + 1) * np.pi / 4), (28, 1))
    tally = count_record(plan, SectionMoments(IEA_15MW.node_z_m, sway_nm, 0 * sway_nm, 20, 30.0))
    toe = IEA_15MW.elements[0]
    range_mpa = 1.5 * 2e8 * toe.outer_radius_m / toe.second_moment_m4 / 1e6
    around = np.abs(np.cos(np.radians(plan.azimuths_deg - 30)))
    expected = 50 * (range_mpa * around) ** 3 / 1e12
    np.testing.assert_allclose(tally.damage[0], expected, rtol=1e-8, atol=1e-40)
    assert not tally.del_ss_nm.any()


def test_turning_the_nacelle_turns_the_damage_and_nothing_else():
    moments = random_moments(2)
    ahead, turned = (count_record(PLAN, replace(moments, yaw_deg=yaw)) for yaw in (0.0, 60.0))
    np.testing.assert_allclose(turned.damage, np.roll(ahead.damage, 4, axis=1), rtol=1e-8)
    np.testing.assert_array_equal(turned.del_fa_nm, ahead.del_fa_nm)


def test_a_weld_takes_the_moment_between_its_nodes():
    weld = {"name": "CW7", "z_m": -29.0, "stress_concentration_factor": 1.3}
    plan = build_plan(FatigueSettings(curve="dnv-2016/air/D", welds=[weld]), IEA_15MW)
    moments = random_moments(3)
    moment_nm = [np.interp(-29.0, moments.z_m, sample) for sample in moments.fa_nm.T]
    expected = plain_damage_in_air_class_d(
        np.array(moment_nm) * plan.locations[-1].effective_mpa_per_nm
    )
    assert count_record(plan, moments).damage[-1, 0] == pytest.approx(expected, rel=2e-8)


def test_a_fractional_exponent_and_points_that_miss_the_side_side_axis():
    plan = build_plan(FatigueSettings(wohler_exponent=3.5, points=6), IEA_15MW)
    moments = random_moments(4)
    expected = plain_del(moments.ss_nm[5], 3.5)
    assert count_record(plan, moments).del_ss_nm[5] == pytest.approx(expected, rel=1e-8)


def test_the_layout_and_type_of_the_arrays_do_not_matter():
    moments = random_moments(5)
    narrow = replace(moments, fa=np.asfortranarray(moments.fa_nm, np.float32))
    wide = replace(moments, fa=np.ascontiguousarray(narrow.fa_nm, np.float64))
    assert count_record(PLAN, narrow).to_bytes() == count_record(PLAN, wide).to_bytes()


@pytest.mark.parametrize("value", [np.nan, -np.inf, 1e20])
def test_a_moment_that_cannot_be_true_is_refused(value):
    moments = random_moments(6)
    moments.ss_nm[9, 599] = value
    with pytest.raises(InvalidInputError, match="moment at -30 m"):
        count_record(PLAN, moments)


@pytest.mark.parametrize("yaw_deg", [np.nan, np.zeros(7)])
def test_an_unusable_yaw_is_refused(yaw_deg):
    with pytest.raises(InvalidInputError, match="yaw"):
        count_record(PLAN, random_moments(7, yaw_deg=yaw_deg))


def test_no_samples_or_other_heights_are_refused():
    moments = random_moments(8)
    with pytest.raises(InvalidInputError, match="no samples"):
        count_record(PLAN, part_of(moments, 0, 0))
    with pytest.raises(ValueError, match="different models"):
        count_record(PLAN, replace(moments, z_m=moments.z_m + 1))
