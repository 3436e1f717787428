"""Damage by day or month."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.errors import InvalidInputError
from mudline.service.assessment.damage.accumulation import accumulated_damage, running_damage
from mudline.service.loads.locations import Critical, Place, point_at
from mudline.service.loads.period_loads import Source
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.times import ALL_TIME, Span

Interval = Literal["day", "month"]

MAX_SERIES_DAYS = 3700
# Inferred damage is stored by month, so its days are worked out on request.
MAX_INFERRED_SERIES_DAYS = 400


class DamageStep(BaseModel):
    start: datetime
    end: datetime
    records: int
    rejected: int
    monitored_s: float
    damage: float = Field(description="What this step added; the steps sum to the total")
    cumulative_damage: float
    del_fa_nm: float
    del_ss_nm: float


class DamageSeries(BaseModel):
    turbine: str
    source: Source
    interval: Interval
    wohler_exponent: float
    point: Critical = Field(description="Where the series is taken, with its total damage")
    series: list[DamageStep]


def check_series_length(interval: Interval, span: Span, most_days: int = MAX_SERIES_DAYS) -> None:
    if interval == "day" and (span.end - span.start).days > most_days:
        raise InvalidInputError(
            f"a daily series covers at most {most_days} days; narrow it with from and to, "
            "or use interval=month"
        )


def get_series(
    database: Database, turbine_id: str, interval: Interval, span: Span, place: Place
) -> DamageSeries:
    with open_snapshot(database, turbine_id) as snapshot:
        return series_in(snapshot, interval, place, span)


def series_in(
    snapshot: Snapshot,
    interval: Interval,
    place: Place,
    span: Span = ALL_TIME,
    azimuth_deg: float | None = None,
) -> DamageSeries:
    """At a counted point of the section or weld; by default the most damaged."""
    plan, total = accumulated_damage(snapshot, span)
    first, last = total.counts.first, total.counts.last
    if first and last:
        most_days = (
            MAX_INFERRED_SERIES_DAYS if total.counts.sources["inferred"] else MAX_SERIES_DAYS
        )
        check_series_length(interval, Span(first, last), most_days)
    damage = total.tally.damage
    location = place.location_in(plan, damage)
    azimuth = int(damage[location].argmax())
    if azimuth_deg is not None:
        azimuth = int(abs(plan.point_azimuths_deg[location] - azimuth_deg).argmin())
    steps: list[DamageStep] = []
    for period, part, running in running_damage(snapshot, interval, span):
        if not (part.tally.records or part.counts.rejected):
            continue
        before = steps[-1].cumulative_damage if steps else 0.0
        steps.append(
            DamageStep(
                start=period.start,
                end=period.end,
                records=part.tally.records,
                rejected=part.counts.rejected,
                monitored_s=part.tally.duration_s,
                damage=running.tally.damage[location, azimuth] - before,
                cumulative_damage=running.tally.damage[location, azimuth],
                del_fa_nm=part.tally.del_fa_nm[location],
                del_ss_nm=part.tally.del_ss_nm[location],
            )
        )
    return DamageSeries(
        turbine=snapshot.history.id,
        source=total.counts.source,
        interval=interval,
        wohler_exponent=plan.wohler_exponent,
        point=point_at(plan, total.tally, location).model_copy(
            update={
                "azimuth_deg": float(plan.point_azimuths_deg[location, azimuth]),
                "damage": float(damage[location, azimuth]),
            }
        ),
        series=steps,
    )
