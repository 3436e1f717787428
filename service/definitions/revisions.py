"""Stored revisions, and the timeline that says which of them holds when."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select

from mudline.models.definition import Definition
from mudline.service.definitions.kinds import DefinitionT, Kind, dump
from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.tables import definition_periods, definitions
from mudline.service.runtime.times import BEGINNING, END, Span, now

# From each key until the next, in ascending order; the first key is BEGINNING.
Timeline = dict[datetime, int]


class Validity(BaseModel):
    valid_from: datetime | None
    valid_to: datetime | None

    @staticmethod
    def of(span: Span) -> "Validity":
        """An open end is null."""
        return Validity(
            valid_from=None if span.start == BEGINNING else span.start,
            valid_to=None if span.end == END else span.end,
        )


class RevisionEntry(BaseModel):
    revision: int
    created_at: datetime
    created_by: str
    periods: list[Validity]


def revision_at(timeline: Timeline, moment: datetime) -> int:
    return timeline[max(start for start in timeline if start <= moment)]


def spans_of(starts: list[datetime]) -> list[Span]:
    return [Span(start, end) for start, end in zip(starts, [*starts[1:], END], strict=True)]


def without_repeats(timeline: dict[datetime, DefinitionT]) -> dict[datetime, DefinitionT]:
    """In order, with neighbours that are equal joined."""
    distinct: dict[datetime, DefinitionT] = {}
    for at in sorted(timeline):
        if not distinct or distinct[max(distinct)] != timeline[at]:
            distinct[at] = timeline[at]
    return distinct


def load_timeline(connection: Connection, kind: Kind[Any], name: str) -> Timeline:
    query = select(definition_periods).where(_named(definition_periods, kind, name))
    rows = connection.execute(query.order_by(definition_periods.c.valid_from))
    return {row.valid_from: row.revision for row in rows}


def save_timeline(connection: Connection, kind: Kind[Any], name: str, timeline: Timeline) -> None:
    connection.execute(delete(definition_periods).where(_named(definition_periods, kind, name)))
    rows = [
        {"kind": kind.name, "name": name, "valid_from": start, "revision": revision}
        for start, revision in timeline.items()
    ]
    connection.execute(insert(definition_periods), rows)


def add_revision(
    connection: Connection, kind: Kind[Any], name: str, definition: Definition, actor: str
) -> int:
    newest = select(func.max(definitions.c.revision)).where(_named(definitions, kind, name))
    revision: int = (connection.scalar(newest) or 0) + 1
    row = {"kind": kind.name, "name": name, "revision": revision, "body": dump(definition)}
    connection.execute(insert(definitions).values(created_at=now(), created_by=actor, **row))
    return revision


def load_revision(
    connection: Connection, kind: Kind[DefinitionT], name: str, revision: int
) -> DefinitionT:
    query = select(definitions.c.body).where(_named(definitions, kind, name))
    body = connection.scalar(query.where(definitions.c.revision == revision))
    if body is None:
        raise NotFoundError(f"{kind.name} {name!r} has no revision {revision}")
    return kind.load(body)


def get_definition(
    database: Database, kind: Kind[DefinitionT], name: str, revision: int | None = None
) -> tuple[DefinitionT, int]:
    """A revision and its number; by default that of the last period."""
    with database.read() as connection:
        timeline = _existing_timeline(connection, kind, name)
        revision = revision or revision_at(timeline, END)
        return load_revision(connection, kind, name, revision), revision


def list_names(database: Database, kind: Kind[Any]) -> list[str]:
    query = select(definitions.c.name).where(definitions.c.kind == kind.name).distinct()
    with database.read() as connection:
        return sorted(connection.scalars(query))


def list_revisions(database: Database, kind: Kind[Any], name: str) -> list[RevisionEntry]:
    columns = (definitions.c.revision, definitions.c.created_at, definitions.c.created_by)
    query = select(*columns).where(_named(definitions, kind, name)).order_by(columns[0])
    with database.read() as connection:
        timeline = _existing_timeline(connection, kind, name)
        rows = connection.execute(query).mappings()
        entries = {row["revision"]: RevisionEntry(periods=[], **row) for row in rows}
    for span in spans_of(list(timeline)):
        entries[timeline[span.start]].periods.append(Validity.of(span))
    return list(entries.values())


def _existing_timeline(connection: Connection, kind: Kind[Any], name: str) -> Timeline:
    timeline = load_timeline(connection, kind, name)
    if not timeline:
        raise NotFoundError(f"there is no {kind.name} {name!r}")
    return timeline


def _named(table: Table, kind: Kind[Any], name: str) -> ColumnElement[bool]:
    return (table.c.kind == kind.name) & (table.c.name == name)
