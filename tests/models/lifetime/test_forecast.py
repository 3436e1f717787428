import json
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from pytest import approx
from scipy import stats

from mudline.models.conditions import STATES
from mudline.models.lifetime import Site
from tests.models.lifetime.history import RECORDS_PER_YEAR, START, forecast_of, plan

YEAR = timedelta(days=365.25)
WEIBULL = {"scale_m_s": 10, "shape": 2}
TWO_WINDS = [(0, "production", 8, 1e-7), (1, "production", 12, 3e-7)]


def warned(forecast, words):
    return any(words in warning for warning in forecast.warnings)


def bin_at(forecast, state, wind_from_m_s):
    return next(
        b for b in forecast.mix.bins if (b.state, b.wind_from_m_s) == (state, wind_from_m_s)
    )


def test_the_observed_mix_continues_the_mean_rate():
    critical = forecast_of(TWO_WINDS).critical
    assert (critical.z_m, critical.azimuth_deg) == (-30, 0)
    assert critical.annual_damage == approx(2e-7 * RECORDS_PER_YEAR)
    assert critical.remaining_life_years.p50 == approx((1 - 4e-7) / critical.annual_damage)


def test_each_section_has_its_own_worst_azimuth():
    assert [section.azimuth_deg for section in forecast_of(TWO_WINDS).sections] == [0, 90]


def test_site_weights_follow_the_papers_table_a3():
    winds = [1.5, *range(4, 38, 2)]
    rate = {"production": 1e-9, "locked": 3e-9, "idling": 2e-9}
    cells = [(state, wind) for state in rate for wind in winds]
    rows = [(slot, s, wind, rate[s] * wind**2) for slot, (s, wind) in enumerate(cells)]
    site = Site(weibull=WEIBULL, state_shares={"production": 0.9, "locked": 0.1})
    mass = np.diff(stats.weibull_min(2, scale=10).cdf([0, *range(3, 37, 2), np.inf]))
    expected = sum(
        p * wind**2 * (1.2e-9 if 3 < wind < 25 else 2e-9)
        for p, wind in zip(mass, winds, strict=True)
    )
    forecast = forecast_of(rows, site=site)
    assert forecast.critical.annual_damage == approx(expected * RECORDS_PER_YEAR)
    assert forecast.mix.unmeasured_probability == 0


def test_measured_filled_and_forecast_damage_stay_apart():
    scada = [(0, "production", 8), (2, "production", 12), (3, "production", 12)]
    forecast = forecast_of(TWO_WINDS, scada, commissioned=START - YEAR, today=START + YEAR)
    critical, coverage = forecast.critical, forecast.coverage
    assert critical.measured_damage == approx(4e-7)
    assert critical.filled_scada_damage == approx(6e-7)
    assert critical.filled_long_term_damage == approx(2.5e-7 * (2 * RECORDS_PER_YEAR - 4))
    assert critical.damage == approx(2.5e-7 * 2 * RECORDS_PER_YEAR)
    assert critical.forecast_damage == approx(23 * 2.5e-7 * RECORDS_PER_YEAR)
    assert (coverage.monitored_s, coverage.filled_scada_s) == (1200, 1200)
    assert coverage.filled_long_term_s == 2 * YEAR.total_seconds() - 2400
    assert warned(forecast, "neither records nor SCADA") and not warned(forecast, "commissioning")


def test_cycles_that_span_records_go_on():
    forecast = forecast_of(TWO_WINDS, [(2, "production", 8), (3, "production", 12)], spanning=4e-7)
    assert forecast.critical.measured_damage == approx(8e-7)
    assert forecast.critical.filled_scada_damage == approx(8e-7)
    assert forecast.critical.annual_damage == approx(4e-7 * RECORDS_PER_YEAR)
    assert forecast.mix.spanning_damage_share == approx(0.5)


def test_cycles_across_a_short_gap_are_not_filled_in_again():
    rows = [(0, "production", 8, 0.0), (2, "production", 8, 0.0)]
    critical = forecast_of(rows, spanning=3e-7).critical
    assert critical.damage == approx(3e-7)
    assert critical.annual_damage == approx(1e-7 * RECORDS_PER_YEAR)
    assert warned(forecast_of([rows[0], (99, *rows[1][1:])], spanning=3e-7), "overstated")


def test_the_design_fatigue_factor_can_move_the_critical_section():
    critical = forecast_of(TWO_WINDS, plan=plan((1, 10))).critical
    assert (critical.z_m, critical.allowed_damage) == (-25, 0.1)
    assert critical.remaining_life_years.p50 == approx(0.1 / (0.8e-7 * RECORDS_PER_YEAR), rel=1e-4)


def test_an_exhausted_section_has_no_life_left():
    forecast = forecast_of([(0, "production", 8, 1e-4)], commissioned=START - 10 * YEAR)
    assert forecast.critical.remaining_life_years.p50 == 0
    assert "used up" in forecast.warnings[0]


