"""A turbine's damage, in total or between two times."""

from datetime import datetime

from pydantic import BaseModel, Field

from service.damage.rollup import Counts, accumulated_damage
from service.damage.spots import Critical, SpotLoads, critical_point, spot_loads
from service.records.reprocessing import count_outdated
from service.records.stored import count_queued
from service.rollups.scope import Scope, open_scope
from service.storage.database import Database
from service.times import ALL_TIME, Span


class SpotDamage(SpotLoads):
    damage_short_term: float = Field(description="At the same point, each record closed alone")
    design_fatigue_factor: float
    damage_around: list[float] = Field(description="At each of `azimuths_deg`")


class Damage(BaseModel):
    turbine: str
    records: int = Field(description="Those in the totals")
    pending: int = Field(description="Waiting to be analysed or reprocessed")
    rejected: int
    failed: int
    degraded: int
    mixed_revisions: bool = Field(description="Some results come from outdated definitions")
    monitored_s: float
    first_record: datetime | None
    last_record: datetime | None
    wohler_exponent: float
    warnings: list[str]
    critical: Critical | None
    azimuths_deg: list[float] = Field(description="Opposite points have the same damage")
    sections: list[SpotDamage]
    welds: list[SpotDamage]


def get_damage(database: Database, turbine_id: str, span: Span = ALL_TIME) -> Damage:
    with open_scope(database, turbine_id) as scope:
        return damage_in(scope, span)


def damage_in(scope: Scope, span: Span = ALL_TIME) -> Damage:
    """Of the records that start within `span`."""
    plan, total = accumulated_damage(scope, span)
    tally, counts = total.tally, total.counts
    outdated = count_outdated(scope.connection, scope.history, span)
    spots = [
        SpotDamage(
            **loads,
            damage_short_term=short_term[around.argmax()],
            design_fatigue_factor=spot.design_fatigue_factor,
            damage_around=around.tolist(),
        )
        for loads, spot, around, short_term in zip(
            spot_loads(plan, tally), plan.spots, tally.damage, tally.damage_short_term, strict=True
        )
    ]
    return Damage(
        turbine=scope.history.id,
        records=tally.records,
        pending=count_queued(scope.connection, scope.history.id, span) + outdated,
        rejected=counts.rejected,
        failed=counts.failed,
        degraded=counts.degraded,
        mixed_revisions=outdated > 0,
        monitored_s=tally.duration_s,
        first_record=counts.first,
        last_record=counts.last,
        wohler_exponent=plan.wohler_exponent,
        warnings=_warnings(counts, outdated),
        critical=critical_point(plan, tally) if tally.records else None,
        azimuths_deg=list(plan.azimuths_deg),
        sections=[spot for spot in spots if spot.name is None],
        welds=[spot for spot in spots if spot.name is not None],
    )


def _warnings(counts: Counts, outdated: int) -> list[str]:
    situations = {
        "being reprocessed, so the totals mix revisions": outdated,
        "rejected by the quality checks and left out": counts.rejected,
        "failed and left out": counts.failed,
        "analysed without some of their sensors": counts.degraded,
        "analysed with an assumed yaw of 0°": counts.yaw_assumed,
        **{f"where {caveat}": count for caveat, count in sorted(counts.caveats.items())},
    }
    return [f"Records {what}: {count}" for what, count in situations.items() if count]
