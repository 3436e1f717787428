"""Records whose results no longer match their definitions or conditions.

Nothing marks them one by one when a definition changes: a record is outdated when its fingerprint
is not its period's. While any is, the turbine has a `reprocess` job, which survives restarts.
"""

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Connection, and_, func, or_, select, update

from service.definitions.history import TurbineHistory, load_history
from service.jobs.kinds import REPROCESS
from service.jobs.queue import enqueue
from service.storage.database import Database
from service.storage.tables import jobs, records
from service.times import ALL_TIME, Span

# A fingerprint that no period has.
OUTDATED = "outdated"
REPROCESSING_TURBINES = select(jobs.c.key).where(jobs.c.kind == REPROCESS.name)


class Progress(BaseModel):
    turbine: str
    running: bool
    records: int
    remaining: int
    fraction_done: float = Field(description="The share of all records that is up to date")


def start_reprocessing(connection: Connection, turbine_id: str) -> None:
    """The caller holds the turbine's lock."""
    if connection.scalar(
        select(records.c.start).where(records.c.turbine_id == turbine_id).limit(1)
    ):
        enqueue(connection, REPROCESS, turbine_id, {})


def reprocess_all(connection: Connection, turbine_id: str) -> None:
    """After a change that no fingerprint shows. The caller holds the turbine's lock."""
    analysed = (records.c.turbine_id == turbine_id) & records.c.fingerprint.is_not(None)
    connection.execute(update(records).where(analysed).values(fingerprint=OUTDATED))
    start_reprocessing(connection, turbine_id)


def is_reprocessing(connection: Connection, turbine_id: str) -> bool:
    return connection.scalar(REPROCESSING_TURBINES.where(jobs.c.key == turbine_id)) is not None


def is_outdated(history: TurbineHistory, span: Span = ALL_TIME) -> ColumnElement[bool]:
    """A queued record has no fingerprint, and so never matches."""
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
        or_(*mismatches),
    )


def count_outdated(connection: Connection, history: TurbineHistory, span: Span = ALL_TIME) -> int:
    if not is_reprocessing(connection, history.id):
        return 0
    return connection.scalar(select(func.count()).where(is_outdated(history, span))) or 0


def get_progress(database: Database, turbine_id: str) -> Progress:
    with database.read() as connection:
        remaining = count_outdated(connection, load_history(connection, turbine_id))
        total = connection.scalar(select(func.count()).where(records.c.turbine_id == turbine_id))
    return Progress(
        turbine=turbine_id,
        running=remaining > 0,
        records=total or 0,
        remaining=remaining,
        fraction_done=1 - remaining / total if total else 1.0,
    )
