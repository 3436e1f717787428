"""One turbine's stored summaries. Each holds while its version is that of its node."""

import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, and_, bindparam, delete, func, select

from mudline.service.runtime.database import Database, keep_turbine, prepared_upsert
from mudline.service.runtime.errors import NotFoundError, UnavailableError
from mudline.service.runtime.rollup_tree import LIFE, Level, Node
from mudline.service.runtime.tables import rollup_nodes, rollup_values
from mudline.service.runtime.times import Span

_SAVE_BATCH = 32
_READ_BATCH = 64
_log = logging.getLogger(__name__)

_node, _value = rollup_nodes.c, rollup_values.c
_NODES_IN_SPAN = (
    _node.turbine_id == bindparam("turbine_id"),
    _node.level == bindparam("level"),
    _node.start >= bindparam("first"),
    _node.start < bindparam("end"),
)
_ENTRIES = (
    select(_node.start, _node.version, _value.value)
    .select_from(rollup_nodes)
    .outerjoin(
        rollup_values,
        and_(
            _value.kind == bindparam("kind"),
            *(_value[name] == _node[name] for name in ("turbine_id", "level", "start", "version")),
        ),
    )
    .where(*_NODES_IN_SPAN)
    .order_by(_node.start)
    .limit(_READ_BATCH)
)
_OUTDATED_ENTRIES = _ENTRIES.where(_value.version.is_(None))
_SUM_OF_VERSIONS = select(func.sum(_node.version)).where(*_NODES_IN_SPAN)
_OF_TURBINE = _value.turbine_id == bindparam("turbine_id")
_ONLY_VALUE = select(_value.value).where(
    _OF_TURBINE, _value.kind == bindparam("kind"), _value.version == bindparam("version")
)
_HAS_ONLY_VALUE = select(_ONLY_VALUE.exists())
_SAVE = prepared_upsert(
    rollup_values,
    lambda insert: insert.on_conflict_do_update(
        index_elements=["turbine_id", "kind", "level", "start"],
        set_={"version": insert.excluded.version, "value": insert.excluded.value},
        where=insert.excluded.version > _value.version,
    ),
)
# It steps along the index from kind to kind, where DISTINCT would read every day's row.
_first_kind = select(func.min(_value.kind).label("kind")).where(_OF_TURBINE)
_kinds = _first_kind.cte(recursive=True)
_next_kind = _first_kind.where(_value.kind > _kinds.c.kind).correlate(_kinds).scalar_subquery()
_KINDS = select(_kinds.union_all(select(_next_kind).where(_kinds.c.kind.is_not(None))))


def family_of(kind: str) -> str:
    """The name without its version: `lifetime` for `lifetime-3-before-2026-01`."""
    return re.split(r"-[0-9]", kind, maxsplit=1)[0]


@dataclass(frozen=True)
class Entry:
    """`value` is None where none is stored for this version."""

    kind: str
    node: Node
    version: int
    value: bytes | None = None


class Cache:
    """Reads from one snapshot, which does not show what is saved meanwhile."""

    def __init__(self, database: Database, connection: Connection, turbine_id: str) -> None:
        self._database = database
        self._connection = connection
        self._turbine = {"turbine_id": turbine_id}
        self._unsaved: list[dict[str, Any]] = []
        self._kinds_asked_for: set[str] = set()

    def entries(
        self, kind: str, level: Level, span: Span, only_outdated: bool = False
    ) -> Iterator[Entry]:
        """One for each node that meets `span`, in time order."""
        self._kinds_asked_for.add(kind)
        query = _OUTDATED_ENTRIES if only_outdated else _ENTRIES
        wanted = self._turbine | {"kind": kind, "level": level, "end": span.end}
        first = Node.containing(span.start, level).start
        while True:
            rows = self._connection.execute(query, {"first": first, **wanted}).all()
            yield from (Entry(kind, Node(level, row.start), row.version, row.value) for row in rows)
            if len(rows) < _READ_BATCH:
                return
            first = Node(level, rows[-1].start).span.end

    def entry_before(self, kind: str, month: datetime) -> Entry | None:
        """For all months before this one together, if there are any; its value is not read.

        Nodes are never deleted and versions only rise, so their sum rises with every change.
        """
        months = {"level": "month", "first": LIFE.start, "end": month}
        version = self._connection.scalar(_SUM_OF_VERSIONS, self._turbine | months)
        name = f"{kind}-before-{month:%Y-%m}"
        self._kinds_asked_for |= {kind, name}
        return Entry(name, LIFE, int(version)) if version else None

    def version_before(self, day: datetime) -> int:
        """A number that rises with every change before this day."""
        month = Node.containing(day, "day").start.replace(day=1)
        spans = {"month": (LIFE.start, month), "day": (month, day)}
        wanted = [
            self._turbine | {"level": level, "first": first, "end": end}
            for level, (first, end) in spans.items()
        ]
        return sum(int(self._connection.scalar(_SUM_OF_VERSIONS, each) or 0) for each in wanted)

    def kept(self, kind: str, version: int, compute: Callable[[], bytes]) -> bytes:
        """A single value, which its name and a version of the caller's choice identify."""
        self._kinds_asked_for.add(kind)
        entry = Entry(kind, LIFE, version)
        return self.value_of(entry) or self.remember(entry, compute())

    def holds(self, entry: Entry) -> bool:
        return bool(self._connection.scalar(_HAS_ONLY_VALUE, self._key(entry)))

    def value_of(self, entry: Entry) -> bytes | None:
        value: bytes | None = self._connection.scalar(_ONLY_VALUE, self._key(entry))
        return value

    def remember(self, entry: Entry, value: bytes) -> bytes:
        place = {"level": entry.node.level, "start": entry.node.start}
        self._unsaved.append(self._key(entry) | place | {"value": value})
        if len(self._unsaved) >= _SAVE_BATCH:
            self.save()
        return value

    def save(self) -> None:
        rows, self._unsaved = self._unsaved, []
        if not rows:
            return
        # One order for all writers, or two readers saving at once could deadlock.
        rows.sort(key=lambda row: (row["kind"], row["level"], row["start"]))
        try:
            with self._database.write() as connection:
                keep_turbine(connection, self._turbine["turbine_id"])
                connection.execute(_SAVE[connection.dialect.name], rows)
        except (NotFoundError, UnavailableError) as error:
            _log.warning("summaries were computed but not saved: %s", error)

    def delete_superseded(self) -> None:
        """Delete other versions of the kinds that were asked for. Unrelated kinds are kept."""
        families = {family_of(kind) for kind in self._kinds_asked_for}
        stored = set(self._connection.scalars(_KINDS, self._turbine))
        for kind in stored - self._kinds_asked_for - {None}:
            if family_of(kind) not in families:
                continue
            with self._database.write() as connection:
                removal = delete(rollup_values).where(_OF_TURBINE, _value.kind == kind)
                connection.execute(removal, self._turbine)

    def _key(self, entry: Entry) -> dict[str, Any]:
        return self._turbine | {"kind": entry.kind, "version": entry.version}
