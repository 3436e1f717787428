"""Taking a turbine out of the fleet, and bringing it back.

Deleting removes its periods, without which no route or job finds it, and files its definitions
under another kind. Everything else waits unchanged for a restore or a purge.
"""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, delete, func, select, update

from mudline.models.errors import InvalidInputError
from mudline.service.definitions.followings import followers_of
from mudline.service.definitions.kinds import DELETED_TURBINE, TURBINE, Kind
from mudline.service.definitions.turbine_history import load_history
from mudline.service.intake.outdating import reprocess_after_upgrade, reprocess_all
from mudline.service.intake.records.queueing import queue_analysis
from mudline.service.intake.revising import rebuild_turbine
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, Database, lock_definitions, lock_turbine
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.rollup_tree import touch_all
from mudline.service.runtime.tables import (
    definition_periods,
    definitions,
    followings,
    hindcasts,
    records,
    turbine_periods,
    turbines,
)
from mudline.service.runtime.times import now

_NAMES_SHOWN = 5


class DeletedTurbine(BaseModel):
    id: str
    deleted_at: datetime
    records: int
    purging: bool = Field(description="If so, it cannot be restored")


def delete_turbine(database: Database, turbine_id: str, actor: str, reason: str | None) -> None:
    with database.write() as connection:
        lock_definitions(connection)
        lock_turbine(connection, turbine_id)
        if followers := followers_of(connection, turbine_id):
            raise ConflictError(
                f"turbine {turbine_id!r} leads {some_of(followers)}, whose damage rests on its "
                "records; give them other leaders for all time, or delete them first"
            )
        connection.execute(delete(turbine_periods).filter_by(turbine_id=turbine_id))
        _refile(connection, turbine_id, TURBINE, DELETED_TURBINE)
        connection.execute(update(turbines).filter_by(id=turbine_id).values(deleted_at=now()))
        log_change(connection, actor, "delete", f"/turbines/{turbine_id}", reason=reason)


def restore_turbine(service: Service, turbine_id: str, actor: str) -> None:
    """It catches up with what happened meanwhile to its model, its hindcast and the method."""
    with service.database.write() as connection:
        deleted = lock_deleted(connection, turbine_id)
        if deleted.purge_started_at:
            raise ConflictError(f"turbine {turbine_id!r} is being purged and cannot be restored")
        connection.execute(update(turbines).filter_by(id=turbine_id).values(deleted_at=None))
        _refile(connection, turbine_id, DELETED_TURBINE, TURBINE)
        # So that its leaders are checked like new ones.
        connection.execute(delete(followings).filter_by(turbine_id=turbine_id))
        try:
            rebuild_turbine(connection, turbine_id, named=False)
        except InvalidInputError as error:
            raise ConflictError(f"turbine {turbine_id!r} would not work: {error}") from error
        touch_all(connection, turbine_id)
        reprocess_after_upgrade(connection)
        periods = load_history(connection, turbine_id).periods
        changed = select(hindcasts.c.name).where(hindcasts.c.updated_at >= deleted.deleted_at)
        if {each.setup.turbine.hindcast for each in periods} & set(connection.scalars(changed)):
            reprocess_all(connection, turbine_id)
        waiting = select(records.c.start).filter_by(turbine_id=turbine_id, status="queued")
        for start in connection.scalars(waiting).all():
            queue_analysis(connection, turbine_id, start)
        log_change(connection, actor, "restore", f"/turbines/{turbine_id}")
    service.wake(ANALYSIS_QUEUE)


def list_deleted(database: Database) -> list[DeletedTurbine]:
    count = select(func.count()).where(records.c.turbine_id == turbines.c.id).scalar_subquery()
    purging = turbines.c.purge_started_at.is_not(None)
    query = select(turbines, count.label("records"), purging.label("purging")).where(~IN_FLEET)
    with database.read() as connection:
        rows = connection.execute(query.order_by(turbines.c.id)).mappings()
        return [DeletedTurbine.model_validate(dict(row)) for row in rows]


def lock_deleted(connection: Connection, turbine_id: str) -> Row[Any]:
    lock_definitions(connection)
    lock_turbine(connection, turbine_id, even_deleted=True)
    row = connection.execute(select(turbines).filter_by(id=turbine_id)).one()
    if row.deleted_at is None:
        raise ConflictError(f"turbine {turbine_id!r} is in the fleet; it has not been deleted")
    return row


def some_of(names: list[str]) -> str:
    hidden = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {hidden} more" if hidden > 0 else "")


def _refile(connection: Connection, turbine_id: str, old: Kind[Any], new: Kind[Any]) -> None:
    for table in (definitions, definition_periods):
        own = update(table).filter_by(kind=old.name, name=turbine_id)
        connection.execute(own.values(kind=new.name))
