"""Damage rates for the bins that hold no record, borrowed from those that do."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.lifetime.bins import BIN_COUNT, GRID, UNKNOWN_WIND, WIND_CENTRE_M_S

RateSource = Literal[
    "measured",
    "interpolated",
    "extrapolated",
    "held",
    "other-state",
    "any-wind-speed",
    "wave-response",
]
DEFAULT_GROWTH_EXPONENT = 3.0
FITTED_BINS = 4
OWN_STATE_REACH_BINS = 3
_FLOOR = 1e-300
_LOG_WIND = np.log(WIND_CENTRE_M_S)

FILLING_RULES: dict[RateSource, str] = {
    "interpolated": "a power law between the measured wind speeds on both sides, in the same state",
    "extrapolated": (
        f"the power law of the state's {FITTED_BINS} highest measured wind bins, continued "
        f"(wind speed to the power {DEFAULT_GROWTH_EXPONENT:g} if only one is measured)"
    ),
    "held": "the rate at the state's lowest measured wind speed",
    "other-state": "the most damaging state among those measured nearest in wind speed",
    "any-wind-speed": "records whose wind speed cannot be matched, unscaled",
    "wave-response": (
        "the model's response to that wind speed's waves and gusts, scaled to parked records at "
        "wind speeds nearby"
    ),
}


@dataclass(frozen=True)
class Filling:
    """Bin b has the rate of the measured bin `donor[b]` times `factor[b]`, per location."""

    donor: IntArray
    factor: FloatArray
    source: tuple[RateSource, ...]

    def apply(self, rates: FloatArray) -> FloatArray:
        """Rates shaped (bins, locations, any), with the empty bins filled."""
        return rates[self.donor] * self.factor[:, :, None]


@dataclass(frozen=True)
class _Loan:
    donor: int
    factor: FloatArray
    source: RateSource
    distance: int


def plan_filling(
    rates: FloatArray, monitored_s: FloatArray, steepest: FloatArray | float
) -> Filling:
    """`rates` is shaped (bins, locations); at least one bin must have monitored time.

    Rates grow at most as the wind speed to the power `steepest`.
    """
    rates_by_state, times_by_state = rates.reshape(*GRID, -1), monitored_s.reshape(GRID)
    offers = {
        int(row): _offers(int(row), rates_by_state[row], times_by_state[row], steepest)
        for row in np.flatnonzero(times_by_state.any(axis=1))
    }
    peak_rate = rates.max(axis=1)
    nearest = [
        min(column, key=lambda loan: (loan.distance, -peak_rate[loan.donor]))
        for column in zip(*offers.values(), strict=True)
    ]
    loans, sources = [], []
    for row, column in (divmod(number, GRID[1]) for number in range(BIN_COUNT)):
        own = offers[row][column] if row in offers else None
        # A calm day's idling says little of a storm's, so a far bin yields to a nearer state.
        reach = max(OWN_STATE_REACH_BINS, nearest[column].distance)
        is_own = own is not None and (own.source == "interpolated" or own.distance <= reach)
        loans.append(own if own and is_own else nearest[column])
        sources.append(loans[-1].source if is_own else "other-state")
    return Filling(
        donor=np.array([loan.donor for loan in loans]),
        factor=np.array([loan.factor for loan in loans]),
        source=tuple(sources),
    )


def _offers(
    row: int, rates: FloatArray, monitored_s: FloatArray, steepest: FloatArray | float
) -> list[_Loan]:
    """What one state's records say of each wind column."""
    first, unscaled = row * GRID[1], np.ones(rates.shape[1])
    known = np.flatnonzero(monitored_s[:UNKNOWN_WIND])
    log_rates = np.log(np.maximum(rates, _FLOOR))
    growth = _growth_exponent(known[-FITTED_BINS:], log_rates, monitored_s, steepest)

    def offer(column: int) -> _Loan:
        if monitored_s[column] > 0:
            return _Loan(first + column, unscaled, "measured", 0)
        if known.size == 0 or column == UNKNOWN_WIND:
            return _Loan(first + int(monitored_s.argmax()), unscaled, "any-wind-speed", GRID[1])
        if column < known[0]:
            return _Loan(first + known[0], unscaled, "held", known[0] - column)
        below = known[known < column][-1]
        rise = _LOG_WIND[column] - _LOG_WIND[below]
        if column > known[-1]:
            return _Loan(first + below, np.exp(growth * rise), "extrapolated", column - below)
        above = known[known > column][0]
        slope = (log_rates[above] - log_rates[below]) / (_LOG_WIND[above] - _LOG_WIND[below])
        donor = below if column - below < above - column else above
        factor = np.exp(slope * (_LOG_WIND[column] - _LOG_WIND[donor]))
        return _Loan(first + donor, factor, "interpolated", abs(column - donor))

    return [offer(column) for column in range(GRID[1])]


def _growth_exponent(
    columns: IntArray, log_rates: FloatArray, monitored_s: FloatArray, steepest: FloatArray | float
) -> FloatArray:
    """Per location, held between no growth and stress in proportion to the wind speed."""
    if columns.size < 2:
        return np.full(log_rates.shape[1], np.minimum(DEFAULT_GROWTH_EXPONENT, steepest))
    weights = np.sqrt(monitored_s[columns])
    offsets = _LOG_WIND[columns] - np.average(_LOG_WIND[columns], weights=weights)
    slopes = (weights * offsets) @ log_rates[columns] / (weights @ offsets**2)
    return np.asarray(np.clip(slopes, 0, steepest))
