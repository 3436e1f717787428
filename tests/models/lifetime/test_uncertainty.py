from dataclasses import replace

import numpy as np
from pytest import approx

from mudline.models.fatigue import SnCurve
from mudline.models.lifetime import Scatter, Site
from mudline.models.lifetime.reliability import failure_probability
from tests.models.lifetime.history import forecast_of, plan

P95 = 1.645
CUBIC = SnCurve(m1=3, log_a1=12)
PLAN = replace(plan(), locations=tuple(replace(each, curve=CUBIC) for each in plan().locations))
WINDS = (1.5, *range(4, 38, 2))


def steady_days(days, rate=2e-10):
    """Every wind speed on every day, with a damage that grows with its cube and never scatters."""
    return [
        (144 * day + slot, "production", wind, rate * wind**3)
        for day in range(days)
        for slot, wind in enumerate(WINDS)
    ]


def critical_of(rows, wind_cov=0, **basis):
    site = Site(weibull={"scale_m_s": 10, "shape": 2}, annual_wind_cov=wind_cov)
    return forecast_of(rows, plan=PLAN, site=site, **basis).critical


def test_an_error_that_all_records_share_does_not_average_out():
    for days in (6, 60):
        critical = critical_of(steady_days(days), stress_log_std=0.1)
        life = critical.remaining_life_years
        assert np.log(life.p95 / life.p5) / 2 == approx(P95 * 3 * 0.1, rel=0.02)
    at_end = np.array(critical.damage + critical.forecast_damage)
    expected = failure_probability(at_end, Scatter(stress_cov=0.1003), 3)
    assert critical.failure_probability_at_design_life == approx(expected, rel=0.01)


def test_the_winds_of_single_years_cancel_over_a_long_life():
    for rate in (2e-10, 3e-9):
        life = critical_of(steady_days(6, rate), wind_cov=0.05).remaining_life_years
        expected = P95 * 3 * 0.05 / np.sqrt(life.p50)
        assert np.log(life.p95 / life.p5) / 2 == approx(expected, rel=0.1)
