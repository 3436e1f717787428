"""A measured quantity over days: its present level, its scatter, and whether it has changed.

Days are the unit because tide, wind and the rotor's state move single readings, but not for long.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from mudline.models.arrays import FloatArray

BASELINE_DAYS = 14
RECENT_DAYS = 5
FEWEST_DAYS_EACH_SIDE = 3
TIMES_DAILY_SCATTER = 3.0
_DEVIATIONS_PER_MEDIAN_DEVIATION = 1.4826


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
    return Level(count=len(logs), median=np.exp(np.median(logs)), scatter=_spread(logs))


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


def find_shift(days: Sequence[Level], smallest_change: float) -> Shift | None:
    """Compare the last days with the first; None if there are too few.

    A shift is lasting when the last three days, and so the recent median, all lie beyond
    `smallest_change` (a share) and beyond what the day-to-day scatter explains, on one side.
    """
    half = len(days) // 2
    if half < FEWEST_DAYS_EACH_SIDE:
        return None
    logs = np.log([day.median for day in days])
    logs -= np.median(logs[: min(BASELINE_DAYS, half)])
    change = float(np.median(logs[-min(RECENT_DAYS, half) :]))
    # Differences between neighbours show the scatter, and hardly feel a step or a drift.
    scatter = _spread(np.diff(logs)) / np.sqrt(2)
    threshold = max(np.log1p(smallest_change), TIMES_DAILY_SCATTER * scatter)
    beyond = logs * np.sign(change) - threshold
    if beyond[-FEWEST_DAYS_EACH_SIDE:].min() <= 0:
        return Shift(float(np.exp(change)), None)
    # The cumulative sum is lowest just before the days that mostly lie beyond the threshold.
    first_day = int(np.cumsum(np.append(0.0, np.sign(beyond))).argmin())
    return Shift(float(np.exp(change)), first_day)


def _spread(values: FloatArray) -> float:
    """A standard deviation that outliers do not inflate."""
    return float(_DEVIATIONS_PER_MEDIAN_DEVIATION * np.median(np.abs(values - np.median(values))))
