import numpy as np

from mudline.models.fatigue import FatigueSettings, build_plan, count_record, join_tallies
from mudline.models.fatigue.dated import join_dated
from mudline.models.structure import IEA_15MW
from tests.models.fatigue.plain import random_moments


def test_a_later_curve_counts_only_for_what_later_records_add():
    before, after = (
        build_plan(FatigueSettings(curve={"m1": 3, "log_a1": log_a}), IEA_15MW)
        for log_a in (12, 11)
    )
    first, second = random_moments(1, samples=60), random_moments(2, samples=60)
    early = count_record(before, first)
    added = join_tallies(before, [early, count_record(before, second)]).damage - early.damage
    joined = join_dated(after, [(before, early), (after, count_record(after, second))])
    np.testing.assert_allclose(joined.damage, early.damage + 10 * added, rtol=1e-6)
