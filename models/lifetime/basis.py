"""What a forecast assumes, and the time that it accounts for."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime.reliability import Scatter
from mudline.models.lifetime.results import Coverage
from mudline.models.lifetime.site import Site
from mudline.models.lifetime.summary import SECONDS_PER_YEAR, LifetimeSummary

YEAR = timedelta(seconds=SECONDS_PER_YEAR)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Basis:
    """A site that names a hindcast must already carry that hindcast's Weibull fit."""

    plan: FatiguePlan
    today: datetime
    commissioned: datetime | None = None
    design_life_years: float = 25.0
    site: Site = field(default_factory=Site)
    scatter: Scatter = field(default_factory=Scatter)
    seed: int = 0
    # Per location: the standard deviation of ln(stress) from errors that all records share.
    stress_log_std: FloatArray | float = 0.0


def time_at(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=float(seconds))


def account_for_time(summary: LifetimeSummary, basis: Basis) -> Coverage:
    """From commissioning to today, stretched to hold all data. The summary must hold a record."""
    first_data = time_at(summary.data_extent.start_s)
    start = min(first_data, basis.commissioned or first_data)
    as_of = max(basis.today, time_at(summary.data_extent.end_s))
    elapsed_s = (as_of - start).total_seconds()
    monitored_s = float(summary.bins["monitored_s"].sum())
    unmonitored_s = max(elapsed_s - monitored_s, 0.0)
    scada_s = min(float(summary.bins["scada_only_s"].sum()), unmonitored_s)
    return Coverage(
        start=start,
        as_of=as_of,
        design_life_end=min(basis.commissioned or start, as_of) + basis.design_life_years * YEAR,
        records=summary.records,
        first_record_start=time_at(summary.record_extent.start_s),
        last_record_end=time_at(summary.record_extent.end_s),
        monitored_s=monitored_s,
        filled_scada_s=scada_s,
        filled_long_term_s=round(unmonitored_s - scada_s, 3),
        monitored_share=monitored_s / max(elapsed_s, monitored_s),
    )
