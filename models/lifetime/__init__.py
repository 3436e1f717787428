"""From the damage measured so far to the life that remains."""

from mudline.models.lifetime.basis import Basis
from mudline.models.lifetime.breakdown import (
    ConditionShare,
    DamagingRecord,
    Grouping,
    SectionShare,
    Weighting,
    break_down,
    most_damaging,
)
from mudline.models.lifetime.eras import Era, InferredGaps
from mudline.models.lifetime.forecast import forecast_life
from mudline.models.lifetime.reliability import Scatter
from mudline.models.lifetime.results import Forecast, SectionLife
from mudline.models.lifetime.site import Site, StateShares, Weibull
from mudline.models.lifetime.summarising import CountedRecords, Intervals, summarise
from mudline.models.lifetime.summary import LifetimeSummary, merge_summaries

__all__ = [
    "Basis",
    "ConditionShare",
    "CountedRecords",
    "DamagingRecord",
    "Era",
    "Forecast",
    "Grouping",
    "InferredGaps",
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
