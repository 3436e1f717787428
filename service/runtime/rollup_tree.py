"""The calendar tree in UTC, and marking the nodes that a change affects."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Literal

from sqlalchemy import Connection, update

from mudline.service.runtime.database import prepared_upsert
from mudline.service.runtime.job_kinds import ROLL_UP
from mudline.service.runtime.job_queue import enqueue
from mudline.service.runtime.tables import rollup_nodes
from mudline.service.runtime.times import ALL_TIME, BEGINNING, Span

Level = Literal["day", "month", "year", "life"]
LEVELS: tuple[Level, ...] = ("day", "month", "year", "life")

# Long enough to gather a burst of records into one refresh.
_WARMING_DELAY_S = 3.0
_RAISE_VERSION = prepared_upsert(
    rollup_nodes,
    lambda insert: insert.on_conflict_do_update(
        index_elements=["turbine_id", "level", "start"],
        set_={"version": rollup_nodes.c.version + 1},
    ),
)


@dataclass(frozen=True, order=True)
class Node:
    level: Level
    start: datetime

    @classmethod
    def containing(cls, moment: datetime, level: Level) -> "Node":
        """`moment` is in UTC."""
        if level == "life":
            return LIFE
        month = 1 if level == "year" else moment.month
        day = moment.day if level == "day" else 1
        return cls(level, datetime(moment.year, month, day, tzinfo=UTC))

    @cached_property
    def span(self) -> Span:
        if self.level == "life":
            return ALL_TIME
        longest = timedelta(days={"day": 1, "month": 31, "year": 366}[self.level])
        return Span(self.start, Node.containing(self.start + longest, self.level).start)


LIFE = Node("life", BEGINNING)


def touch(connection: Connection, turbine_id: str, moments: Iterable[datetime]) -> None:
    """Outdate the summaries around these UTC times. The caller holds the turbine's lock."""
    days = {Node.containing(moment, "day") for moment in moments}
    nodes = {Node.containing(day.start, level) for day in days for level in LEVELS}
    if nodes:
        _raise_versions(connection, turbine_id, nodes)


def touch_life(connection: Connection, turbine_id: str) -> None:
    """Outdate what is derived from the whole life, as after a change of definition."""
    _raise_versions(connection, turbine_id, {LIFE})


def touch_all(connection: Connection, turbine_id: str) -> None:
    """Outdate every summary, so that the next reader must go through all records."""
    nodes = update(rollup_nodes).where(rollup_nodes.c.turbine_id == turbine_id)
    connection.execute(nodes.values(version=rollup_nodes.c.version + 1))


def _raise_versions(connection: Connection, turbine_id: str, nodes: set[Node]) -> None:
    connection.execute(
        _RAISE_VERSION[connection.dialect.name],
        [
            {"turbine_id": turbine_id, "level": node.level, "start": node.start, "version": 1}
            for node in sorted(nodes)
        ],
    )
    enqueue(connection, ROLL_UP, turbine_id, {}, delay_s=_WARMING_DELAY_S)
