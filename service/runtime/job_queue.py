"""The job table: enqueue, claim with a lease, and finish only while the lease holds."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from typing import Any

from sqlalchemy import Connection, and_, bindparam, case, delete, func, or_, select, tuple_, update
from sqlalchemy.sql.dml import ReturningUpdate

from mudline.service.runtime import logs
from mudline.service.runtime.database import Database, Upsert, prepared_upsert, upsert
from mudline.service.runtime.job_kinds import JobKind
from mudline.service.runtime.tables import jobs
from mudline.service.runtime.times import now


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


def _start_afresh(insert: Upsert) -> Upsert:
    new = insert.excluded
    # A waiting job keeps its turn, so that a stream of changes cannot postpone it for ever.
    keeps_turn = jobs.c.lease.is_(None) & (jobs.c.run_after < new.run_after)
    replaced = ("payload", "priority", "attempts", "request_id", "lease", "last_error")
    return insert.on_conflict_do_update(
        index_elements=["kind", "key"],
        set_={
            **{name: new[name] for name in replaced},
            "run_after": case((keeps_turn, jobs.c.run_after), else_=new.run_after),
        },
    )


_ENQUEUE = prepared_upsert(jobs, _start_afresh)
_STILL_HELD = and_(
    *(jobs.c[name] == bindparam(f"held_{name}") for name in ("kind", "key", "lease"))
)
_FINISH = delete(jobs).where(_STILL_HELD)


def enqueue(
    connection: Connection,
    kind: JobKind,
    key: str,
    payload: dict[str, Any],
    delay_s: float = 0.0,
    priority: int | None = None,
) -> None:
    """Queue a job in the caller's transaction. One with the same key starts afresh."""
    row = _new_job(kind, key, payload, delay_s, kind.priority if priority is None else priority)
    connection.execute(_ENQUEUE[connection.dialect.name], row)


def enqueue_unless_queued(connection: Connection, kind: JobKind, key: str) -> None:
    """For a job that finds its own work: one that runs or waits for a retry is left alone."""
    insert = upsert(connection, jobs).values(_new_job(kind, key, {}, 0.0, kind.priority))
    connection.execute(insert.on_conflict_do_nothing())


def hasten(connection: Connection, kind: JobKind, key: str) -> None:
    """End a job's wait for its next attempt."""
    waiting = update(jobs).filter_by(kind=kind.name, key=key, lease=None)
    connection.execute(waiting.values(run_after=now()))


def cancel(connection: Connection, kind: JobKind, key: str) -> None:
    connection.execute(delete(jobs).where(jobs.c.kind == kind.name, jobs.c.key == key))


def claim(database: Database, worker: str, queues: Sequence[str], lease_s: float) -> Job | None:
    """Lease the most urgent due job. The attempt counts now, in case it kills the worker."""
    lease = f"{worker}/{uuid.uuid4().hex}"
    times = {"moment": now(), "run_after": now() + timedelta(seconds=lease_s)}
    with database.write_unflushed() as connection:
        row = connection.execute(_claim(tuple(queues)), {"lease": lease, **times}).one_or_none()
    if row is None:
        return None
    return Job(row.kind, row.key, row.payload, row.attempts, lease, row.last_error, row.request_id)


def renew(database: Database, job: Job, lease_s: float) -> None:
    with database.write() as connection:
        until = now() + timedelta(seconds=lease_s)
        connection.execute(update(jobs).where(_STILL_HELD).values(run_after=until), _held(job))


def finish(connection: Connection, job: Job) -> None:
    """Call it in the transaction that stores the job's result."""
    if not connection.execute(_FINISH, _held(job)).rowcount:
        raise LeaseLostError


def release(connection: Connection, job: Job, delay_s: float, error: str | None = None) -> None:
    """Hand the job back for later. Only with an `error` does the attempt count."""
    outcome = {"last_error": error} if error else {"attempts": jobs.c.attempts - 1}
    later = now() + timedelta(seconds=delay_s)
    change = update(jobs).where(_STILL_HELD).values(lease=None, run_after=later, **outcome)
    if not connection.execute(change, _held(job)).rowcount:
        raise LeaseLostError


def postpone_jobs_of(connection: Connection, turbine_id: str, delay_s: float) -> None:
    """Let the waiting jobs whose key is the turbine's id, or starts with it, stand back."""
    later = now() + timedelta(seconds=delay_s)
    of_turbine = (jobs.c.key == turbine_id) | (
        func.substr(jobs.c.key, 1, len(turbine_id) + 1) == f"{turbine_id}/"
    )
    waiting = (
        select(jobs.c.kind, jobs.c.key)
        .where(of_turbine, jobs.c.lease.is_(None), jobs.c.run_after < later)
        .with_for_update(skip_locked=True)
    )
    these = tuple_(jobs.c.kind, jobs.c.key).in_(waiting)
    connection.execute(update(jobs).where(these).values(run_after=later))


def release_dead_worker(database: Database, worker: str, cause: str) -> None:
    """Make a dead worker's job due now, instead of when its lease runs out."""
    held = jobs.c.lease.startswith(f"{worker}/", autoescape=True)
    with database.write() as connection:
        connection.execute(
            update(jobs).where(held).values(lease=None, run_after=now(), last_error=cause)
        )


def _new_job(
    kind: JobKind, key: str, payload: dict[str, Any], delay_s: float, priority: int
) -> dict[str, Any]:
    return {
        "kind": kind.name,
        "key": key,
        "queue": kind.queue,
        "priority": priority,
        "payload": payload,
        "attempts": 0,
        "created_at": now(),
        "run_after": now() + timedelta(seconds=delay_s),
        "request_id": logs.request_id.get(),
    }


def _held(job: Job) -> dict[str, str]:
    return {"held_kind": job.kind, "held_key": job.key, "held_lease": job.lease}


@cache
def _claim(queues: tuple[str, ...]) -> ReturningUpdate[*tuple[Any, ...]]:
    due = (
        select(jobs.c.kind, jobs.c.key)
        .where(jobs.c.run_after <= bindparam("moment"), or_(*(jobs.c.queue == q for q in queues)))
        .order_by(jobs.c.priority, jobs.c.run_after)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    this_job = tuple_(jobs.c.kind, jobs.c.key) == due.scalar_subquery()
    return update(jobs).where(this_job).values(attempts=jobs.c.attempts + 1).returning(jobs)
