"""A turbine's damage, in total or between two times."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.structure.model_warnings import model_warnings
from mudline.models.uncertainty import StressSpread
from mudline.service.assessment.damage.accumulation import Accumulated, Counts, accumulated_damage
from mudline.service.assessment.damage.inferred_damage import (
    InferenceView,
    damage_inference,
    trust_in,
)
from mudline.service.definitions.thinning import thinning_warnings
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.intake.outdating import count_outdated
from mudline.service.intake.records.stored import count_queued
from mudline.service.loads.locations import Critical, LocationLoads, critical_point, location_loads
from mudline.service.loads.period_loads import Source
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.times import ALL_TIME, Span
from mudline.service.runtime.version import METHOD_VERSION


class SpotDamage(LocationLoads):
    damage_short_term: float = Field(description="At the same point, each record closed alone")
    damage_interval: tuple[float, float] | None = Field(description="90 %, from low to high")
    stress_log_std: float | None = Field(
        description="The standard deviation of the logarithm of the stress, behind that interval"
    )
    design_fatigue_factor: float
    damage_around: list[float] = Field(description="At each of `azimuths_deg`")


class Damage(BaseModel):
    turbine: str
    source: Source = Field(description="How the loads were obtained")
    inference: InferenceView | None = Field(description="What inferred damage rests on")
    method_versions: list[int] = Field(description="Those behind the totals; one, once up to date")
    records: int = Field(description="Those in the totals; with no sensors, SCADA intervals")
    pending: int = Field(description="Waiting to be analysed or reprocessed, here or at a leader")
    rejected: int
    failed: int
    degraded: int
    mixed_revisions: bool = Field(description="Some results are waiting to be reprocessed")
    monitored_s: float
    first_record: datetime | None
    last_record: datetime | None
    wohler_exponent: float
    del_reference_hz: float = Field(1, description="The rate of cycles that DEL and DES refer to")
    warnings: list[str]
    critical: Critical | None
    azimuths_deg: list[float] = Field(description="Opposite points have the same damage")
    sections: list[SpotDamage]
    welds: list[SpotDamage]


def get_damage(database: Database, turbine_id: str, span: Span = ALL_TIME) -> Damage:
    with open_snapshot(database, turbine_id) as snapshot:
        return damage_in(snapshot, span)


def damage_in(snapshot: Snapshot, span: Span = ALL_TIME) -> Damage:
    """The damage of the records that start within `span`."""
    plan, total = accumulated_damage(snapshot, span)
    tally, counts = total.tally, total.counts
    outdated = count_outdated(snapshot.connection, snapshot.history, span)
    inference, trust = damage_inference(snapshot), trust_in(snapshot, span, plan, tally)
    waiting = count_queued(snapshot.connection, snapshot.history.id, span) + outdated
    intervals, log_stds = _intervals(plan, total, trust.stress_log_std)
    locations = [
        SpotDamage(
            **loads,
            damage_short_term=short_term[around.argmax()],
            damage_interval=interval,
            stress_log_std=log_std,
            design_fatigue_factor=location.design_fatigue_factor,
            damage_around=around.tolist(),
        )
        for loads, location, around, short_term, interval, log_std in zip(
            location_loads(plan, tally),
            plan.locations,
            tally.damage,
            tally.damage_short_term,
            intervals,
            log_stds,
            strict=True,
        )
    ]
    return Damage(
        turbine=snapshot.history.id,
        source=counts.source if snapshot.history.has_sensors else "inferred",
        inference=trust.view,
        method_versions=sorted(counts.method_versions),
        records=tally.records,
        pending=waiting + (inference.pending if inference else 0),
        rejected=counts.rejected,
        failed=counts.failed,
        degraded=counts.degraded,
        mixed_revisions=outdated > 0,
        monitored_s=tally.duration_s,
        first_record=counts.first,
        last_record=counts.last,
        wohler_exponent=plan.wohler_exponent,
        warnings=[
            *trust.warnings,
            *counts.disagreement.warnings,
            *_of_models(snapshot.history, span),
            *_warnings(counts, outdated, tally.zero_jumps),
        ],
        critical=critical_point(plan, tally) if tally.records else None,
        azimuths_deg=list(plan.azimuths_deg),
        sections=[location for location in locations if location.name is None],
        welds=[location for location in locations if location.name is not None],
    )


def _intervals(
    plan: FatiguePlan, total: Accumulated, inferred_log_std: FloatArray | None
) -> tuple[list[Any], list[Any]]:
    """Each location's damage interval and `stress_log_std`; None for results of an old method."""
    count, spread = len(plan.locations), total.spreads.mean
    if inferred_log_std is not None:
        spread = (spread or StressSpread.certain(count)).widened(inferred_log_std)
    if spread is None:
        return [None if total.tally.records else (0.0, 0.0)] * count, [None] * count
    slopes = [location.curve.steepest_slope for location in plan.locations]
    return spread.around(total.tally.damage.max(axis=1), slopes).T.tolist(), spread.log_std.tolist()


def _of_models(history: TurbineHistory, span: Span) -> list[str]:
    periods = (period for period in history.periods if period.span.within(span).duration_s)
    found = (text for period in periods for text in model_warnings(period.setup.declared_model))
    return list(dict.fromkeys([*found, *thinning_warnings(history)]))


def _warnings(counts: Counts, outdated: int, zero_jumps: int) -> list[str]:
    other_methods = counts.method_versions.total() - counts.method_versions[METHOD_VERSION]
    situations = {
        "being reprocessed, so the totals mix revisions": outdated,
        f"analysed by a method older than version {METHOD_VERSION}": other_methods,
        "rejected by the quality checks and left out": counts.rejected,
        "failed and left out": counts.failed,
        "analysed without some of their sensors": counts.degraded,
        "before which a sensor's zero had jumped, which was not counted as a cycle": zero_jumps,
        "analysed with an assumed yaw of 0°": counts.yaw_assumed,
        **{f"where {caveat}": count for caveat, count in sorted(counts.caveats.items())},
    }
    return [f"Records {what}: {count}" for what, count in situations.items() if count]
