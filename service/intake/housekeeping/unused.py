"""Deleting a model, a band configuration or a hindcast that no turbine uses."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, delete, select

from mudline.service.definitions.built_in import BUILT_IN
from mudline.service.definitions.kinds import DELETED_TURBINE, MODEL, TURBINE, Kind
from mudline.service.definitions.revisions import load_timeline
from mudline.service.definitions.turbine import Turbine
from mudline.service.intake.hindcasts.climate import load_hindcast
from mudline.service.intake.housekeeping.deleted_turbines import some_of
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database, lock_definitions
from mudline.service.runtime.errors import ConflictError, NotFoundError
from mudline.service.runtime.tables import definition_periods, definitions, hindcasts


def delete_definition(database: Database, kind: Kind[Any], name: str, actor: str) -> None:
    """A model or a band configuration, with all its revisions."""
    if (kind, name) in BUILT_IN:
        raise ConflictError(f"{name!r} is built in and cannot be deleted")
    with database.write() as connection:
        lock_definitions(connection)
        if not load_timeline(connection, kind, name):
            raise NotFoundError(f"there is no {kind.name} {name!r}")
        _check_unused(connection, name, lambda user: user.model if kind is MODEL else user.bands)
        for table in (definitions, definition_periods):
            connection.execute(delete(table).filter_by(kind=kind.name, name=name))
        log_change(connection, actor, "delete", f"{kind.path}/{name}")


def delete_hindcast(service: Service, name: str, actor: str) -> None:
    with service.database.write() as connection:
        lock_definitions(connection)
        sha256 = load_hindcast(connection, name).sha256
        _check_unused(connection, name, lambda user: user.hindcast)
        removal = delete(hindcasts).filter_by(name=name).returning(hindcasts.c.payload_key)
        key = connection.execute(removal).scalar_one()
        log_change(connection, actor, "delete", f"/hindcasts/{name}", sha256=sha256)
        if not connection.scalar(select(hindcasts.c.name).filter_by(payload_key=key)):
            service.store.delete([key])


def _check_unused(connection: Connection, name: str, used: Callable[[Turbine], str | None]) -> None:
    """Any period counts, and so does a deleted turbine, which must stay restorable."""
    same = (definitions.c[key] == definition_periods.c[key] for key in ("kind", "name", "revision"))
    query = select(definitions).where(
        definitions.c.kind.in_([TURBINE.name, DELETED_TURBINE.name]), *same
    )
    users = {
        row.name + (" (deleted, but not purged)" if row.kind == DELETED_TURBINE.name else "")
        for row in connection.execute(query)
        if used(TURBINE.load(row.body)) == name
    }
    if users:
        raise ConflictError(f"{name!r} is used by {some_of(sorted(users))}")
