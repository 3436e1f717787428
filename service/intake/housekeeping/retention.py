"""The opt-in rule that prunes old raw files and keeps their results."""

from datetime import datetime, timedelta

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Connection, and_, delete, func, select, update

from mudline.models.definition import Definition
from mudline.service.intake.outdating import is_reprocessing
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, Database, lock_turbine, upsert
from mudline.service.runtime.guarded_store import HAS_FILE
from mudline.service.runtime.job_kinds import PRUNE
from mudline.service.runtime.job_queue import Job, enqueue, enqueue_unless_queued, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.tables import records, retention, turbines
from mudline.service.runtime.times import iso, now

_RULE = "raw files"
_ACTOR = "the retention rule"
_BATCH = 200


class RetentionRule(Definition):
    keep_raw_days: int | None = Field(ge=1, le=36_500, description="Null keeps them for ever")


class TurbineRetention(BaseModel):
    turbine: str
    pruned: int = Field(description="Records that keep their result, but cannot be reprocessed")
    last_pruned: datetime | None = Field(description="The start of the newest of them")
    due: int = Field(description="Records whose files this rule is about to prune")


class Retention(BaseModel):
    keep_raw_days: int | None
    turbines: list[TurbineRetention]


def get_retention(database: Database) -> Retention:
    with database.read() as connection:
        return _effect(connection, _keep_days(connection))


def put_retention(database: Database, rule: RetentionRule, dry_run: bool, actor: str) -> Retention:
    with database.read() as connection:
        effect = _effect(connection, rule.keep_raw_days)
    if dry_run:
        return effect
    with database.write() as connection:
        if rule.keep_raw_days is None:
            connection.execute(delete(retention))
        else:
            values = {"keep_days": rule.keep_raw_days, "next_run_at": now()}
            insert = upsert(connection, retention).values(name=_RULE, **values)
            connection.execute(insert.on_conflict_do_update(index_elements=["name"], set_=values))
        log_change(connection, actor, "update", "/retention", keep_raw_days=rule.keep_raw_days)
    return effect


def queue_pruning(service: Service) -> None:
    """Once a day, however many workers ask."""
    is_due = retention.c.next_run_at <= now()
    with service.database.autocommit() as connection:
        if not connection.scalar(select(retention.c.name).where(is_due)):
            return
    with service.database.write() as connection:
        advance = update(retention).where(is_due).values(next_run_at=now() + timedelta(days=1))
        if connection.execute(advance).rowcount:
            for turbine_id in connection.scalars(select(turbines.c.id).where(IN_FLEET)).all():
                enqueue_unless_queued(connection, PRUNE, turbine_id)


def _prune(service: Service, job: Job) -> None:
    with service.database.write() as connection:
        lock_turbine(connection, job.key)
        finish(connection, job)
        if _prune_batch(service, connection, job.key):
            enqueue(connection, PRUNE, job.key, {})


def _prune_batch(service: Service, connection: Connection, turbine_id: str) -> bool:
    keep_days = _keep_days(connection)
    # Reprocessing needs the files once more; tomorrow's run will take them.
    if keep_days is None or is_reprocessing(connection, turbine_id):
        return False
    own = records.c.turbine_id == turbine_id
    query = select(records.c.start, records.c.payload_key).where(own, _is_due(keep_days))
    due = dict(connection.execute(query.order_by(records.c.start).limit(_BATCH)).all())
    if not due:
        return False
    first, last = min(due), max(due)
    connection.execute(update(records).where(own, records.c.start.in_(due)).values(pruned_at=now()))
    # Records of one month that were sent as the same bytes share a file.
    shared = select(records.c.payload_key).where(
        own,
        HAS_FILE,
        records.c.start >= Node.containing(first, "month").start,
        records.c.start < Node.containing(last, "month").span.end,
    )
    detail = {"first": iso(first), "last": iso(last)}
    subject = f"/turbines/{turbine_id}/records"
    log_change(connection, _ACTOR, "prune", subject, records=len(due), **detail)
    # Before the commit, so that a crash leaves the batch to be done again, and no file behind.
    service.store.delete(sorted(set(due.values()) - set(connection.scalars(shared))))
    return True


def _is_due(keep_days: int) -> ColumnElement[bool]:
    """History that was sent late stays as long as new records do."""
    limit = now() - timedelta(days=keep_days)
    return and_(
        HAS_FILE,
        records.c.start < limit,
        records.c.received_at < limit,
        records.c.status.in_(["done", "rejected"]),
    )


def _keep_days(connection: Connection) -> int | None:
    keep_days: int | None = connection.scalar(select(retention.c.keep_days))
    return keep_days


def _effect(connection: Connection, keep_days: int | None) -> Retention:
    found = []
    for turbine_id in sorted(connection.scalars(select(turbines.c.id).where(IN_FLEET))):
        own = select(func.count(), func.max(records.c.start)).filter_by(turbine_id=turbine_id)
        pruned, last_pruned = connection.execute(own.where(~HAS_FILE)).one()
        due = connection.scalar(own.where(_is_due(keep_days))) if keep_days else 0
        found.append(
            TurbineRetention(
                turbine=turbine_id, pruned=pruned, last_pruned=last_pruned, due=due or 0
            )
        )
    return Retention(keep_raw_days=keep_days, turbines=found)


PRUNE_HANDLER = Handler(PRUNE, _prune)
