"""Taking a record out of the totals, and giving failed ones another try."""

from sqlalchemy import Connection, delete, select, update

from mudline.service.intake.records.queueing import analysis_key, queue_analysis
from mudline.service.intake.records.stored import (
    StoredRecord,
    find_record,
    one_record,
    record_key,
    start_of,
)
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_turbine
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.job_kinds import (
    ANALYSE,
    ANALYSIS_QUEUE,
    HISTORY_PRIORITY,
    LIVE_PRIORITY,
)
from mudline.service.runtime.job_queue import cancel
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.tables import records, results


def withdraw_record(
    service: Service, turbine_id: str, record: str, actor: str, reason: str | None
) -> None:
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        stored = find_record(connection, turbine_id, start_of(record))
        remove_record(connection, turbine_id, stored, actor, "withdraw", reason)


def remove_record(
    connection: Connection,
    turbine_id: str,
    record: StoredRecord,
    actor: str,
    action: str,
    reason: str | None = None,
) -> None:
    """The raw file stays in the store, and the audit log says where."""
    for table in (results, records):
        connection.execute(
            delete(table).where(one_record(table)), record_key(turbine_id, record.start)
        )
    cancel(connection, ANALYSE, analysis_key(turbine_id, record.start))
    touch(connection, turbine_id, [record.start])
    log_change(
        connection,
        actor,
        action,
        f"/turbines/{turbine_id}/records/{record.id}",
        reason=reason,
        file=record.row.payload_key,
        damage=record.row.damage,
    )


def retry_failed(service: Service, turbine_id: str, record: str | None = None) -> int:
    """Queue one failed record again, or all of them; returns how many."""
    failed = (records.c.status == "failed") & (records.c.turbine_id == turbine_id)
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        if record is not None:
            stored = find_record(connection, turbine_id, start_of(record))
            if stored.status != "failed":
                raise ConflictError(f"record {record} is {stored.status}, not failed")
            failed &= records.c.start == stored.start
        starts = connection.scalars(select(records.c.start).where(failed)).all()
        connection.execute(
            update(records).where(failed).values(status="queued", reason=None, fingerprint=None)
        )
        for start in starts:
            priority = LIVE_PRIORITY if record else HISTORY_PRIORITY
            queue_analysis(connection, turbine_id, start, priority)
        touch(connection, turbine_id, starts)
    service.wake(ANALYSIS_QUEUE)
    return len(starts)
