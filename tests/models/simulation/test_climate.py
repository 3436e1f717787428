from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import weibull_min

from mudline.models.simulation.climate import (
    WEIBULL_SCALE_M_S,
    WEIBULL_SHAPE,
    operate,
    simulate_climate,
)


def test_ten_years_have_the_weibull_distribution_and_windy_winters():
    climate = simulate_climate(87_660, 0, seed=1)
    shape, _, scale = weibull_min.fit(climate.wind_speed_m_s[::10], floc=0)
    by_month = climate.wind_speed_m_s[:87_600].reshape(10, 12, -1).mean(axis=(0, 2))
    assert (shape, scale) == pytest.approx((WEIBULL_SHAPE, WEIBULL_SCALE_M_S), rel=0.05)
    assert by_month[0] > 1.3 * by_month[6]
    assert np.corrcoef(climate.wind_speed_m_s, climate.hs_m)[0, 1] > 0.8


def test_a_turbine_starts_and_stops_between_running_and_resting():
    hours = operate(simulate_climate(5000, 0, seed=1), 0.95, seed=9)
    changes = Counter(pairwise(hour.state for hour in hours))
    assert changes["shutdown", "idling"] and changes["locked", "startup"]
    assert not changes["production", "idling"] + changes["locked", "production"]
    assert all(3 <= hour.wind_speed_m_s <= 25 for hour in hours if hour.state == "production")
