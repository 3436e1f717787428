"""Backup and restore. A backup is itself a data folder, whichever way the service runs."""

from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, delete, func, insert, select

from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lift_timeouts
from mudline.service.runtime.errors import ConflictError, MissingObjectError, NotFoundError
from mudline.service.runtime.guarded_store import HAS_FILE
from mudline.service.runtime.object_store import ObjectStore
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.tables import (
    api_keys,
    audit_log,
    hindcasts,
    metadata,
    records,
    turbines,
)
from mudline.service.wiring import open_service

_COMPLETE_MARK = "backup-complete"
_UNFINISHED_MARK = "backup-unfinished"
_ROWS_AT_ONCE = 500


def back_up(service: Service, folder: Path) -> int:
    """Safe while the service runs. Into an earlier backup, it copies only the new files.

    Returns the number of records.
    """
    mark = folder / _COMPLETE_MARK
    unfinished = folder / _UNFINISHED_MARK
    if folder.exists() and any(folder.iterdir()) and not (mark.exists() or unfinished.exists()):
        raise ConflictError(f"{folder} is neither empty nor an earlier backup")
    folder.mkdir(parents=True, exist_ok=True)
    if not mark.exists():
        unfinished.touch()
    with closing(_open_folder(folder)) as target:
        _check_same_installation(service, target)
        count = _copy(service, target)
    if unfinished.exists():
        unfinished.replace(mark)
    return count


def restore(folder: Path, service: Service) -> int:
    """Into an installation that holds nothing yet. Returns the number of records."""
    if not (folder / _COMPLETE_MARK).exists():
        raise NotFoundError(f"{folder} holds no complete backup")
    with service.database.read() as connection:
        for table in (turbines, api_keys, audit_log):
            if connection.execute(select(table).limit(1)).first():
                raise ConflictError("the database is in use; restore into an empty one")
    with closing(_open_folder(folder)) as source:
        return _copy(source, service)


def _open_folder(folder: Path) -> Service:
    return open_service(Settings(data=folder, database_url=None, store_url=None, redis_url=None))


def _check_same_installation(source: Service, backup: Service) -> None:
    """Else the night after a database was lost, its empty successor would replace the backup."""
    entries = select(audit_log.c.id, audit_log.c.at)
    with backup.database.read() as connection:
        newest = connection.execute(entries.order_by(audit_log.c.id.desc()).limit(1)).first()
    with source.database.read() as connection:
        if newest and not connection.execute(entries.filter_by(id=newest.id, at=newest.at)).first():
            raise ConflictError(
                "that backup is of another installation, or newer than this one; use a new folder"
            )


def _copy(source: Service, target: Service) -> int:
    # Files are stored before their rows, so those listed after the snapshot include all that it
    # names, unless they are deleted meanwhile. Rows commit last: a copy cut short changes nothing.
    with source.database.read() as snapshot, target.database.write() as connection:
        lift_timeouts(snapshot)
        lift_timeouts(connection)
        for table in reversed(metadata.sorted_tables):
            connection.execute(delete(table))
        for table in metadata.sorted_tables:
            rows = snapshot.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
            for batch in rows.mappings().partitions():
                connection.execute(insert(table), [dict(row) for row in batch])
            _continue_ids(connection, table)
        present = _copy_files(source.store, target.store)
        _check_files(connection, records, present, "withdraw those records", HAS_FILE)
        _check_files(connection, hindcasts, present, "store those hindcasts again")
        return connection.scalar(select(func.count()).select_from(records)) or 0


def _copy_files(source: ObjectStore, target: ObjectStore) -> set[str]:
    present = set(target.list_keys())
    for key in source.list_keys():
        if key not in present:
            with suppress(MissingObjectError):
                target.put(key, source.get(key))
                present.add(key)
    return present


def _check_files(
    connection: Connection, table: Table, present: set[str], remedy: str, *conditions: Any
) -> None:
    wanted = connection.scalars(select(table.c.payload_key).where(*conditions))
    missing = [key for key in wanted if key not in present]
    if missing:
        raise NotFoundError(
            f"the store lacks the files of {len(missing)} {table.name}, such as {missing[0]}; "
            "check MUDLINE_STORE_URL, run this again if they were being deleted, "
            f"or {remedy}"
        )


def _continue_ids(connection: Connection, table: Table) -> None:
    """PostgreSQL's counters do not follow ids that were given."""
    column = table.autoincrement_column
    if column is not None and connection.dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        connection.execute(select(func.setval(sequence, func.max(column))))
