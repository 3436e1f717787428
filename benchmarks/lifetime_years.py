"""Simulated years of 10-minute records whose damage rate per bin is known."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np
from scipy import signal, special

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.fatigue import FatiguePlan, FatigueSettings, build_plan
from mudline.models.lifetime import (
    Basis,
    CountedRecords,
    Era,
    Forecast,
    Intervals,
    Site,
    StateShares,
    Weibull,
    forecast_life,
    summarise,
)
from mudline.models.lifetime.bins import WIND_CENTRE_M_S, WIND_FROM_M_S, state_row
from mudline.models.lifetime.summary import SECONDS_PER_YEAR
from mudline.models.structure import IEA_15MW

RECORD_S = 600.0
PER_DAY = 144
START = datetime(2025, 1, 1, tzinfo=UTC)
WIND = Weibull(scale_m_s=10.5, shape=2.2)
LOCKED_SHARE = 0.08
SITE = Site(
    weibull=WIND, state_shares=StateShares(production=1 - LOCKED_SHARE, locked=LOCKED_SHARE)
)
RECORD_SCATTER, SEA_SCATTER = 0.5, 0.35
PREVAILING_DEG, DIRECTION_SPREAD_DEG = 45.0, 45.0

_WHOLE = build_plan(FatigueSettings(points=8, wohler_exponent=5), IEA_15MW)
PLAN = FatiguePlan(_WHOLE.locations[9:10], _WHOLE.azimuths_deg, _WHOLE.wohler_exponent)


@dataclass(frozen=True)
class SimulatedYear:
    """`damage` is every interval's, shaped (intervals, 1, azimuths), whether kept or lost."""

    intervals: Intervals
    damage: FloatArray
    is_kept: BoolArray
    expected_annual_damage: FloatArray

    def forecast(self, site: Site, with_scada: bool) -> Forecast:
        damage = self.damage[self.is_kept]
        records = CountedRecords(
            ids=[""] * len(damage),
            intervals=self.intervals[self.is_kept],
            damage=damage,
            equivalents=np.ones((len(damage), 4, 1)),
        )
        scada = self.intervals[np.full(len(self.is_kept), with_scada)]
        end = START + timedelta(seconds=RECORD_S * len(self.is_kept))
        # Every simulated year has the same wind distribution.
        site = site.model_copy(update={"annual_wind_cov": 0.0})
        era = Era(PLAN, summarise(records, scada, 5), damage.sum(axis=0), site=site)
        return forecast_life([era], era.joined_damage, Basis(today=end, commissioned=START))

    def true_life_years(self) -> float:
        allowed = 1 / PLAN.locations[0].design_fatigue_factor
        return float(((allowed - self.damage.sum(axis=0)) / self.expected_annual_damage).min())


def simulate(
    seed: int, days: int = 365, smooth_rates: bool = False, slow_scatter: bool = True
) -> SimulatedYear:
    """Weather and outages last days; a third of the records is lost, mostly in high wind.

    With `smooth_rates` the rate also rises with the wind speed within each bin. `slow_scatter` is
    that of the sea state and the wind direction, which last days and which no bin describes.
    """
    random, count = np.random.default_rng(seed), days * PER_DAY
    slow_noise = partial(_slow_noise, random, count)
    wind = persistent_wind_m_s(random, count)
    is_locked = slow_noise(1.0) < special.ndtri(LOCKED_SHARE)
    states = np.where(is_locked, state_row("locked"), state_row("production"))
    states = np.where(is_operable(wind), states, state_row("idling"))
    sea, direction = (
        (slow_noise(1.5), slow_noise(1.0)) if slow_scatter else random.standard_normal((2, count))
    )
    scatter = np.exp(
        RECORD_SCATTER * random.standard_normal(count)
        + SEA_SCATTER * sea
        - (RECORD_SCATTER**2 + SEA_SCATTER**2) / 2
    )
    damage = _rate_per_s(wind, is_locked, smooth_rates) * scatter * RECORD_S
    lost = 0.1 + 0.8 * special.expit((wind - 12.2) / 1.8)

    levels = (np.arange(20_000) + 0.5) / 20_000
    mean_rate = _rate_per_s(_wind_at(levels), LOCKED_SHARE, smooth_rates).mean()
    return SimulatedYear(
        Intervals(
            START.timestamp() + RECORD_S * np.arange(count), np.full(count, RECORD_S), wind, states
        ),
        damage=(damage[:, None] * _around(direction))[:, None, :],
        is_kept=special.ndtr(slow_noise(0.05)) > lost,
        expected_annual_damage=mean_rate
        * SECONDS_PER_YEAR
        * _around(special.ndtri(levels)).mean(axis=0),
    )


def persistent_wind_m_s(random: np.random.Generator, count: int) -> FloatArray:
    """The site's wind in consecutive records; it is remembered for about a day."""
    return _wind_at(special.ndtr(_slow_noise(random, count, 1.0)))


def _slow_noise(random: np.random.Generator, count: int, memory_days: float) -> FloatArray:
    memory = np.exp(-1 / (memory_days * PER_DAY))
    noise = random.standard_normal(count) * np.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], noise, zi=[memory * random.standard_normal()])[0]


def _wind_at(level: FloatArray) -> FloatArray:
    return WIND.scale_m_s * (-np.log1p(-level)) ** (1 / WIND.shape)


def is_operable(wind_m_s: FloatArray) -> BoolArray:
    return (wind_m_s >= SITE.cut_in_m_s) & (wind_m_s < SITE.cut_out_m_s)


def _rate_per_s(wind_m_s: FloatArray, locked: BoolArray | float, smooth: bool) -> FloatArray:
    centres = WIND_CENTRE_M_S[np.searchsorted(WIND_FROM_M_S, wind_m_s, side="right") - 1]
    undamped = np.where(is_operable(wind_m_s), locked, 1.0)
    return 3e-10 * (0.1 + ((wind_m_s if smooth else centres) / 10) ** 3) * (1 + undamped)


def _around(direction_noise: FloatArray) -> FloatArray:
    heading_deg = PREVAILING_DEG + DIRECTION_SPREAD_DEG * direction_noise
    return 0.3 + np.abs(np.cos(np.radians(PLAN.azimuths_deg - heading_deg[:, None]))) ** 5
