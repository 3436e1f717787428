"""Finding the records whose results no longer match their definitions, conditions or method.

Nothing marks them one by one after a change: a record is outdated when its fingerprint is not its
period's, or its method version is not this release's. While any is, the turbine has a `reprocess`
job, which survives restarts.
"""

from datetime import datetime

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Connection, and_, func, or_, select, update

from mudline.service.definitions.turbine_history import TurbineHistory, load_history
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, Database, allow_long_work, lock_turbine
from mudline.service.runtime.guarded_store import HAS_FILE
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE, REPROCESS
from mudline.service.runtime.job_queue import enqueue
from mudline.service.runtime.rollup_tree import touch_life
from mudline.service.runtime.tables import jobs, records, turbines
from mudline.service.runtime.times import ALL_TIME, Span
from mudline.service.runtime.version import METHOD_VERSION

# A fingerprint that no period has.
OUTDATED = "outdated"
REPROCESSING_TURBINES = select(jobs.c.key).where(jobs.c.kind == REPROCESS.name)


class Progress(BaseModel):
    turbine: str
    running: bool
    records: int
    remaining: int
    fraction_done: float = Field(description="The share of all records that is up to date")
    pruned: int = Field(description="Records with no file, which cannot be reprocessed")
    last_pruned: datetime | None = Field(description="The start of the newest of them")


def start_reprocessing(connection: Connection, turbine_id: str) -> None:
    """Queue the job that works through outdated records. The caller holds the turbine's lock."""
    if connection.scalar(
        select(records.c.start).where(records.c.turbine_id == turbine_id).limit(1)
    ):
        enqueue(connection, REPROCESS, turbine_id, {})


def reprocess_all(connection: Connection, turbine_id: str, *only: ColumnElement[bool]) -> None:
    """Outdate every analysed record. The caller holds the turbine's lock."""
    allow_long_work(connection)
    analysed = (records.c.turbine_id == turbine_id) & records.c.fingerprint.is_not(None)
    connection.execute(update(records).where(analysed, *only).values(fingerprint=OUTDATED))
    start_reprocessing(connection, turbine_id)


def request_reprocessing(service: Service, turbine_id: str, actor: str) -> Progress:
    """Have every stored record analysed again, behind the live ones."""
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        reprocess_all(connection, turbine_id, HAS_FILE)
        log_change(connection, actor, "reprocess", f"/turbines/{turbine_id}")
    progress = get_progress(service.database, turbine_id)
    service.wake(ANALYSIS_QUEUE)
    return progress


def reprocess_after_upgrade(connection: Connection) -> None:
    """Start reprocessing for each turbine whose records another method version analysed."""
    behind = select(turbines.c.id).where(IN_FLEET, turbines.c.method_version != METHOD_VERSION)
    for turbine_id in sorted(connection.scalars(behind)):
        lock_turbine(connection, turbine_id)
        this_one = update(turbines).where(turbines.c.id == turbine_id)
        connection.execute(this_one.values(method_version=METHOD_VERSION))
        touch_life(connection, turbine_id)
        start_reprocessing(connection, turbine_id)


def is_reprocessing(connection: Connection, turbine_id: str) -> bool:
    return connection.scalar(REPROCESSING_TURBINES.where(jobs.c.key == turbine_id)) is not None


def is_outdated(history: TurbineHistory, span: Span = ALL_TIME) -> ColumnElement[bool]:
    """The condition that picks outdated records. A queued record never matches."""
    mismatches = (
        and_(
            records.c.start >= period.span.start,
            records.c.start < period.span.end,
            records.c.fingerprint != period.fingerprint,
        )
        for period in history.periods
    )
    return and_(
        records.c.turbine_id == history.id,
        records.c.start >= span.start,
        records.c.start < span.end,
        records.c.fingerprint.is_not(None),
        or_(records.c.method_version != METHOD_VERSION, *mismatches),
    )


def count_outdated(connection: Connection, history: TurbineHistory, span: Span = ALL_TIME) -> int:
    if not is_reprocessing(connection, history.id):
        return 0
    return connection.scalar(select(func.count()).where(is_outdated(history, span))) or 0


def get_progress(database: Database, turbine_id: str) -> Progress:
    with database.read() as connection:
        remaining = count_outdated(connection, load_history(connection, turbine_id))
        total = connection.scalar(select(func.count()).where(records.c.turbine_id == turbine_id))
        pruned, last_pruned = connection.execute(
            select(func.count(), func.max(records.c.start)).where(
                records.c.turbine_id == turbine_id, ~HAS_FILE
            )
        ).one()
    return Progress(
        turbine=turbine_id,
        running=remaining > 0,
        records=total or 0,
        remaining=remaining,
        fraction_done=1 - remaining / total if total else 1.0,
        pruned=pruned,
        last_pruned=last_pruned,
    )
