"""The damage that a model expects of waves, and of gusts on its parked rotor."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import cosdg, sindg

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan, SnCurve
from mudline.models.lifetime.bins import BIN_COUNT, GRID, UNKNOWN_WIND, state_row
from mudline.models.lifetime.seas import Seas

PERIODS_S = np.geomspace(1.5, 30, 80)
PARKED_ROWS = [state_row("idling"), state_row("locked")]

# Spreading puts this share of the variance across the waves' mean direction.
CROSS_SHARE = 0.1
_ANGLES_DEG = np.arange(7.5, 90, 15)
_SHARES_AROUND = np.sqrt(
    (1 - CROSS_SHARE) * cosdg(_ANGLES_DEG) ** 2 + CROSS_SHARE * sindg(_ANGLES_DEG) ** 2
)
# Rayleigh's ranges over the standard deviation, and their probabilities.
_RANGES = np.arange(0.05, 14, 0.1)
_PROBABILITIES = 0.1 * _RANGES / 4 * np.exp(-(_RANGES**2) / 8)
_LOG_STDS_MPA = np.linspace(-10, 7, 171)
# Gauss and Hermite's three points, for the scatter of the period.
_PERIOD_POINTS = ((-np.sqrt(3), 1 / 6), (0.0, 2 / 3), (np.sqrt(3), 1 / 6))


@dataclass(frozen=True, eq=False)
class ModelResponse:
    """How a model's moments answer waves, gusts on its parked rotor, and a force on its top.

    `waves` and `gusts` are pairs of the zeroth and the second spectral moment, in N·m and Hz.
    Those of `waves` are for a height of 1 m, shaped (rotor parked and running, PERIODS_S, nodes),
    and zero on land. Those of `gusts` are shaped (wind bins, nodes).
    """

    waves: FloatArray
    gusts: FloatArray
    static_nm_per_n: FloatArray


def wave_damage_per_s(response: ModelResponse, plan: FatiguePlan, seas: Seas) -> FloatArray:
    """The mean around each section, shaped (bins, locations); zero where the wind is unknown."""
    damage = np.zeros((*GRID, len(plan.locations)))
    for weight, std_nm, crossings_hz in _moments(response, plan, seas):
        log_std_mpa = np.log(np.maximum(std_nm * plan.effective_mpa_per_nm, 1e-9))
        for index, location in enumerate(plan.locations):
            table = _log_damage_per_cycle(location.curve)
            per_cycle = np.exp(np.interp(log_std_mpa[..., index], _LOG_STDS_MPA, table))
            damage[:, :UNKNOWN_WIND, index] += weight * per_cycle * crossings_hz[..., index]
    return damage.reshape(BIN_COUNT, -1)


def wave_range_power_per_s(response: ModelResponse, plan: FatiguePlan, seas: Seas) -> FloatArray:
    """DEL^m along the waves, shaped (bins, locations), with the plan's exponent."""
    powers, exponent = np.zeros((*GRID, len(plan.locations))), plan.wohler_exponent
    for weight, std_nm, crossings_hz in _moments(response, plan, seas):
        powers[:, :UNKNOWN_WIND] += weight * crossings_hz * std_nm**exponent
    return np.asarray(powers.reshape(BIN_COUNT, -1) * (_PROBABILITIES @ _RANGES**exponent))


def at_locations(plan: FatiguePlan, at_nodes: FloatArray) -> FloatArray:
    """The last axis, taken from the nodes to the plan's locations."""
    return at_nodes @ plan.node_weights


def _moments(
    response: ModelResponse, plan: FatiguePlan, seas: Seas
) -> list[tuple[float, FloatArray, FloatArray]]:
    """Per period: its weight, and the moments' scatter and rate of crossing zero in each bin."""
    is_running = np.ones((GRID[0], 1), np.int64)
    is_running[PARKED_ROWS] = 0
    waves, gusts = (
        at_locations(plan, np.sqrt(each)) ** 2 for each in (response.waves, response.gusts)
    )
    gusts = gusts[:, None] * (1 - is_running[..., None])
    found = []
    for offset, weight in _PERIOD_POINTS:
        log_tp = np.log(seas.tp_s) + offset * seas.tp_log_std
        place = np.interp(log_tp, np.log(PERIODS_S), np.arange(len(PERIODS_S)))
        below = np.minimum(place.astype(np.int64), len(PERIODS_S) - 2)
        share = (place - below)[..., None]
        per_m2 = waves[:, is_running, below] * (1 - share) + waves[:, is_running, below + 1] * share
        zeroth, second = per_m2 * seas.hs_m[..., None] ** 2 + gusts
        found.append((weight, np.sqrt(zeroth), np.sqrt(second / np.maximum(zeroth, 1e-300))))
    return found


@lru_cache(maxsize=128)
def _log_damage_per_cycle(curve: SnCurve) -> FloatArray:
    """Of a narrow-band stress at each of _LOG_STDS_MPA, as the mean around the section."""
    ranges_mpa = np.exp(_LOG_STDS_MPA)[:, None, None] * _SHARES_AROUND[:, None] * _RANGES
    mean = (curve.damage_per_cycle(ranges_mpa) @ _PROBABILITIES).mean(axis=1)
    return np.asarray(np.log(np.maximum(mean, 1e-250)))
