"""Tallies joined in time order, which recovers the cycles that span records."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from pydantic import BaseModel

from mudline.models.expansion import MISSING_THRUST_CAVEATS
from mudline.models.farm.completion import completed
from mudline.models.fatigue import FatiguePlan, Tally
from mudline.models.fatigue.dated import join_dated
from mudline.models.uncertainty import SpreadSum
from mudline.service.assessment.damage.disagreement import Disagreement
from mudline.service.assessment.damage.inferred_damage import damage_inference, damage_rollup
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.loads.farm.inferred_loads import Inferred, merge_inferred
from mudline.service.loads.period_loads import Source
from mudline.service.loads.snapshot import Rollup, Snapshot
from mudline.service.runtime.rollup_tree import Level
from mudline.service.runtime.times import Span
from mudline.service.runtime.version import METHOD_VERSION


class Counts(BaseModel):
    """What became of a span's records. `first` and `last` are the starts of counted ones."""

    degraded: int = 0
    rejected: int = 0
    failed: int = 0
    yaw_assumed: int = 0
    caveats: Counter[str] = Counter()
    sources: Counter[Source] = Counter()
    method_versions: Counter[int] = Counter()
    disagreement: Disagreement = Disagreement()
    first: datetime | None = None
    last: datetime | None = None

    @property
    def source(self) -> Source:
        return "inferred" if self.sources["inferred"] else "measured"

    def followed_by(self, later: "Counts") -> "Counts":
        return Counts(
            degraded=self.degraded + later.degraded,
            rejected=self.rejected + later.rejected,
            failed=self.failed + later.failed,
            yaw_assumed=self.yaw_assumed + later.yaw_assumed,
            caveats=self.caveats + later.caveats,
            sources=self.sources + later.sources,
            method_versions=self.method_versions + later.method_versions,
            disagreement=self.disagreement + later.disagreement,
            first=self.first or later.first,
            last=later.last or self.last,
        )


@dataclass(frozen=True)
class Accumulated:
    tally: Tally
    counts: Counts
    spreads: SpreadSum = field(default_factory=SpreadSum.nothing)


def plan_for(history: TurbineHistory, counts: Counts) -> FatiguePlan:
    """The last record's plan: any change to it reprocesses that record, and so this summary."""
    return (history.at(counts.last) if counts.last else history.latest).setup.plan


def accumulated_damage(snapshot: Snapshot, span: Span) -> tuple[FatiguePlan, Accumulated]:
    """The total for `span`, laid out as the returned plan even while records are reprocessed."""
    total = merge(snapshot, [snapshot.total(DAMAGE, span)])
    if inference := damage_inference(snapshot):
        total = _with_inferred(snapshot, total, snapshot.total(damage_rollup(inference), span))
    return plan_for(snapshot.history, total.counts), total


def running_damage(
    snapshot: Snapshot, level: Level, span: Span
) -> Iterator[tuple[Span, Accumulated, Accumulated]]:
    """Each day or month that has held data, with its own total and the total up to its end."""
    inference = damage_inference(snapshot)
    inferred = dict(snapshot.series(damage_rollup(inference), level, span)) if inference else {}
    measured_so_far, inferred_so_far = merge(snapshot, []), merge_inferred(snapshot, [])
    for period, part in snapshot.series(DAMAGE, level, span):
        own = merge(snapshot, [part])
        so_far = measured_so_far = merge(snapshot, [measured_so_far, own])
        if period in inferred:
            inferred_so_far = merge_inferred(snapshot, [inferred_so_far, inferred[period]])
            own = _with_inferred(snapshot, own, inferred[period])
            so_far = _with_inferred(snapshot, so_far, inferred_so_far)
        yield period, own, so_far


def _with_inferred(snapshot: Snapshot, measured: Accumulated, inferred: Inferred) -> Accumulated:
    tally, intervals = inferred.tally, inferred.intervals
    if not tally.records:
        return measured
    sources: Counter[Source] = Counter({"inferred": tally.records})
    if snapshot.history.has_sensors:
        whole = completed(plan_for(snapshot.history, measured.counts), measured.tally, tally)
        supplied = Counter(dict.fromkeys(MISSING_THRUST_CAVEATS, tally.records))
        caveats = measured.counts.caveats - supplied
        counts = measured.counts.model_copy(update={"sources": sources, "caveats": caveats})
        return replace(measured, tally=whole, counts=counts)
    versions = Counter({METHOD_VERSION: tally.records})
    first, last = intervals.first, intervals.last
    return Accumulated(
        tally, Counts(sources=sources, method_versions=versions, first=first, last=last)
    )


def merge(snapshot: Snapshot, parts: Sequence[Accumulated]) -> Accumulated:
    counts = Counts()
    for part in parts:
        counts = counts.followed_by(part.counts)
    history = snapshot.history
    dated = [(plan_for(history, part.counts), part.tally) for part in parts if part.tally.records]
    plan, spreads = plan_for(history, counts), [part.spreads for part in parts]
    return Accumulated(join_dated(plan, dated), counts, SpreadSum.joined(spreads, plan.z_m))


def _summarise(snapshot: Snapshot, span: Span) -> Accumulated:
    loads = snapshot.loads(span)
    statuses = Counter(record.status for record in snapshot.records(span))
    counts = Counts(
        degraded=sum(period.degraded for period in loads),
        rejected=statuses["rejected"],
        failed=statuses["failed"],
        yaw_assumed=sum(period.yaw_assumed for period in loads),
        caveats=Counter(caveat for period in loads for caveat in period.caveats),
        sources=Counter(period.source for period in loads),
        method_versions=Counter(period.method_version for period in loads),
        disagreement=Disagreement.of(snapshot.records(span), snapshot.history),
        first=loads[0].span.start if loads else None,
        last=loads[-1].span.start if loads else None,
    )
    history = snapshot.history
    dated = [(history.at(period.span.start).setup.plan, period.tally) for period in loads]
    plan = plan_for(history, counts)
    spreads = [SpreadSum.of(period.tally, period.spread) for period in loads if period.spread]
    return Accumulated(join_dated(plan, dated), counts, SpreadSum.joined(spreads, plan.z_m))


def _encode(value: Accumulated) -> bytes:
    lines = value.counts.model_dump_json().encode(), value.spreads.to_line()
    return b"\n".join([*lines, value.tally.to_bytes()])


def _decode(data: bytes) -> Accumulated:
    counts, spreads, tally = data.split(b"\n", 2)
    return Accumulated(
        Tally.from_bytes(tally), Counts.model_validate_json(counts), SpreadSum.from_line(spreads)
    )


DAMAGE = Rollup("damage-5", _summarise, merge, _encode, _decode)
