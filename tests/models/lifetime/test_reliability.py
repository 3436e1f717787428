import numpy as np
from pytest import approx

from mudline.models.lifetime.reliability import Scatter, failure_probability
from tests.models.lifetime.history import forecast_of


def test_a_miner_sum_of_one_on_the_characteristic_curve_fails_in_2_3_percent():
    assert failure_probability(np.array(1.0), Scatter(miner_cov=0), 5) == approx(0.02275, rel=1e-3)


def test_the_closed_form_agrees_with_sampling():
    random, size = np.random.default_rng(0), 400_000
    miner_sum_at_failure = random.lognormal(-np.log(1.09) / 2, np.sqrt(np.log(1.09)), size)
    assert (miner_sum_at_failure.mean(), miner_sum_at_failure.std()) == approx((1, 0.3), rel=0.01)
    cycles_over_characteristic = 10 ** random.normal(0.4, 0.2, size)
    stress = random.lognormal(0, np.sqrt(np.log(1.01)), size)
    for damage in (0.5, 1.0, 3.0):
        failed = damage * stress**5 / cycles_over_characteristic > miner_sum_at_failure
        closed_form = failure_probability(np.array(damage), Scatter(stress_cov=0.1), 5)
        assert closed_form == approx(failed.mean(), rel=0.03)


def test_the_projection_rises_and_its_yearly_probabilities_multiply_up():
    years = forecast_of([(0, "production", 8, 1e-6)]).projection
    total = np.array([year.failure_probability for year in years])
    survival = np.cumprod([1 - year.annual_failure_probability for year in years])
    assert np.all(np.diff(total) > 0)
    assert 1 - total[1:] == approx(survival[:-1])
    assert years[10].damage.p50 == approx(10 * 1e-6 * 365.25 * 144, rel=0.01)
