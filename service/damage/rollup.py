"""Tallies joined in time order, which recovers the cycles that span records."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from pydantic import BaseModel

from models.fatigue import FatiguePlan, Tally, join_tallies
from service.definitions.history import TurbineHistory
from service.rollups.scope import Rollup, Scope
from service.times import Span


class Counts(BaseModel):
    """Of the records that have an outcome; `first` and `last` are starts of counted ones."""

    degraded: int = 0
    rejected: int = 0
    failed: int = 0
    yaw_assumed: int = 0
    caveats: Counter[str] = Counter()
    first: datetime | None = None
    last: datetime | None = None

    def followed_by(self, later: "Counts") -> "Counts":
        return Counts(
            degraded=self.degraded + later.degraded,
            rejected=self.rejected + later.rejected,
            failed=self.failed + later.failed,
            yaw_assumed=self.yaw_assumed + later.yaw_assumed,
            caveats=self.caveats + later.caveats,
            first=self.first or later.first,
            last=later.last or self.last,
        )


@dataclass(frozen=True)
class Accumulated:
    tally: Tally
    counts: Counts


def plan_for(history: TurbineHistory, counts: Counts) -> FatiguePlan:
    """The last record's plan: any change to it reprocesses that record, and so this summary."""
    return (history.at(counts.last) if counts.last else history.latest).setup.plan


def accumulated_damage(scope: Scope, span: Span) -> tuple[FatiguePlan, Accumulated]:
    """The total for `span`, laid out as the returned plan even while records are reprocessed."""
    total = merge(scope, [scope.total(DAMAGE, span)])
    return plan_for(scope.history, total.counts), total


def merge(scope: Scope, parts: Sequence[Accumulated]) -> Accumulated:
    counts = Counts()
    for part in parts:
        counts = counts.followed_by(part.counts)
    tallies = [part.tally for part in parts if part.tally.records]
    return Accumulated(join_tallies(plan_for(scope.history, counts), tallies), counts)


def _summarise(scope: Scope, span: Span) -> Accumulated:
    records = scope.records(span, with_tally=True)
    counted = [record for record in records if record.status == "done"]
    counts = Counts(
        degraded=sum(record.degraded for record in counted),
        rejected=sum(record.status == "rejected" for record in records),
        failed=sum(record.status == "failed" for record in records),
        yaw_assumed=sum(
            record.conditions.yaw_deg is None
            and not scope.history.at(record.start).setup.turbine.yaw_channel
            for record in counted
        ),
        caveats=Counter(caveat for record in counted for caveat in record.findings.caveats),
        first=counted[0].start if counted else None,
        last=counted[-1].start if counted else None,
    )
    tallies = [record.tally for record in counted]
    return Accumulated(join_tallies(plan_for(scope.history, counts), tallies), counts)


def _encode(value: Accumulated) -> bytes:
    return value.counts.model_dump_json().encode() + b"\n" + value.tally.to_bytes()


def _decode(data: bytes) -> Accumulated:
    counts, _, tally = data.partition(b"\n")
    return Accumulated(Tally.from_bytes(tally), Counts.model_validate_json(counts))


DAMAGE = Rollup("damage-2", _summarise, merge, _encode, _decode)