def test_empty_bins_continue_a_power_law_and_say_so():
    rows = [(slot, "production", wind, 1e-12 * wind**4) for slot, wind in enumerate((8, 12, 16))]
    forecast = forecast_of(rows, site=Site(weibull=WEIBULL))
    for wind, source, like in ((10, "interpolated", 10), (22, "extrapolated", 22), (4, "held", 8)):
        filled = bin_at(forecast, "production", wind - 1)
        assert (filled.rate_source, filled.damage_per_hour) == (source, approx(6e-12 * like**4))
    cdf = stats.weibull_min(2, scale=10).cdf
    empty = 1 - sum(cdf(wind + 1) - cdf(wind - 1) for wind in (8, 12, 16))
    assert forecast.mix.unmeasured_probability == approx(empty)
    assert sum(rule.probability for rule in forecast.mix.filled_bins) == approx(empty)
    assert warned(forecast, "bins with no record")


def test_an_unmeasured_state_borrows_the_most_damaging_one():
    rows = [(0, "production", 8, 1e-7), (1, "locked", 8, 5e-7)]
    fault = bin_at(forecast_of(rows, [(2, "fault", 8)]), "fault", 7)
    assert (fault.rate_source, fault.damage_per_hour) == ("other-state", approx(30e-7))


def test_idling_in_a_storm_is_not_extrapolated_from_a_calm():
    rows = [(0, "idling", 1, 1e-7), (1, "production", 24, 2e-7)]
    storm = bin_at(forecast_of(rows, [(2, "idling", 28)]), "idling", 27)
    assert storm.damage_per_hour == approx(6 * 2e-7 * (28 / 24) ** 3)


@pytest.mark.parametrize(
    ("row", "damage"),
    [((2, None, 12), 3e-7), ((2, "production", None), 2e-7), ((2, None, None), 0)],
)
def test_incomplete_scada_is_divided_as_the_records_are(row, damage):
    assert forecast_of(TWO_WINDS, [row]).critical.filled_scada_damage == approx(damage)


def test_records_without_conditions_give_the_mean_rate_and_warnings():
    site = Site(weibull=WEIBULL, state_shares={"production": 1})
    forecast = forecast_of([(0, None, None, 1e-7), (1, None, None, 3e-7)], site=site)
    assert forecast.critical.annual_damage == approx(2e-7 * RECORDS_PER_YEAR)
    assert forecast.mix.unmeasured_probability == approx(1)
    assert warned(forecast, "no wind speed") and warned(forecast, "no operating state")


@pytest.mark.parametrize("count", [1, 3, 144])
def test_identical_records_of_one_day_give_no_false_confidence(count):
    forecast = forecast_of([(slot, "production", 8, 1e-7) for slot in range(count)])
    life = forecast.critical.remaining_life_years
    assert life.p5 < life.p50 / 3 and life.p95 > life.p50 * 3
    assert warned(forecast, "Too little data") and warned(forecast, "no commissioning date")


def test_zero_damage_is_finite_and_suspect():
    forecast = forecast_of([(0, "idling", 2, 0.0)], site=Site(weibull=WEIBULL))
    assert forecast.critical.remaining_life_years.p5 == 1e6
    assert forecast.critical.failure_probability_at_design_life == 0
    assert warned(forecast, "Check the sensors")


def test_scada_alone_gives_no_forecast():
    forecast = forecast_of([], [(0, "production", 8)])
    assert forecast.critical is None and warned(forecast, "No record")


def test_the_seed_fixes_the_interval():
    rows = [(150 * day, "production", 8, 1e-7 * (1 + day % 4)) for day in range(20)]
    first, again, other = (forecast_of(rows, seed=seed).critical for seed in (1, 1, 2))
    assert first == again
    assert other.remaining_life_years.p50 == first.remaining_life_years.p50
    assert other.remaining_life_years.p5 != first.remaining_life_years.p5


CONDITIONS = (st.sampled_from([None, *STATES]), st.none() | st.floats(0, 100))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*CONDITIONS, st.just(0.0) | st.floats(1e-30, 10)), min_size=1, max_size=8),
    st.lists(st.tuples(*CONDITIONS), max_size=6),
    st.sampled_from([None, WEIBULL]),
    st.sampled_from([None, {"production": 0.7, "fault": 0.3}]),
)
def test_any_history_gives_a_finite_ordered_answer(records, scada, weibull, shares):
    forecast = forecast_of(
        [(100 * slot, *row) for slot, row in enumerate(records)],
        [(150 * slot, *row) for slot, row in enumerate(scada)],
        site=Site(weibull=weibull, state_shares=shares),
    )
    json.dumps(forecast.model_dump(), allow_nan=False, default=str)
    assert sum(entry.probability for entry in forecast.mix.bins) == approx(1)
    for section in forecast.sections:
        life = section.remaining_life_years
        assert 0 <= life.p5 <= life.p50 <= life.p95
        assert life.p50 >= forecast.critical.remaining_life_years.p50


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ({"state_shares": {"production": 0.5}}, "sum to 0.5"),
        ({"weibull": WEIBULL, "hindcast": "north"}, "not both"),
    ],
)
def test_a_contradictory_site_is_refused(site, words):
    with pytest.raises(ValidationError, match=words):
        Site(**site)
