import numpy as np
import pytest

from mudline.models.conditions import STATES, Conditions
from mudline.models.farm.exposure import Exposure
from mudline.models.farm.sample import RECORDS_PER_CELL, Sample
from mudline.models.farm.signature import SIGNATURE, Signatures


def sample_of(rows, is_degraded):
    weather = [Conditions(wind_speed_m_s=9 if row % 10 else 21) for row in rows]
    exposure = Exposure.of(600.0 * rows, [600] * len(rows), weather)
    return Sample.of(exposure, Signatures(np.zeros(len(rows), SIGNATURE)), is_degraded[rows])


def test_a_sample_is_bounded_keeps_rare_weather_and_ignores_how_it_was_grouped():
    rows = np.arange(500)
    is_degraded = rows < 250
    whole = sample_of(rows, is_degraded)
    parts = [sample_of(part, is_degraded) for part in np.split(rows, [7, 200, 431])]
    assert Sample.merged([Sample.merged(parts[:2]), *parts[2:]]).to_bytes() == whole.to_bytes()
    exposure = Sample.from_bytes(whole.to_bytes()).exposure
    is_rare = exposure.wind_speed_m_s == 21
    assert (is_rare.sum(), (~is_rare).sum()) == (50, RECORDS_PER_CELL)
    assert exposure.start_s[~is_rare].min() >= 250 * 600
    assert whole.weights.sum() == pytest.approx(500)


def test_short_intervals_become_ten_minutes_with_the_turbulence_between_them():
    weather = [
        Conditions(wind_speed_m_s=7, wind_std_m_s=4, yaw_deg=350, state="fault"),
        Conditions(wind_speed_m_s=13, wind_std_m_s=4, yaw_deg=10, state="fault", hs_m=2),
        Conditions(wind_speed_m_s=5),
    ]
    merged = Exposure.of([0, 300, 600], [300, 300, 60], weather).in_ten_minutes()
    assert merged.duration_s.tolist() == [600, 60]
    first = merged[0]
    assert (first.wind_speed_m_s, first.wind_std_m_s, first.hs_m) == pytest.approx((10, 5, 2))
    assert first.yaw_deg == pytest.approx(0, abs=1e-9)
    assert [STATES[row] for row in merged.state_rows()] == ["fault", "production"]


def test_a_missing_state_follows_from_the_rotor_before_the_wind():
    weather = [
        Conditions(wind_speed_m_s=12, rotor_speed_rpm=0.4),
        Conditions(wind_speed_m_s=12, pitch_deg=88),
        Conditions(wind_speed_m_s=27, rotor_speed_rpm=7),
        Conditions(wind_speed_m_s=27),
    ]
    states = Exposure.of(range(4), [1] * 4, weather).state_rows()
    assert [STATES[row] for row in states] == ["idling", "idling", "production", "idling"]
