"""The grid of operating state and wind speed that records are sorted into.

The last row holds time of unknown state, the last column time of unknown wind speed.
"""

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.conditions import STATES, State

# Centred on 4, 6, ... m/s like the design load cases of Pedersen et al. 2026, table A2.
WIND_FROM_M_S: FloatArray = np.array([0.0, *range(3, 37, 2)])
# The last bin is open; its nominal end only places its centre.
WIND_TO_M_S: FloatArray = np.append(WIND_FROM_M_S[1:], WIND_FROM_M_S[-1] + 2)
WIND_CENTRE_M_S: FloatArray = (WIND_FROM_M_S + WIND_TO_M_S) / 2

UNKNOWN_STATE = len(STATES)
UNKNOWN_WIND = len(WIND_FROM_M_S)
GRID = (UNKNOWN_STATE + 1, UNKNOWN_WIND + 1)
BIN_COUNT = GRID[0] * GRID[1]

_BLENDING_REACH_BINS = 2.0
_TRUST_IN_NO_OFFSET = 0.05


def state_row(state: State | None) -> int:
    return UNKNOWN_STATE if state is None else STATES.index(state)


def row_state(row: int) -> State | None:
    return None if row == UNKNOWN_STATE else STATES[row]


def wind_limits_m_s(column: int) -> tuple[float | None, float | None]:
    """From (included) and to (excluded); None where open or unknown."""
    if column == UNKNOWN_WIND:
        return None, None
    is_open = column == UNKNOWN_WIND - 1
    return float(WIND_FROM_M_S[column]), None if is_open else float(WIND_TO_M_S[column])


def bin_of(state_rows: IntArray, wind_speed_m_s: FloatArray) -> IntArray:
    """Flat bin numbers; NaN is an unknown wind speed."""
    columns = np.searchsorted(WIND_FROM_M_S[1:], wind_speed_m_s, side="right")
    return state_rows * GRID[1] + np.where(np.isnan(wind_speed_m_s), UNKNOWN_WIND, columns)


def nearest_columns(is_available: BoolArray) -> IntArray:
    """For each column, the nearest available one; the unknown-wind column is the last resort."""
    known = np.flatnonzero(is_available[:UNKNOWN_WIND])
    columns = np.arange(GRID[1])
    if known.size == 0:
        return np.full_like(columns, UNKNOWN_WIND)
    nearest = known[np.abs(columns[:, None] - known).argmin(axis=1)]
    return np.where(is_available, columns, nearest)


def blend_over_wind(offsets: FloatArray, trust: FloatArray) -> FloatArray:
    """For each known wind speed, the mean of the offsets nearby, fading to zero far from any.

    `offsets` is shaped (winds, any), and `trust`, from 0 to 1, like it or (winds,).
    """
    columns = np.arange(UNKNOWN_WIND)
    nearness = np.exp(-np.abs(columns[:, None] - columns) / _BLENDING_REACH_BINS)
    trust = trust.reshape(UNKNOWN_WIND, -1)
    return np.asarray(nearness @ (trust * offsets) / (nearness @ trust + _TRUST_IN_NO_OFFSET))
