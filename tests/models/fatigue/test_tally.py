import numpy as np
import pytest

from mudline.models.fatigue import FatigueSettings, Tally, build_plan, count_record, join_tallies
from mudline.models.structure import IEA_15MW
from tests.models.fatigue.plain import random_moments

PLAN = build_plan(FatigueSettings(), IEA_15MW)


@pytest.fixture(scope="module")
def tally():
    return count_record(PLAN, random_moments(1, samples=12000))


def test_the_stored_form_loses_nothing_and_is_small(tally):
    stored = tally.to_bytes()
    read = Tally.from_bytes(stored)
    assert (read.layout_key, read.records, read.duration_s) == (PLAN.layout_key, 1, 600)
    np.testing.assert_array_equal(read.damage, tally.damage)
    np.testing.assert_array_equal(read.histogram, tally.histogram)
    assert join_tallies(PLAN, [read] * 2).to_bytes() == join_tallies(PLAN, [tally] * 2).to_bytes()
    assert len(stored) < 50_000


def test_another_format_is_refused(tally):
    with pytest.raises(ValueError, match="later version"):
        Tally.from_bytes(b"MLT9" + tally.to_bytes()[4:])


def test_a_truncated_tally_is_refused(tally):
    stored = tally.to_bytes()
    for size in (0, 20, 60, 5000, 25000, len(stored) - 2000, len(stored) - 1):
        with pytest.raises(ValueError, match=r"damaged|not a tally"):
            join_tallies(PLAN, [Tally.from_bytes(stored[:size])])
