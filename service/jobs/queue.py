"""The job table: enqueue, claim with a lease, and finish only while the lease holds."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, case, delete, select, tuple_, update

from service import logs
from service.jobs.kinds import JobKind
from service.storage.database import Database, upsert
from service.storage.tables import jobs
from service.times import now


class LeaseLostError(Exception):
    """The job was taken over or queued anew, so this worker's result must be dropped."""


@dataclass(frozen=True)
class Job:
    kind: str
    key: str
    payload: dict[str, Any]
    attempts: int
    lease: str
    last_error: str | None
    request_id: str | None


def enqueue(
    connection: Connection,
    kind: JobKind,
    key: str,
    payload: dict[str, Any],
    delay_s: float = 0.0,
    priority: int | None = None,
) -> None:
    """Queue a job in the caller's transaction. One with the same key starts afresh."""
    insert = upsert(connection, jobs)
    new = insert.excluded
    # A waiting job keeps its turn, so that a stream of changes cannot postpone it for ever.
    keeps_turn = jobs.c.lease.is_(None) & (jobs.c.run_after < new.run_after)
    afresh = {name: new[name] for name in ("payload", "priority", "attempts", "request_id")}
    connection.execute(
        insert.on_conflict_do_update(
            index_elements=["kind", "key"],
            set_={
                **afresh,
                "run_after": case((keeps_turn, jobs.c.run_after), else_=new.run_after),
                "lease": new.lease,
                "last_error": new.last_error,
            },
        ),
        {
            "kind": kind.name,
            "key": key,
            "queue": kind.queue,
            "priority": kind.priority if priority is None else priority,
            "payload": payload,
            "attempts": 0,
            "created_at": now(),
            "run_after": now() + timedelta(seconds=delay_s),
            "request_id": logs.request_id.get(),
        },
    )


def cancel(connection: Connection, kind: JobKind, key: str) -> None:
    connection.execute(delete(jobs).where(jobs.c.kind == kind.name, jobs.c.key == key))


def claim(database: Database, worker: str, queues: Sequence[str], lease_s: float) -> Job | None:
    """Lease the most urgent due job. The attempt counts now, in case it kills the worker."""
    due = (
        select(jobs.c.kind, jobs.c.key)
        .where(jobs.c.run_after <= now(), jobs.c.queue.in_(queues))
        .order_by(jobs.c.priority, jobs.c.run_after)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    lease = f"{worker}/{uuid.uuid4().hex}"
    with database.write() as connection:
        found = connection.execute(due).first()
        if found is None:
            return None
        row = connection.execute(
            update(jobs)
            .where(tuple_(jobs.c.kind, jobs.c.key) == tuple(found))
            .values(
                lease=lease,
                attempts=jobs.c.attempts + 1,
                run_after=now() + timedelta(seconds=lease_s),
            )
            .returning(jobs)
        ).one()
    return Job(row.kind, row.key, row.payload, row.attempts, lease, row.last_error, row.request_id)


def renew(database: Database, job: Job, lease_s: float) -> None:
    with database.write() as connection:
        until = now() + timedelta(seconds=lease_s)
        connection.execute(update(jobs).where(_leased(job)).values(run_after=until))


def finish(connection: Connection, job: Job) -> None:
    """Call it in the transaction that stores the job's result."""
    if not connection.execute(delete(jobs).where(_leased(job))).rowcount:
        raise LeaseLostError


def release(connection: Connection, job: Job, delay_s: float, error: str | None = None) -> None:
    """Hand the job back for later. Only with an `error` does the attempt count."""
    outcome = {"last_error": error} if error else {"attempts": jobs.c.attempts - 1}
    later = now() + timedelta(seconds=delay_s)
    change = update(jobs).where(_leased(job)).values(lease=None, run_after=later, **outcome)
    if not connection.execute(change).rowcount:
        raise LeaseLostError


def release_dead_worker(database: Database, worker: str, cause: str) -> None:
    """Make a dead worker's job due now, instead of when its lease runs out."""
    held = jobs.c.lease.startswith(f"{worker}/", autoescape=True)
    with database.write() as connection:
        connection.execute(
            update(jobs).where(held).values(lease=None, run_after=now(), last_error=cause)
        )


def _leased(job: Job) -> ColumnElement[bool]:
    return (jobs.c.kind == job.kind) & (jobs.c.key == job.key) & (jobs.c.lease == job.lease)
