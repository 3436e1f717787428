"""Erasing a deleted turbine's files and rows for good, a slice at a time."""

from itertools import islice
from typing import Any

from sqlalchemy import Column, Connection, delete, func, select, tuple_, update

from mudline.service.definitions.kinds import DELETED_TURBINE
from mudline.service.intake.housekeeping.deleted_turbines import lock_deleted, some_of
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_definitions, lock_turbine
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.guarded_store import RECORDS_FOLDER
from mudline.service.runtime.job_kinds import PURGE
from mudline.service.runtime.job_queue import Job, enqueue, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.tables import (
    definition_periods,
    definitions,
    followings,
    metadata,
    records,
    reports,
    schedules,
    turbines,
)
from mudline.service.runtime.times import now

_SLICE = 1000


def request_purge(service: Service, turbine_id: str, actor: str) -> None:
    with service.database.write() as connection:
        if lock_deleted(connection, turbine_id).purge_started_at is None:
            _check_leads_none(connection, turbine_id)
            this = update(turbines).filter_by(id=turbine_id)
            connection.execute(this.values(purge_started_at=now()))
            connection.execute(delete(followings).filter_by(turbine_id=turbine_id))
            log_change(connection, actor, "purge", f"/turbines/{turbine_id}")
        enqueue(connection, PURGE, turbine_id, {})
    service.wake(PURGE.queue)


def _check_leads_none(connection: Connection, turbine_id: str) -> None:
    led = select(followings.c.turbine_id).filter_by(leader_id=turbine_id)
    if followers := sorted(set(connection.scalars(led)) - {turbine_id}):
        raise ConflictError(
            f"turbine {turbine_id!r} leads {some_of(followers)}, which could then never be "
            "restored; purge those first"
        )


def _purge_slice(service: Service, job: Job) -> None:
    """Rows go before files, so that the database never names a record's file that is gone."""
    turbine_id = job.key
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id, even_deleted=True)
        finish(connection, job)
        is_busy = (
            _delete_reports(service, connection, turbine_id)
            or any(_delete_rows(connection, column, turbine_id) for column in _references())
            or _delete_files(service, connection, turbine_id)
        )
        enqueue(connection, PURGE, turbine_id, {"emptied": not is_busy})


def _purge(service: Service, job: Job) -> None:
    if not job.payload.get("emptied"):
        _purge_slice(service, job)
        return
    with service.database.write() as connection:
        lock_definitions(connection)
        lock_turbine(connection, job.key, even_deleted=True)
        finish(connection, job)
        for name, body in connection.execute(select(schedules.c.name, schedules.c.body)).all():
            if body["turbine"] == job.key:
                connection.execute(delete(schedules).filter_by(name=name))
        for table in (definitions, definition_periods):
            connection.execute(delete(table).filter_by(kind=DELETED_TURBINE.name, name=job.key))
        # A job that was under way may have added a row since.
        for column in _references():
            connection.execute(delete(column.table).where(column == job.key))
        connection.execute(delete(turbines).filter_by(id=job.key))


def _references() -> list[Column[Any]]:
    """Read from the schema, so that a new table is purged too."""
    return [
        column
        for table in reversed(metadata.sorted_tables)
        for column in table.columns
        if column.references(turbines.c.id)
    ]


def _delete_rows(connection: Connection, column: Column[Any], turbine_id: str) -> bool:
    key = column.table.primary_key.columns
    some = select(*key).where(column == turbine_id).limit(_SLICE)
    return connection.execute(delete(column.table).where(tuple_(*key).in_(some))).rowcount > 0


def _delete_reports(service: Service, connection: Connection, turbine_id: str) -> bool:
    some = select(reports.c.id).filter_by(turbine_id=turbine_id).limit(_SLICE // 100)
    report_ids = connection.scalars(some).all()
    for report_id in report_ids:
        service.store.delete(list(service.store.list_keys(f"reports/{report_id}")))
    connection.execute(delete(reports).where(reports.c.id.in_(report_ids)))
    return bool(report_ids)


def _delete_files(service: Service, connection: Connection, turbine_id: str) -> bool:
    """The whole folder, with the files of withdrawn and replaced records."""
    # Where file names ignore case, A01 and a01 share a folder.
    namesakes = select(turbines.c.id).where(func.lower(turbines.c.id) == turbine_id.lower())
    theirs = select(records.c.payload_key).where(records.c.turbine_id.in_(namesakes))
    in_use = {key.lower() for key in connection.scalars(theirs)}
    found = service.store.list_keys(f"{RECORDS_FOLDER}/{turbine_id}")
    keys = list(islice((key for key in found if key.lower() not in in_use), _SLICE))
    service.store.delete(keys)
    return bool(keys)


PURGE_HANDLER = Handler(PURGE, _purge)
