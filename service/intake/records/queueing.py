"""The analysis job of a record, and the limit on how many may wait."""

from datetime import datetime

from sqlalchemy import Connection, func, select

from mudline.service.intake.records.stored import record_id, start_of
from mudline.service.runtime.errors import BacklogFullError
from mudline.service.runtime.job_kinds import ANALYSE, LIVE_PRIORITY
from mudline.service.runtime.job_queue import Job, enqueue
from mudline.service.runtime.tables import jobs

# Reprocessing and bulk retries wait behind live records, so they must not turn those away.
_WAITING = select(func.count()).where(jobs.c.kind == ANALYSE.name, jobs.c.priority == LIVE_PRIORITY)


def analysis_key(turbine_id: str, start: datetime) -> str:
    return f"{turbine_id}/{record_id(start)}"


def record_of(job: Job) -> tuple[str, datetime]:
    turbine_id, record = job.key.split("/")
    return turbine_id, start_of(record)


def queue_analysis(
    connection: Connection, turbine_id: str, start: datetime, priority: int = LIVE_PRIORITY
) -> None:
    enqueue(connection, ANALYSE, analysis_key(turbine_id, start), {}, priority=priority)


def check_backlog(connection: Connection, limit: int) -> None:
    if (connection.scalar(_WAITING) or 0) >= limit:
        raise BacklogFullError(f"the backlog has reached its limit of {limit} records; retry later")
