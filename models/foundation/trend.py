"""A measured quantity over days: its present level, its scatter, and whether it has changed.

Days are the unit because tide, wind and the rotor's state move single readings, but not for long.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from mudline.models.arrays import FloatArray

BASELINE_DAYS = 14
RECENT_DAYS = 5
FEWEST_DAYS_EACH_SIDE = 3
_DAYS_OUTLASTING_A_STORM = 6
_DEVIATIONS_PER_MEDIAN_DEVIATION = 1.4826
_MOST_PAIRED = 72


class Level(BaseModel, frozen=True):
    """Positive readings: their median, and one standard deviation as a share of it."""

    count: int
    median: float
    scatter: float

    @property
    def standard_deviation(self) -> float | None:
        """In the readings' unit; None for a single reading."""
        return self.scatter * self.median if self.count > 1 else None


@dataclass(frozen=True)
class Shift:
    """`ratio` is the recent level over the first days'; a lasting shift began on `first_day`."""

    ratio: float
    first_day: int | None


def level_of(readings: Sequence[float]) -> Level | None:
    if not readings:
        return None
    logs = np.log(readings)
    # The median of the pairs' means (Hodges and Lehmann) ignores outliers like the plain median,
    # and averages a tide out of a day's readings much better.
    sample = logs[:: math.ceil(len(logs) / _MOST_PAIRED)]
    median = np.exp(np.median(sample[:, None] + sample) / 2)
    return Level(count=len(logs), median=median, scatter=_spread(logs))


def pool(days: Sequence[Level]) -> Level | None:
    """The median day, with the scatter of single readings within and between the days."""
    if not days:
        return None
    counts = [day.count for day in days]
    logs = np.log([day.median for day in days])
    within = np.sqrt(np.average([day.scatter**2 for day in days], weights=counts))
    return Level(
        count=sum(counts), median=np.exp(np.median(logs)), scatter=np.hypot(within, _spread(logs))
    )


def join_levels(stretches: Sequence[Sequence[Level]]) -> list[Level]:
    """Stretches of days as one series, each scaled to start where the one before it ended.

    A real change within a day or two of a joint is lost, but one that has become lasting is not.
    """
    joined: list[Level] = []
    for days in stretches:
        end, start = pool(joined[-FEWEST_DAYS_EACH_SIDE:]), pool(days[:FEWEST_DAYS_EACH_SIDE])
        scale = end.median / start.median if end and start else 1.0
        joined += [day.model_copy(update={"median": scale * day.median}) for day in days]
    return joined


def find_shift(days: Sequence[Level], smallest_change: float) -> Shift | None:
    """Compare the last days with the first; None if there are too few.

    A shift is lasting when each of the last days lies beyond `smallest_change` (a share) and
    beyond what the scatter explains, on one side. That takes three days if it stands clear of
    single readings' scatter too, and else six: readings that follow an unknown tide also follow
    a storm's surge, which can last for days.
    """
    half = len(days) // 2
    if half < FEWEST_DAYS_EACH_SIDE:
        return None
    logs = np.log([day.median for day in days])
    logs -= np.median(logs[: min(BASELINE_DAYS, half)])
    change = float(np.median(logs[-min(RECENT_DAYS, half) :]))
    # Differences between neighbours show the scatter, and hardly feel a step or a drift.
    between_days = _spread(np.diff(logs)) / np.sqrt(2)
    within_days = float(np.median([day.scatter for day in days]))
    scatters = {
        _DAYS_OUTLASTING_A_STORM: 2 * between_days,
        FEWEST_DAYS_EACH_SIDE: max(3 * between_days, within_days),
    }
    for needed, scatter in scatters.items():
        beyond = logs * np.sign(change) - max(np.log1p(smallest_change), scatter)
        if needed <= half and beyond[-needed:].min() > 0:
            # The cumulative sum is lowest just before the days that mostly lie beyond.
            first_day = int(np.cumsum(np.append(0.0, np.sign(beyond))).argmin())
            return Shift(float(np.exp(change)), first_day)
    return Shift(float(np.exp(change)), None)


def _spread(values: FloatArray) -> float:
    """A standard deviation that outliers do not inflate."""
    return float(_DEVIATIONS_PER_MEDIAN_DEVIATION * np.median(np.abs(values - np.median(values))))
