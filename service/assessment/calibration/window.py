"""Which time a calibration holds for, and which of its records it reads."""

import hashlib
import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import takewhile

from sqlalchemy import Connection, select

from mudline.service.assessment.foundation.lasting_changes import steady_span
from mudline.service.definitions.kinds import dump
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine_history import Period
from mudline.service.intake.records.stored import starting_in
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.guarded_store import HAS_FILE
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import ALL_TIME, Span, latest_believable

# Not a half, so that the records chosen keep no step with the day or the tide.
_SPLIT_AT = 0.47


@dataclass(frozen=True)
class CalibrationWindow:
    """It `holds` for one installation, and `reads` no record from after the foundation changed."""

    holds: Span
    reads: Span
    period: Period
    foundation_changed: datetime | None = None


def installation_digest(setup: Setup) -> str:
    """Of all that a calibration starts from."""
    sensors = setup.declared_turbine.model_dump_json(include={"sensors", "yaw_channel"})
    return hashlib.sha256((sensors + dump(setup.declared_model)).encode()).hexdigest()[:16]


def find_window(snapshot: Snapshot, asked: Span = ALL_TIME) -> CalibrationWindow:
    """The time around the newest record in `asked` that has one set of sensors and one model.

    Unless a time is asked for, it also stops where an earlier adoption began or ended.
    """
    history = snapshot.history
    believed = asked.within(Span(end=latest_believable()))
    newest = edge_record(snapshot.connection, history.id, believed, last=True)
    newest = newest or edge_record(snapshot.connection, history.id, asked, last=True)
    period = history.at(newest or max(asked.start, asked.end - datetime.resolution))

    def is_alike(other: Period) -> bool:
        same_adoption = other.setup.turbine.calibration == period.setup.turbine.calibration
        return (same_adoption or asked != ALL_TIME) and (
            other.span == period.span
            or installation_digest(other.setup) == installation_digest(period.setup)
        )

    at = [each.span for each in history.periods].index(period.span)
    *_, first = takewhile(is_alike, history.periods[at::-1])
    *_, last = takewhile(is_alike, history.periods[at:])
    holds = Span(first.span.start, last.span.end).within(asked)
    if asked == ALL_TIME and holds.start < (changed := steady_span(snapshot).end) < holds.end:
        return CalibrationWindow(holds, Span(holds.start, changed), period, changed)
    return CalibrationWindow(holds, holds, period)


def edge_record(
    connection: Connection, turbine_id: str, span: Span, last: bool = False, stored: bool = False
) -> datetime | None:
    """The start of the first or the last record in `span`; if `stored`, that still has its file."""
    query = select(records.c.start).where(starting_in(records, turbine_id, span))
    query = query.where(HAS_FILE) if stored else query
    order = records.c.start.desc() if last else records.c.start
    start: datetime | None = connection.scalar(query.order_by(order).limit(1))
    return start


def spread_starts(connection: Connection, turbine_id: str, span: Span) -> Iterator[datetime]:
    """Every record of `span`, each next one from the longest time that is still unvisited.

    So any first few are spread evenly, and finding them costs the same however many there are.
    """
    edge = partial(edge_record, connection, turbine_id, stored=True)
    first, last = edge(span), edge(span, last=True)
    if first is None or last is None:
        return
    yield from sorted({first, last})
    gaps = [(first - last, first, last)]
    while gaps:
        _, low, high = heapq.heappop(gaps)
        middle = max(low + _SPLIT_AT * (high - low), low + datetime.resolution)
        found = edge(Span(middle, high)) or edge(Span(low + datetime.resolution, middle), last=True)
        if found:
            yield found
            heapq.heappush(gaps, (low - found, low, found))
            heapq.heappush(gaps, (found - high, found, high))
