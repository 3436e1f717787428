from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mudline.models.fatigue import FatigueSettings, Tally, build_plan, count_record, join_tallies
from mudline.models.structure import IEA_15MW
from tests.models.fatigue.plain import part_of, random_moments


def plan_with(**settings):
    return build_plan(FatigueSettings(**settings), IEA_15MW)


PLAN = plan_with()


def tallies_between(moments, edges, plan=PLAN):
    return [count_record(plan, part_of(moments, *span)) for span in pairwise(edges)]


def test_splitting_anywhere_leaves_the_total_unchanged():
    moments = random_moments(1, samples=90, yaw_deg=np.linspace(0, 40, 90))
    whole = count_record(PLAN, moments)
    for split in range(1, 90):
        joined = join_tallies(PLAN, tallies_between(moments, [0, split, 90]))
        np.testing.assert_allclose(joined.damage, whole.damage, rtol=1e-7)
        np.testing.assert_array_equal(joined.histogram, whole.histogram)


def test_joining_is_associative_also_through_bytes():
    parts = tallies_between(random_moments(2, samples=1200), range(0, 1201, 50))
    flat = join_tallies(PLAN, parts)
    for edges in ([0, 1, 24], [0, 7, 7, 8, 20, 24], range(25)):
        groups = [join_tallies(PLAN, parts[slice(*span)]) for span in pairwise(edges)]
        nested = join_tallies(PLAN, (Tally.from_bytes(each.to_bytes()) for each in groups))
        assert (nested.records, nested.duration_s) == (24, 60)
        np.testing.assert_allclose(nested.by_point, flat.by_point, rtol=1e-13)
        np.testing.assert_allclose(nested.by_location, flat.by_location, rtol=1e-13)
        np.testing.assert_array_equal(nested.residues.values, flat.residues.values)
        np.testing.assert_array_equal(nested.histogram, flat.histogram)


def test_a_stop_between_records_is_a_cycle_that_no_record_holds():
    still = random_moments(3, samples=10)
    levels = [replace(still, fa=0 * still.fa_nm + nm, ss=0 * still.ss_nm) for nm in (4e8, 0)]
    running, stopped = (count_record(PLAN, level) for level in levels)
    joined = join_tallies(PLAN, [running, stopped, running])
    location = PLAN.locations[9]
    one_cycle = location.curve.damage_per_cycle(4e8 * location.effective_mpa_per_nm)
    assert joined.damage[9, 0] == pytest.approx(float(one_cycle), rel=1e-12)
    assert not joined.damage_short_term.any()


def test_dels_join_as_a_power_mean_weighted_by_duration():
    short, long = tallies_between(random_moments(4), [0, 150, 600])
    joined = join_tallies(PLAN, [short, long])
    expected = (0.25 * short.del_ss_nm**5 + 0.75 * long.del_ss_nm**5) ** 0.2
    np.testing.assert_allclose(joined.del_ss_nm, expected, rtol=1e-13)
    np.testing.assert_allclose(joined.damage_short_term, short.damage + long.damage, rtol=1e-13)


def test_nothing_joins_to_zero_and_one_record_to_itself():
    nothing = Tally.from_bytes(join_tallies(PLAN, []).to_bytes())
    assert (nothing.records, nothing.duration_s, nothing.damage.shape) == (0, 0, (28, 12))
    assert not (nothing.damage.any() or nothing.del_fa_nm.any() or nothing.histogram.any())
    record = count_record(PLAN, random_moments(5))
    joined = join_tallies(PLAN, [nothing, record, nothing])
    np.testing.assert_array_equal(joined.by_point, record.by_point)
    np.testing.assert_array_equal(joined.by_location, record.by_location)


def test_another_layout_is_taken_at_the_nearest_points():
    flange = {"name": "flange", "z_m": 15.0, "stress_concentration_factor": 2}
    old_plan = plan_with(points=24, welds=[flange])
    new_plan = plan_with(points=8, welds=[{"name": "new", "z_m": 14.9}, flange])
    old, new = count_record(old_plan, random_moments(6)), count_record(new_plan, random_moments(7))
    joined = join_tallies(new_plan, [old, new])
    rows = [*range(28), list(IEA_15MW.node_z_m).index(15), 28]
    apart = old.damage[rows, ::3] + new.damage
    np.testing.assert_allclose(joined.damage_short_term, apart, rtol=1e-13)
    # The cycles that span the change are kept wherever both layouts have the point.
    unchanged = join_tallies(new_plan, [count_record(new_plan, random_moments(6)), new])
    both = [*range(28), 29]
    np.testing.assert_allclose(joined.damage[both], unchanged.damage[both], rtol=1e-6)
    np.testing.assert_array_equal(joined.histogram[both], unchanged.histogram[both])


def test_another_curve_leaves_closed_damage_as_it_was():
    old = count_record(plan_with(curve={"m1": 3, "log_a1": 12}), random_moments(8))
    joined = join_tallies(plan_with(curve={"m1": 3, "log_a1": 13}), [old])
    closed = old.by_point[0]
    np.testing.assert_allclose(joined.damage, closed + (old.damage - closed) / 10, rtol=1e-12)


def test_a_tally_does_not_grow_with_age():
    total = join_tallies(PLAN, tallies_between(random_moments(9), range(0, 601, 50)))
    sizes = []
    for _ in range(20):
        total = join_tallies(PLAN, [total, total])
        sizes.append(len(total.residues.values))
    assert total.records == 12 * 2**20
    assert len(set(sizes)) == 1
    assert len(total.to_bytes()) < 100_000
    assert total.histogram[9, 0].sum() > 2**20 * 50
