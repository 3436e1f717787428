import numpy as np
import pytest

from mudline.models.foundation import find_shift, join_levels, level_of, pool


def days(levels, scatter=0.0, seed=0):
    noise = np.exp(scatter * np.random.default_rng(seed).standard_normal(len(levels)))
    return [level_of([level]) for level in levels * noise]


def test_a_level_ignores_an_outlier_and_gives_the_scatter():
    readings = 3 * np.exp(0.05 * np.random.default_rng(0).standard_normal(2000))
    level = level_of([*readings, 300.0])
    assert (level.median, level.scatter) == pytest.approx((3, 0.05), rel=0.05)
    pooled = pool([level_of(list(part)) for part in np.split(readings, 10)])
    assert (pooled.count, pooled.median, pooled.scatter) == pytest.approx((2000, 3, 0.05), rel=0.1)


def test_a_step_is_found_with_its_day():
    shift = find_shift(days([1] * 40 + [0.7] * 20, 0.02), 0.1)
    assert (shift.first_day, shift.ratio) == (40, pytest.approx(0.7, rel=0.05))


def test_a_slow_drift_is_found():
    shift = find_shift(days(np.linspace(1, 0.75, 700), 0.02), 0.1)
    # The level passes 1/1.1 of its start near day 270.
    assert shift.first_day == pytest.approx(270, abs=50)
    assert shift.ratio == pytest.approx(0.76, rel=0.05)


@pytest.mark.parametrize(
    "levels", [[1] * 30 + [0.5] * 2, [1] * 20 + [0.5] * 10 + [1] * 5, [1] * 20 + [0.95] * 20]
)
def test_a_brief_past_or_small_change_is_not_lasting(levels):
    assert find_shift(days(levels), 0.1).first_day is None


def test_scatter_alone_seldom_raises_the_flag():
    shifts = [find_shift(days([1] * 60, 0.15, seed), 0.1) for seed in range(200)]
    assert sum(shift.first_day is not None for shift in shifts) <= 1


def test_five_days_are_too_few():
    assert find_shift(days([1, 1, 0.5, 0.5, 0.5]), 0.1) is None


def test_readings_that_follow_a_tide_must_outlast_a_storm():
    def tidal(levels):
        tide = np.exp(0.5 * np.sin(2 * np.pi * np.arange(24) / 12))
        return [level_of(list(level * tide)) for level in levels]

    assert find_shift(tidal([1] * 20 + [0.8] * 5), 0.1).first_day is None
    assert find_shift(tidal([1] * 20 + [0.8] * 6), 0.1).first_day == 20
    assert find_shift(tidal([1] * 20 + [0.4] * 3), 0.1).first_day == 20
    assert find_shift(days([1] * 20 + [0.8] * 3), 0.1).first_day == 20


def test_joining_takes_out_a_revisions_step_and_keeps_a_change():
    joined = join_levels([days([2, 2, 2, 1, 1, 1]), [], days([3, 3, 3, 6])])
    assert [day.median for day in joined] == pytest.approx([2, 2, 2, 1, 1, 1, 1, 1, 1, 2])
