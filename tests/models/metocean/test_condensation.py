from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mudline.models.errors import InvalidInputError
from mudline.models.metocean import CondensationSettings, Hindcast, Sea
from mudline.models.metocean.condensation import condense_sea
from mudline.models.metocean.curves import tp_over_hs
from mudline.models.metocean.hindcast import fit_weibull
from mudline.models.metocean.study import direction_warnings
from tests.models.metocean.seas import windy_hindcast


def condensed(wind, hs, tp=6.0, from_deg=None, **settings):
    wind, hs, tp = (np.array(each, dtype=float) for each in np.broadcast_arrays(wind, hs, tp))
    hindcast = Hindcast(wind, {"total": Sea(hs, tp, from_deg)})
    return condense_sea(hindcast, "total", CondensationSettings(**settings))


def heights(sea):
    return [state.hs_m for state in sea.omnidirectional]


@pytest.mark.parametrize(
    ("settings", "hs"),
    [({}, 5.0), ({"hs_exponent": 1}, 4.0), ({"hs_factor": 1.1}, 5.5)],
)
def test_hs_is_the_power_mean_of_its_bin(settings, hs):
    (state,) = condensed([4.0, 5.9] * 20, [1, 7] * 20, **settings).omnidirectional
    assert (state.wind_speed_m_s, state.probability, state.rows) == (5, 1, 40)
    assert state.hs_m == pytest.approx(hs)


def test_a_dip_in_hs_is_levelled_without_adding_energy():
    sea = condensed(np.repeat([1, 3, 5, 7], 10), np.repeat([0.5, 7, 1, 8], 10))
    assert heights(sea) == pytest.approx([0.5, 5, 5, 8])
    assert sea.energy_ratio == pytest.approx(1)


def test_sparse_high_bins_follow_the_regression():
    wind = np.append(np.repeat(np.arange(1, 21, 2), 500), [21, 23])
    hs = 0.5 + 0.01 * wind**2
    hs[-2] = 9.0
    assert heights(condensed(wind, hs))[-2:] == pytest.approx([4.91, 5.79], rel=0.02)
    assert heights(condensed(wind, hs, regression_share=0))[-2] > 7


@pytest.mark.parametrize(
    ("natural_period_s", "chosen_s"),
    [(None, 9.0), (9.0, 9.0), (4.0, 7.3), (20.0, 10.6), (8.0, 8.0 / 0.95)],
)
def test_tp_moves_from_the_median_towards_the_band_but_not_past_a_quantile(
    natural_period_s, chosen_s
):
    settings = CondensationSettings(natural_frequency_hz=natural_period_s and 1 / natural_period_s)
    curve = tp_over_hs(np.ones(101), np.linspace(4, 14, 101), settings)
    assert curve.chosen_s == pytest.approx([chosen_s])


def test_tp_over_wind_speed_comes_from_the_two_curves():
    wind, hs, tp = np.repeat([[1, 3, 3], [1, 1, 7], [4, 4, 10]], 20, axis=1)
    assert [state.tp_s for state in condensed(wind, hs, tp).omnidirectional] == pytest.approx(
        [4, 8]
    )


def test_the_first_sector_is_centred_on_north():
    from_deg = np.repeat([345, 360, 14.9, 15, 344.9, np.nan], 10)
    sea = condensed(np.full(60, 5), 1.0, from_deg=from_deg)
    shares = {sector.from_deg: sector.probability for sector in sea.sectors}
    assert shares == pytest.approx({0: 3 / 6, 30: 1 / 6, 330: 1 / 6})
    assert sea.sectored_by == "wave direction"


def test_calms_count_and_incomplete_rows_do_not():
    hs, tp = np.repeat([[0, 2, 9, np.nan], [np.nan, 6, np.nan, 6]], 30, axis=1)
    sea = condensed(5.0, hs, tp)
    assert (sea.rows, heights(sea)) == (60, [pytest.approx(np.sqrt(2))])


def test_too_few_rows_are_refused():
    with pytest.raises(InvalidInputError, match="only 5 rows"):
        condensed(np.ones(5), 1.0)


@pytest.mark.parametrize("seed", range(5))
def test_energy_and_probability_are_kept_and_hs_never_falls(seed):
    hindcast = windy_hindcast(seed=seed)
    sea = condense_sea(hindcast, "total", CondensationSettings())
    by_sector = [state for sector in sea.sectors for state in sector.states]
    for states in (sea.omnidirectional, by_sector):
        assert sum(state.probability for state in states) == pytest.approx(1)
        energy = sum(state.probability * state.hs_m**2 for state in states)
        assert energy == pytest.approx(np.mean(hindcast.seas["total"].hs_m ** 2), rel=0.03)
    for states in (sea.omnidirectional, *(sector.states for sector in sea.sectors)):
        assert (np.diff([state.hs_m for state in states]) >= 0).all()


def test_the_scatter_table_is_the_joint_histogram():
    hindcast = windy_hindcast()
    table = condense_sea(hindcast, "total", CondensationSettings()).hs_by_tp
    sea = hindcast.seas["total"]
    counts = np.histogram2d(sea.hs_m, sea.tp_s, [table.row_edges, table.column_edges])[0]
    assert np.array(table.probability) == pytest.approx(counts / 3000)


def test_the_weibull_fit_agrees_with_scipy_and_scales_with_height():
    hindcast = windy_hindcast()
    shape, _, scale = stats.weibull_min.fit(hindcast.wind_speed_m_s, floc=0)
    fit = fit_weibull(hindcast.at_height(150).wind_speed_m_s)
    assert (fit.shape, fit.scale_m_s) == pytest.approx((shape, scale * 1.5**0.14), rel=1e-4)


@pytest.mark.parametrize("speed", [0.0, 8.0, np.nan])
def test_a_constant_wind_has_no_weibull_fit(speed):
    assert fit_weibull(np.full(100, speed)) is None


def test_waves_that_run_against_strong_wind_are_queried():
    hindcast = windy_hindcast()
    assert direction_warnings(hindcast) == []
    turned = replace(hindcast, wind_from_deg=(hindcast.wind_from_deg + 180) % 360)
    assert "conventions" in direction_warnings(turned)[0]
