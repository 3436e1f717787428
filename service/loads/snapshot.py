"""Reading a turbine's summaries from one snapshot, recomputing only the outdated nodes.

A reader never waits for a worker and never sees an old total: what is outdated is merged from its
children on the location, and saved for the next reader under the version that the snapshot saw.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any, Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam, event, select

from mudline.service.definitions.turbine_history import load_history
from mudline.service.loads.analysed_records import AnalysedRecord, records_in
from mudline.service.loads.period_loads import PeriodLoads, measured_loads
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_cache import Cache, Entry
from mudline.service.runtime.rollup_tree import LEVELS, Level, Node
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import ALL_TIME, Span

SummaryT = TypeVar("SummaryT")
ModelT = TypeVar("ModelT", bound=BaseModel)

# A snapshot saves through a second connection, so snapshots must never hold the whole pool.
_open_snapshots = threading.BoundedSemaphore(10)
# A burst of records spreads over a few days, and every roll-up reads each of them.
_KEPT_READS = 3
_ANY_RECORD = (
    select(records.c.start)
    .where(records.c.turbine_id == bindparam("turbine_id"))
    .where(records.c.start >= bindparam("start"), records.c.start < bindparam("end"))
    .limit(1)
)


@dataclass(frozen=True)
class Rollup(Generic[SummaryT]):
    """A kind of summary, named as in `damage-3`. List a new one in `service.wiring`.

    Raise the number when its format or meaning changes, and it is rebuilt on demand.
    `summarise` gets a span within one `leaf`, or a span within a month that has no records.
    `merge` gets parts in time order, perhaps none.
    """

    name: str
    summarise: Callable[["Snapshot", Span], SummaryT]
    merge: Callable[["Snapshot", Sequence[SummaryT]], SummaryT]
    encode: Callable[[SummaryT], bytes]
    decode: Callable[[bytes], SummaryT]
    leaf: Level = "day"


def json_rollup(
    name: str,
    schema: type[ModelT],
    summarise: Callable[["Snapshot", Span], ModelT],
    merge: Callable[["Snapshot", Sequence[ModelT]], ModelT],
) -> Rollup[ModelT]:
    """A rollup whose summary is a small Pydantic model."""
    return Rollup(
        name,
        summarise,
        merge,
        lambda value: value.model_dump_json().encode(),
        schema.model_validate_json,
    )


class Snapshot:
    """One turbine's definitions, loads and summaries, all as of one moment."""

    def __init__(self, database: Database, connection: Connection, turbine_id: str) -> None:
        self.connection = connection
        self.history = load_history(connection, turbine_id)
        self.cache = Cache(database, connection, turbine_id)
        self._totals: dict[tuple[str, Span], Any] = {}
        self._last_read: dict[tuple[Span, bool], list[AnalysedRecord]] = {}
        self._database = database
        self._others: dict[str, Snapshot] = {}
        self._found: dict[str, Any] = {}

    def of(self, turbine_id: str) -> "Snapshot":
        """Another turbine, as of the same moment."""
        if turbine_id != self.history.id and turbine_id not in self._others:
            self._others[turbine_id] = Snapshot(self._database, self.connection, turbine_id)
        return self._others.get(turbine_id, self)

    def once(self, name: str, find: Callable[[], SummaryT]) -> SummaryT:
        """A value that all readers of this snapshot share."""
        if name not in self._found:
            self._found[name] = find()
        found: SummaryT = self._found[name]
        return found

    def save(self) -> None:
        for snapshot in (self, *self._others.values()):
            snapshot.cache.save()

    def records(self, span: Span, with_tally: bool = False) -> Sequence[AnalysedRecord]:
        """The records of any status, in time order. The last reads serve the next callers."""
        for key in ((span, True), (span, with_tally)):
            if key in self._last_read:
                return self._last_read[key]
        if len(self._last_read) >= _KEPT_READS:
            del self._last_read[next(iter(self._last_read))]
        found = records_in(self.connection, self.history.id, span, with_tally)
        self._last_read[span, with_tally] = found
        return found

    def loads(self, span: Span) -> list[PeriodLoads]:
        """The loads of the periods that start within `span`, in time order. Keep it to a day."""
        records = self.records(span, with_tally=True)
        return [measured_loads(each, self.history) for each in records if each.status == "done"]

    def total(self, rollup: Rollup[SummaryT], span: Span = ALL_TIME) -> SummaryT:
        """The summary of everything that starts within `span`."""
        if (rollup.name, span) not in self._totals:
            life = next(self.cache.entries(rollup.name, "life", ALL_TIME), None)
            found = self._summary(rollup, life, span) if life else rollup.merge(self, [])
            self._totals[rollup.name, span] = found
        total: SummaryT = self._totals[rollup.name, span]
        return total

    def series(
        self, rollup: Rollup[SummaryT], level: Level, span: Span = ALL_TIME
    ) -> Iterator[tuple[Span, SummaryT]]:
        """A summary for each day, month or year in `span` that has ever held data."""
        for entry in self.cache.entries(rollup.name, level, span):
            yield entry.node.span.within(span), self._summary(rollup, entry, span)

    def total_split_at(self, rollup: Rollup[SummaryT], month: Node) -> SummaryT:
        """The total of all time, for summaries too large to rewrite with every record.

        The months before `month` are stored as one, so a later change touches no year.
        """
        parts = [part for _, part in self.series(rollup, "month", Span(month.start))]
        if before := self.cache.entry_before(rollup.name, month.start):
            value = self.cache.value_of(before) or self._merge_before(rollup, before, month)
            parts.insert(0, rollup.decode(value))
        return rollup.merge(self, parts)

    def refresh_before(self, rollup: Rollup[SummaryT], day: Node) -> None:
        """What `total_split_at` needs from before this day. Nothing that holds is read."""
        month = Node.containing(day.start, "month")
        before = self.cache.entry_before(rollup.name, month.start)
        if before and not self.cache.holds(before):
            self._merge_before(rollup, before, month)
        days = Span(month.start, day.start)
        for entry in self.cache.entries(rollup.name, "day", days, only_outdated=True):
            if self._has_records(entry.node):
                self._summary(rollup, entry, days)

    def derived(self, name: str, compute: Callable[[], bytes]) -> bytes:
        """A value that is kept until the turbine's records, SCADA or definitions change."""
        for life in self.cache.entries(name, "life", ALL_TIME):
            return life.value or self.cache.remember(life, compute())
        return compute()

    def _merge_before(self, rollup: Rollup[SummaryT], entry: Entry, month: Node) -> bytes:
        year = Node.containing(month.start, "year")
        parts = chain(
            self.series(rollup, "year", Span(end=year.start)),
            self.series(rollup, "month", Span(year.start, month.start)),
        )
        summary = rollup.merge(self, [part for _, part in parts])
        return self.cache.remember(entry, rollup.encode(summary))

    def _summary(self, rollup: Rollup[SummaryT], entry: Entry, span: Span) -> SummaryT:
        node = entry.node
        whole = span.covers(node.span)
        if whole and entry.value is not None:
            return rollup.decode(entry.value)
        part = node.span.within(span)
        # Ten years of SCADA would take far longer day by day.
        leaf = rollup.leaf if self.history.has_sensors else "month"
        if node.level in ("day", leaf):
            summary = rollup.summarise(self, part)
        elif node.level == "month":
            summary = rollup.merge(self, list(self._days(rollup, part)))
        else:
            children = self.series(rollup, LEVELS[LEVELS.index(node.level) - 1], part)
            summary = rollup.merge(self, [child for _, child in children])
        if not whole or (node.level == "day" and leaf != "day"):
            return summary
        # Through the encoding, so that the answer is the same whether or not it was cached.
        return rollup.decode(self.cache.remember(entry, rollup.encode(summary)))

    def _days(self, rollup: Rollup[SummaryT], span: Span) -> Iterator[SummaryT]:
        """A run of days with SCADA alone is summarised at once, since there may be years of it."""
        days = self.cache.entries(rollup.name, "day", span)
        for apart, run in groupby(days, lambda day: bool(day.value) or self._has_records(day.node)):
            if apart:
                yield from (self._summary(rollup, day, span) for day in run)
            else:
                spans = [day.node.span for day in run]
                yield rollup.summarise(self, Span(spans[0].start, spans[-1].end).within(span))

    def _has_records(self, day: Node) -> bool:
        def find() -> bool:
            wanted = {"turbine_id": self.history.id, "start": day.start, "end": day.span.end}
            return self.connection.scalar(_ANY_RECORD, wanted) is not None

        return self.once(f"has-records-{day.start}", find)


@contextmanager
def open_snapshot(database: Database, turbine_id: str) -> Iterator[Snapshot]:
    with _open_snapshots, database.read() as connection:
        if not database.is_sqlite:
            event.listen(connection, "before_cursor_execute", _ask_for_binary_rows)
        snapshot = Snapshot(database, connection, turbine_id)
        yield snapshot
    snapshot.save()


def _ask_for_binary_rows(connection: Connection, cursor: Any, *_: object) -> None:
    """PostgreSQL otherwise sends bytes as hexadecimal text, which takes four times as long."""
    cursor.format = connection.dialect.loaded_dbapi.pq.Format.BINARY
