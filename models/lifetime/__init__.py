"""From the damage measured so far to the life that remains."""

from models.lifetime.basis import Basis
from models.lifetime.breakdown import (
    ConditionShare,
    DamagingRecord,
    Grouping,
    SectionShare,
    Weighting,
    break_down,
    most_damaging,
)
from models.lifetime.forecast import forecast_life
from models.lifetime.history import CountedRecords, Intervals, summarise
from models.lifetime.reliability import Scatter
from models.lifetime.results import Forecast, SectionLife
from models.lifetime.site import Site, StateShares, Weibull
from models.lifetime.summary import LifetimeSummary, merge_summaries

__all__ = [
    "Basis",
    "ConditionShare",
    "CountedRecords",
    "DamagingRecord",
    "Forecast",
    "Grouping",
    "Intervals",
    "LifetimeSummary",
    "Scatter",
    "SectionLife",
    "SectionShare",
    "Site",
    "StateShares",
    "Weibull",
    "Weighting",
    "break_down",
    "forecast_life",
    "merge_summaries",
    "most_damaging",
    "summarise",
]
