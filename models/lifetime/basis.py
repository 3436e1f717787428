"""What a forecast assumes, and the time that it accounts for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.reliability import Scatter
from mudline.models.lifetime.results import Coverage
from mudline.models.lifetime.seas import Seas
from mudline.models.lifetime.summary import SECONDS_PER_YEAR, Extent, LifetimeSummary

YEAR = timedelta(seconds=SECONDS_PER_YEAR)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Basis:
    """Eras that start at `horizon` or later hold only data that are dated in the future."""

    today: datetime
    commissioned: datetime | None = None
    design_life_years: float = 25.0
    scatter: Scatter = field(default_factory=Scatter)
    seed: int = 0
    # Per location: the standard deviation of ln(stress) from errors that all records share.
    stress_log_std: FloatArray | float = 0.0
    # Per wind bin, for wind speeds at which no record or SCADA row states its sea.
    usual_seas: Seas | None = None
    horizon: datetime = datetime(2200, 1, 1, tzinfo=UTC)


def time_at(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=float(seconds))


def account_for_time(eras: Sequence[Era], summary: LifetimeSummary, basis: Basis) -> Coverage:
    """From commissioning to today, or to the newest data that are not dated in the future."""
    believed = [era.summary for era in eras if era.start < basis.horizon]
    today = Extent(basis.today.timestamp(), basis.today.timestamp())
    extent = Extent.around([today, *(each.data_extent for each in believed)])
    first_data, as_of = time_at(extent.start_s), time_at(extent.end_s)
    start = min(first_data, basis.commissioned or first_data)
    elapsed_s = (as_of - start).total_seconds()
    monitored_s = float(summary.bins["monitored_s"].sum())
    unmonitored_s = max(elapsed_s - monitored_s, 0.0)
    scada_s = min(sum(float(each.bins["scada_only_s"].sum()) for each in believed), unmonitored_s)
    records = Extent.around([each.record_extent for each in believed])
    records = records if records.duration_s else summary.record_extent
    return Coverage(
        start=start,
        as_of=as_of,
        design_life_end=min(basis.commissioned or start, as_of) + basis.design_life_years * YEAR,
        records=summary.records,
        first_record_start=time_at(records.start_s),
        last_record_end=time_at(records.end_s),
        monitored_s=monitored_s,
        filled_scada_s=scada_s,
        filled_long_term_s=round(unmonitored_s - scada_s, 3),
        monitored_share=monitored_s / max(elapsed_s, monitored_s),
    )


def unmonitored_s(eras: Sequence[Era], coverage: Coverage) -> tuple[FloatArray, FloatArray]:
    """Each era's part of the time that SCADA describes, and of the time that nothing does."""
    edges_s = [era.start.timestamp() for era in eras] + [np.inf]
    elapsed_s = np.diff(np.clip(edges_s, coverage.start.timestamp(), coverage.as_of.timestamp()))
    monitored_s, scada_s = (
        np.array([era.summary.bins[column].sum() for era in eras]) * (elapsed_s > 0)
        for column in ("monitored_s", "scada_only_s")
    )
    blank_s = np.maximum(elapsed_s - monitored_s - scada_s, 0)
    # A record may reach into the next era, so the parts are scaled to their known sums.
    return (
        scada_s * coverage.filled_scada_s / max(scada_s.sum(), 1e-9),
        blank_s * coverage.filled_long_term_s / max(blank_s.sum(), 1e-9),
    )
