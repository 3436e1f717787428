import numpy as np
import pytest

from benchmarks.lifetime_accuracy import Case, trial
from benchmarks.lifetime_years import simulate


def test_the_simulation_loses_a_third_of_its_records_and_most_of_its_damage():
    year = simulate(1000)
    assert 1 - year.is_kept.mean() == pytest.approx(1 / 3, abs=0.04)
    assert year.damage[year.is_kept].sum() < 0.5 * year.damage.sum()


@pytest.mark.parametrize("smooth_rates", [False, True])
@pytest.mark.parametrize("seed", [1000, 1001, 1002])
def test_scada_recovers_the_whole_years_damage_within_five_percent(seed, smooth_rates):
    error, _, _ = trial(seed, Case(slow_scatter=False, smooth_rates=smooth_rates))
    assert abs(error) < 0.05


def test_the_interval_holds_the_true_life_about_nine_times_in_ten():
    _, covered, widths = np.transpose([trial(seed, Case()) for seed in range(1000, 1050)])
    assert 0.8 <= covered.mean() <= 0.98
    assert np.median(widths) < 1.4
