"""Months of hourly wind and sea at a North Sea site, and what a turbine does in them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions, State
from mudline.models.simulation.weather import usual_hs_m, usual_state, usual_tp_s
from mudline.models.spectral import Spectrum, synthesise

WEIBULL_SCALE_M_S = 11.0
WEIBULL_SHAPE = 2.2

_PREVAILING_DEG, _DIRECTION_STD_DEG = 240.0, 65.0
_HS_LOG_SCATTER, _TP_LOG_SCATTER = 0.15, 0.08
_WIND_MEMORY_H, _SEA_MEMORY_H, _DIRECTION_MEMORY_H, _OUTAGE_MEMORY_H = 20, 12, 30, 40
_SEASONAL_SHARE = 0.35
_HOURS_PER_YEAR = 8766
# A standard normal signal spends 3 % of the time above this level.
_OUTAGE_LEVEL = 1.88


@dataclass(frozen=True, eq=False)
class Climate:
    """One value an hour."""

    wind_speed_m_s: FloatArray
    direction_deg: FloatArray
    hs_m: FloatArray
    tp_s: FloatArray


def simulate_climate(hours: int, first_hour_of_year: int, seed: int) -> Climate:
    """Weibull winds that are strongest in January, with storms that last about a day."""
    season = np.cos(2 * np.pi * (first_hour_of_year + np.arange(hours)) / _HOURS_PER_YEAR)
    weather = np.sqrt(1 - _SEASONAL_SHARE**2) * _wander(hours, _WIND_MEMORY_H, seed)
    normal = weather + _SEASONAL_SHARE * np.sqrt(2) * season
    wind_m_s = WEIBULL_SCALE_M_S * (-log_ndtr(-normal)) ** (1 / WEIBULL_SHAPE)
    hs_m = np.array([usual_hs_m(wind) for wind in wind_m_s])
    hs_m *= np.exp(_HS_LOG_SCATTER * _wander(hours, _SEA_MEMORY_H, seed + 1))
    tp_s = np.array([usual_tp_s(height) for height in hs_m])
    tp_s *= np.exp(_TP_LOG_SCATTER * _wander(hours, _SEA_MEMORY_H, seed + 2))
    veer_deg = _DIRECTION_STD_DEG * _wander(hours, _DIRECTION_MEMORY_H, seed + 3)
    direction_deg = (_PREVAILING_DEG + veer_deg) % 360
    return Climate(wind_m_s, direction_deg, hs_m, tp_s)


def operate(climate: Climate, wind_factor: float, seed: int) -> list[Conditions]:
    """One turbine's hours, with its own outages and, by `wind_factor`, its wake losses."""
    trouble = _wander(len(climate.hs_m), _OUTAGE_MEMORY_H, seed)
    hours: list[Conditions] = []
    was_running = True
    for hour, free_wind_m_s in enumerate(climate.wind_speed_m_s):
        wind_m_s = round(wind_factor * free_wind_m_s, 1)
        state: State = "locked" if trouble[hour] > _OUTAGE_LEVEL else usual_state(wind_m_s)
        is_running = state == "production"
        if is_running != was_running:
            state = "startup" if is_running else "shutdown"
        was_running = is_running
        conditions = Conditions(
            wind_speed_m_s=wind_m_s,
            yaw_deg=round(climate.direction_deg[hour]) % 360,
            state=state,
            hs_m=round(climate.hs_m[hour], 2),
            tp_s=round(climate.tp_s[hour], 1),
        )
        hours.append(conditions)
    return hours


def _wander(hours: int, memory_hours: float, seed: int) -> FloatArray:
    """A standard normal signal whose correlation decays over `memory_hours`."""
    per_hour = np.linspace(0, 0.5, hours)
    spectrum = Spectrum(per_hour, 1 / (1 + (2 * np.pi * memory_hours * per_hour) ** 2))
    return synthesise(spectrum, hours, 1.0, seed) / spectrum.std
