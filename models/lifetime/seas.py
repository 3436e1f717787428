"""The waves that go with each bin of state and wind speed."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.bins import GRID, UNKNOWN_WIND, blend_over_wind

# Heights are averaged to this power, which lies between the slopes of the usual S-N curves.
_HEIGHT_POWER = 4
_USUAL_PERIOD_LOG_STD = 0.1
SEA_SUMS = 5


@dataclass(frozen=True)
class Seas:
    """Damage-equivalent heights, and the log-normal distribution of the periods behind them."""

    hs_m: FloatArray
    tp_s: FloatArray
    tp_log_std: FloatArray | float = _USUAL_PERIOD_LOG_STD


def sea_sums(duration_s: FloatArray, hs_m: FloatArray, tp_s: FloatArray) -> FloatArray:
    """Per interval, what adds up to a bin's sea. NaN is unknown."""
    power = np.nan_to_num(duration_s * hs_m**_HEIGHT_POWER)
    with_period, log_tp = np.where(np.isnan(tp_s), 0, power), np.nan_to_num(np.log(tp_s))
    known_s = np.where(np.isnan(hs_m), 0, duration_s)
    return np.column_stack([known_s, power, *(with_period * log_tp**n for n in range(3))])


def seas_of_bins(record_sums: FloatArray, scada_sums: FloatArray, usual: Seas) -> Seas:
    """Shaped (states, winds): a bin's own sea, else that of its wind speed, else the usual one.

    `usual` has a value per wind bin, and is scaled to the seas seen at wind speeds nearby.
    """
    own = np.where(record_sums[:, :1] > 0, record_sums, scada_sums)
    own, at_wind = (
        sums.reshape(*GRID, SEA_SUMS)[:, :UNKNOWN_WIND] for sums in (own, record_sums + scada_sums)
    )
    at_wind = at_wind.sum(axis=0)
    seen = _from_sums(at_wind, usual)
    trust = at_wind[:, 0] / (at_wind[:, 0] + 600)
    offsets = np.log([seen.hs_m / usual.hs_m, seen.tp_s / usual.tp_s]).T
    # A calm's swell says little of a storm's sea, so the offsets fade with distance.
    height_factor, period_factor = np.exp(blend_over_wind(offsets, trust)).T
    expected = Seas(usual.hs_m * height_factor, usual.tp_s * period_factor)
    return _from_sums(own, _from_sums(at_wind, expected))


def _from_sums(sums: FloatArray, otherwise: Seas) -> Seas:
    known_s, power, with_period, log_tp, log_tp_squared = np.moveaxis(sums, -1, 0)
    mean_power = np.maximum(power / np.maximum(known_s, 1e-9), 1e-8)
    hs_m = np.where(known_s > 0, mean_power ** (1 / _HEIGHT_POWER), otherwise.hs_m)
    has_period, weight = with_period > 0, np.maximum(with_period, 1e-300)
    variance = np.maximum(log_tp_squared / weight - (log_tp / weight) ** 2, 0)
    same_steepness_s = otherwise.tp_s * np.sqrt(hs_m / otherwise.hs_m)
    return Seas(
        hs_m,
        np.where(has_period, np.exp(log_tp / weight), same_steepness_s),
        np.where(has_period, np.sqrt(variance), otherwise.tp_log_std),
    )
