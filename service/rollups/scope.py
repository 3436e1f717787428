"""Reading a turbine's summaries from one snapshot, recomputing only the outdated nodes.

A reader never waits for a worker and never sees an old total: what is outdated is merged from its
children on the spot, and saved for the next reader under the version that the snapshot saw.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection, and_, bindparam, select

from service.definitions.history import load_history
from service.errors import UnavailableError
from service.rollups.tree import LEVELS, LIFE, Level, Node
from service.storage.database import Database, upsert
from service.storage.tables import rollup_nodes, rollup_values
from service.times import ALL_TIME, Span

Summary = TypeVar("Summary")
ModelT = TypeVar("ModelT", bound=BaseModel)

_SAVE_BATCH = 32
_READ_BATCH = 64
# A scope saves through a second connection, so scopes must never hold the whole pool.
_open_scopes = threading.BoundedSemaphore(10)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rollup(Generic[Summary]):
    """A kind of summary. Change `name` with its format or meaning, and it is rebuilt on demand.

    `summarise` gets a span within one day; `merge` gets parts in time order, perhaps none.
    """

    name: str
    summarise: Callable[["Scope", Span], Summary]
    merge: Callable[["Scope", Sequence[Summary]], Summary]
    encode: Callable[[Summary], bytes]
    decode: Callable[[bytes], Summary]


def json_rollup(
    name: str,
    schema: type[ModelT],
    summarise: Callable[["Scope", Span], ModelT],
    merge: Callable[["Scope", Sequence[ModelT]], ModelT],
) -> Rollup[ModelT]:
    """A rollup whose summary is a small Pydantic model."""
    return Rollup(
        name,
        summarise,
        merge,
        lambda value: value.model_dump_json().encode(),
        schema.model_validate_json,
    )


@dataclass(frozen=True)
class _Stored:
    node: Node
    version: int
    value: bytes | None


_node, _value = rollup_nodes.c, rollup_values.c
_NODES = (
    select(_node.start, _node.version, _value.value)
    .select_from(rollup_nodes)
    .outerjoin(
        rollup_values,
        and_(
            _value.kind == bindparam("kind"),
            *(_value[name] == _node[name] for name in ("turbine_id", "level", "start", "version")),
        ),
    )
    .where(
        _node.turbine_id == bindparam("turbine_id"),
        _node.level == bindparam("level"),
        _node.start >= bindparam("first"),
        _node.start < bindparam("end"),
    )
    .order_by(_node.start)
    .limit(_READ_BATCH)
)


class Scope:
    """One turbine in one snapshot."""

    def __init__(self, database: Database, connection: Connection, turbine_id: str) -> None:
        self.connection = connection
        self.history = load_history(connection, turbine_id)
        self._database = database
        self._unsaved: list[dict[str, Any]] = []

    def total(self, rollup: Rollup[Summary], span: Span = ALL_TIME) -> Summary:
        """The summary of everything that starts within `span`."""
        for life in self._nodes(rollup.name, "life", ALL_TIME):
            return self._summary(rollup, life, span)
        return rollup.merge(self, [])

    def series(
        self, rollup: Rollup[Summary], level: Level, span: Span = ALL_TIME
    ) -> Iterator[tuple[Span, Summary]]:
        """A summary for each day, month or year in `span` that has ever held data."""
        for stored in self._nodes(rollup.name, level, span):
            yield stored.node.span.within(span), self._summary(rollup, stored, span)

    def derived(self, name: str, compute: Callable[[], bytes]) -> bytes:
        """A value that is kept until the turbine's records, SCADA or definitions change."""
        for life in self._nodes(name, LIFE.level, ALL_TIME):
            return life.value or self._remember(name, life, compute())
        return compute()

    def save(self) -> None:
        rows, self._unsaved = self._unsaved, []
        if not rows:
            return
        # One order for all writers, or two readers saving at once could deadlock.
        rows.sort(key=lambda row: (row["kind"], row["level"], row["start"]))
        try:
            with self._database.write() as connection:
                insert = upsert(connection, rollup_values)
                newer = insert.on_conflict_do_update(
                    index_elements=["turbine_id", "kind", "level", "start"],
                    set_={"version": insert.excluded.version, "value": insert.excluded.value},
                    where=insert.excluded.version > _value.version,
                )
                connection.execute(newer, rows)
        except UnavailableError as error:
            _log.warning("summaries were computed but not saved: %s", error)

    def _summary(self, rollup: Rollup[Summary], stored: _Stored, span: Span) -> Summary:
        node = stored.node
        whole = span.covers(node.span)
        if whole and stored.value is not None:
            return rollup.decode(stored.value)
        part = node.span.within(span)
        if node.level == "day":
            summary = rollup.summarise(self, part)
        else:
            children = self._nodes(rollup.name, LEVELS[LEVELS.index(node.level) - 1], part)
            summary = rollup.merge(self, [self._summary(rollup, child, span) for child in children])
        if not whole:
            return summary
        # Through the encoding, so that the answer is the same whether or not it was cached.
        return rollup.decode(self._remember(rollup.name, stored, rollup.encode(summary)))

    def _nodes(self, kind: str, level: Level, span: Span) -> Iterator[_Stored]:
        wanted = {"kind": kind, "turbine_id": self.history.id, "level": level, "end": span.end}
        first = Node.containing(span.start, level).start
        while True:
            rows = self.connection.execute(_NODES, {"first": first, **wanted}).all()
            yield from (_Stored(Node(level, row.start), row.version, row.value) for row in rows)
            if len(rows) < _READ_BATCH:
                return
            first = Node(level, rows[-1].start).span.end

    def _remember(self, kind: str, stored: _Stored, value: bytes) -> bytes:
        place = {
            "turbine_id": self.history.id,
            "level": stored.node.level,
            "start": stored.node.start,
        }
        self._unsaved.append({"kind": kind, "version": stored.version, "value": value, **place})
        if len(self._unsaved) >= _SAVE_BATCH:
            self.save()
        return value


@contextmanager
def open_scope(database: Database, turbine_id: str) -> Iterator[Scope]:
    with _open_scopes, database.read() as connection:
        scope = Scope(database, connection, turbine_id)
        yield scope
    scope.save()
