"""How much of the time has usable data, and what became of the rest."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from pydantic import BaseModel, Field

from mudline.service.assessment.damage.series import Interval, check_series_length
from mudline.service.intake.records.stored import StoredRecord
from mudline.service.loads.snapshot import Snapshot, json_rollup, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.times import BEGINNING, END, Span, now


class RecordTime(BaseModel):
    """A record's whole length goes to the step in which it starts."""

    records: int = Field(0, description="Those counted in the totals")
    monitored_s: float = 0.0
    degraded_s: float = Field(0.0, description="Of that, with sensors left out")
    rejected_s: float = 0.0
    failed_s: float = 0.0


class AvailabilityStep(RecordTime):
    start: datetime | None
    end: datetime | None
    missing_s: float = Field(description="With no record, or one that is still queued")
    availability: float | None = Field(description="The share of the time that is monitored")


class Availability(AvailabilityStep):
    """Unless `from` and `to` say otherwise, from the first record to the end of the last."""

    turbine: str
    interval: Interval
    series: list[AvailabilityStep]


class _TimeTotals(RecordTime):
    first: datetime | None = None
    last: datetime | None = None


def get_availability(
    database: Database, turbine_id: str, span: Span, interval: Interval
) -> Availability:
    with open_snapshot(database, turbine_id) as snapshot:
        return _availability(snapshot, span, interval)


def _availability(snapshot: Snapshot, span: Span, interval: Interval) -> Availability:
    total = snapshot.total(AVAILABILITY, span)
    expected = _expected_span(span, total)
    series = []
    if expected:
        check_series_length(interval, expected)
        found = {
            Node.containing(period.start, interval): part
            for period, part in snapshot.series(AVAILABILITY, interval, span)
        }
        series = [
            _step(node.span.within(expected), found.get(node, RecordTime()))
            for node in _calendar(expected, interval)
        ]
    whole = _step(expected, total)
    return Availability(
        turbine=snapshot.history.id, interval=interval, series=series, **dict(whole)
    )


def _expected_span(span: Span, total: _TimeTotals) -> Span | None:
    """The time for which there should be data; the future is not missing."""
    start = total.first if span.start == BEGINNING else span.start
    end = total.last if span.end == END else min(span.end, max(now(), total.last or BEGINNING))
    return Span(start, end) if start and end and start < end else None


def _calendar(span: Span, interval: Interval) -> Iterator[Node]:
    node = Node.containing(span.start, interval)
    while node.start < span.end:
        yield node
        node = Node(interval, node.span.end)


def _step(span: Span | None, time: RecordTime) -> AvailabilityStep:
    expected_s = span.duration_s if span else 0.0
    return AvailabilityStep(
        start=span.start if span else None,
        end=span.end if span else None,
        missing_s=max(expected_s - time.monitored_s - time.rejected_s - time.failed_s, 0.0),
        availability=min(time.monitored_s / expected_s, 1.0) if expected_s else None,
        **{name: getattr(time, name) for name in RecordTime.model_fields},
    )


def _of_record(record: StoredRecord) -> _TimeTotals:
    done = record.status == "done"
    return _TimeTotals(
        records=int(done),
        monitored_s=record.duration_s * done,
        degraded_s=record.duration_s * (done and record.degraded),
        rejected_s=record.duration_s * (record.status == "rejected"),
        failed_s=record.duration_s * (record.status == "failed"),
        first=record.start,
        last=record.span.end,
    )


def _summarise(snapshot: Snapshot, span: Span) -> _TimeTotals:
    records = snapshot.records(span)
    return _merge(snapshot, [_of_record(each) for each in records if each.status != "queued"])


def _merge(_: Snapshot, parts: Sequence[_TimeTotals]) -> _TimeTotals:
    return _TimeTotals(
        first=min((part.first for part in parts if part.first), default=None),
        last=max((part.last for part in parts if part.last), default=None),
        **{name: sum(getattr(part, name) for part in parts) for name in RecordTime.model_fields},
    )


AVAILABILITY = json_rollup("availability-1", _TimeTotals, _summarise, _merge)
