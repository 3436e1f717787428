"""Previewing a change by reprocessing only the most severe records. No result is stored."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, Field
from sqlalchemy import func, select

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan, Tally, count_record
from mudline.models.fatigue.rounding import with_short_sums
from mudline.models.reduction import most_severe, scaled_total, share
from mudline.models.reduction.small_cycles import curve_correction
from mudline.service.assessment.damage.accumulation import accumulated_damage
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.intake.outdating import count_outdated
from mudline.service.intake.records.stored import starting_in, with_result
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.loads.pipeline import expand_signals
from mudline.service.loads.reloading import read_signals
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.guarded_store import HAS_FILE
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import ALL_TIME, Span
from mudline.service.studies.what_if_change import WhatIfChange

# A record's row holds only its worst point's damage, so these many are ranked at every height.
MOST_CANDIDATES = 1000
MOST_REPROCESSED = 200
_NOTABLE_SPANNING_SHARE = 0.2


class SpotPreview(BaseModel):
    z_m: float
    name: str | None = Field(description="The weld's name; none at a node")
    damage: float = Field(description="As stored, at the worst point")
    estimate: float = Field(description="After the change, at the point that is then the worst")
    azimuth_deg: float = Field(description="Of `estimate`")
    ratio: float | None = Field(description="`estimate` over `damage`")
    sampled_share: float = Field(description="Of that point's stored damage, in the sample")


class Preview(BaseModel):
    turbine: str
    change: WhatIfChange
    meaning: list[str]
    warnings: list[str]
    records: int = Field(description="Those in the totals")
    reprocessed: list[str] = Field(description="The sample, most severe first")
    critical: SpotPreview = Field(description="The most damaged after the change")
    sections: list[SpotPreview]
    welds: list[SpotPreview]


@dataclass(frozen=True)
class _Baseline:
    history: TurbineHistory
    plan: FatiguePlan
    new_plan: FatiguePlan
    total: Tally
    candidates: list[AnalysedRecord]
    pruned: int


def preview(
    service: Service, turbine_id: str, change: WhatIfChange, span: Span = ALL_TIME
) -> Preview:
    with open_snapshot(service.database, turbine_id) as snapshot:
        baseline = _baseline(snapshot, change, span)
    sample, k = _sample(baseline, change.k)
    recounted = list(_recount(service, baseline.history, sample, change))
    if not recounted:
        raise ConflictError("no damaging record passes the quality checks after this change")
    warnings = []
    if k < change.k:
        warnings.append(f"k was lowered to {k}, to reprocess at most {MOST_REPROCESSED} records")
    if baseline.pruned:
        warnings.append(
            "Records with a pruned file, which this estimate scales but a real change would leave "
            f"as they are: {baseline.pruned}"
        )
    if rejected := len(sample) - len(recounted):
        warnings.append(
            "Records that the quality checks reject after the change, left out of the sample: "
            f"{rejected}"
        )
    locations = _estimate(baseline, recounted)
    if (spanning := _spanning_share(baseline.total)) > _NOTABLE_SPANNING_SHARE:
        warnings.append(
            f"Cycles that span records make up to {spanning:.0%} of a section's damage. They are "
            "scaled and not counted again, so the estimate is rough there"
        )
    return Preview(
        turbine=turbine_id,
        change=change,
        meaning=change.meaning(),
        warnings=warnings,
        records=baseline.total.records,
        reprocessed=[record.id for record, _ in recounted],
        critical=max(locations, key=lambda location: location.estimate),
        sections=[location for location in locations if location.name is None],
        welds=[location for location in locations if location.name is not None],
    )


def _baseline(snapshot: Snapshot, change: WhatIfChange, span: Span) -> _Baseline:
    history = snapshot.history
    # A change that cannot be made is refused whether or not there are records.
    _ = change.for_counting(history.latest.setup).plan
    if count_outdated(snapshot.connection, history, span):
        raise ConflictError("the records are being reprocessed; ask again when that has finished")
    plan, total = accumulated_damage(snapshot, span)
    if total.counts.last is None:
        raise ConflictError(f"turbine {history.id!r} has no counted record to reprocess")
    counted = (starting_in(records, history.id, span), records.c.status == "done")
    pruned = snapshot.connection.scalar(select(func.count()).where(*counted, ~HAS_FILE)) or 0
    if pruned == total.tally.records:
        raise ConflictError(
            "the files of all these records were pruned, so none can be reprocessed"
        )
    most_damaging = (
        select(records)
        .where(*counted, HAS_FILE)
        .order_by(records.c.damage.desc(), records.c.start)
        .limit(MOST_CANDIDATES)
    )
    starts = most_damaging.with_only_columns(records.c.start)
    rows = snapshot.connection.execute(
        with_result(most_damaging.where(records.c.start.in_(starts)), "tally")
    )
    new_plan = change.for_counting(history.at(total.counts.last).setup).plan
    candidates = list(map(AnalysedRecord.from_row, rows))
    return _Baseline(history, plan, new_plan, total.tally, candidates, pruned)


def _sample(baseline: _Baseline, k: int) -> tuple[list[AnalysedRecord], int]:
    """Every record happened once, so its severity is its damage at each location's worst point."""
    worst = np.arange(len(baseline.plan.locations)), baseline.total.damage.argmax(axis=1)
    severity = np.array([record.tally.damage[worst] for record in baseline.candidates])
    while len(picked := most_severe(severity, k)) > MOST_REPROCESSED and k > 1:
        k = min(k - 1, k * MOST_REPROCESSED // len(picked)) or 1
    return [baseline.candidates[row] for row in picked[:MOST_REPROCESSED]], k


def _recount(
    service: Service, history: TurbineHistory, sample: list[AnalysedRecord], change: WhatIfChange
) -> Iterator[tuple[AnalysedRecord, FloatArray]]:
    for record in sample:
        period = history.at(record.start)
        signals = read_signals(service, record, period)
        expanded = expand_signals(change.for_expanding(period.setup), signals, record.conditions)
        if expanded.expansion is not None:
            plan = change.for_counting(period.setup).plan
            yield record, with_short_sums(count_record(plan, expanded.expansion.moments)).damage


def _spanning_share(total: Tally) -> float:
    """The largest at any location's worst point."""
    worst = np.arange(len(total.damage)), total.damage.argmax(axis=1)
    damage = total.damage[worst]
    return float(share(damage - total.damage_short_term[worst], damage).max())


def _estimate(
    baseline: _Baseline, recounted: list[tuple[AnalysedRecord, FloatArray]]
) -> list[SpotPreview]:
    plan, total = baseline.plan, baseline.total
    sampled = np.sum([record.tally.damage for record, _ in recounted], axis=0)
    new_sampled = np.sum([damage for _, damage in recounted], axis=0)
    sampled_cycles = np.sum([record.tally.histogram for record, _ in recounted], axis=0)
    estimate = scaled_total(total.damage, sampled, new_sampled) * curve_correction(
        plan, baseline.new_plan, total.histogram, sampled_cycles
    )
    sampled_share, stored = share(sampled, total.damage), total.damage.max(axis=1)
    return [
        SpotPreview(
            z_m=location.z_m,
            name=location.name,
            damage=stored[row],
            estimate=estimate[row, worst],
            azimuth_deg=plan.point_azimuths_deg[row, worst],
            ratio=estimate[row, worst] / stored[row] if stored[row] else None,
            sampled_share=sampled_share[row, worst],
        )
        for row, (location, worst) in enumerate(
            zip(plan.locations, estimate.argmax(axis=1), strict=True)
        )
    ]
