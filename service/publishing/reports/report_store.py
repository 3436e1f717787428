"""Asking for a report, and finding it again."""

import secrets
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, delete, select, tuple_

from mudline.models.errors import InvalidInputError
from mudline.models.lifetime import SectionLife
from mudline.service.definitions.turbine_history import load_history
from mudline.service.publishing.webhooks import Delivery
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database, upsert
from mudline.service.runtime.errors import ConflictError, NotFoundError
from mudline.service.runtime.job_kinds import REPORT, WEBHOOK
from mudline.service.runtime.job_queue import cancel, enqueue
from mudline.service.runtime.tables import reports
from mudline.service.runtime.times import now

Form = Literal["pdf", "html", "json"]
LATEST = "latest"
# In a finished report's summary column: its keys in the store, without the form's extension.
STORED_AT = "stored_at"


class ReportSummary(BaseModel):
    """Of a fleet report: those of the turbine with the shortest life."""

    turbine: str | None = None
    critical: SectionLife | None = None
    monitored_share: float | None = None
    warnings: list[str] = []


class Report(BaseModel):
    id: str
    turbine: str | None = Field(description="Null for the fleet")
    path: str = Field(description="Once it is done, /pdf, /html and /json below it give the report")
    status: Literal["queued", "done", "failed"]
    reason: str | None
    created_at: datetime
    finished_at: datetime | None
    schedule: str | None
    due_at: datetime | None
    missed_since: datetime | None = Field(
        None, description="After downtime, the first of the due times that this report stands for"
    )
    summary: ReportSummary | None
    webhook: Delivery | None


class ReportPage(BaseModel):
    reports: list[Report]
    next_before: str | None = Field(description="Pass it as `before` for the next page")


def queue_report(connection: Connection, turbine_id: str | None, **columns: Any) -> Report | None:
    """None if the schedule in `columns` already has a report for that due time."""
    report_id = f"{now():%Y%m%d}-{secrets.token_hex(6)}"
    values = {"id": report_id, "status": "queued", "created_at": now(), "request": {}, **columns}
    insert = upsert(connection, reports).values(turbine_id=turbine_id, **values)
    row = connection.execute(insert.on_conflict_do_nothing().returning(reports)).first()
    if row is None:
        return None
    enqueue(connection, REPORT, report_id, {})
    return _view(row)


def request_report(
    service: Service, turbine_id: str | None, actor: str, schedule: str | None = None
) -> Report:
    with service.database.write() as connection:
        if turbine_id:
            load_history(connection, turbine_id)
        report = queue_report(connection, turbine_id, schedule=schedule)
        assert report, "without a due time, nothing can conflict"
        log_change(connection, actor, "create", report.path)
    service.wake(REPORT.queue)
    return report


def find_report(connection: Connection, report_id: str) -> Report:
    row = connection.execute(select(reports).where(reports.c.id == report_id)).first()
    if row is None:
        raise NotFoundError(f"there is no report {report_id!r}")
    return _view(row)


def get_report(database: Database, report_id: str, turbine_id: str | None) -> Report:
    """With a `turbine_id`, only if it is that turbine's."""
    with database.read() as connection:
        if report_id == LATEST:
            finished = (reports.c.turbine_id == turbine_id) & (reports.c.status == "done")
            newest = select(reports.c.id).where(finished).order_by(reports.c.created_at.desc())
            report_id = connection.scalar(newest.limit(1)) or LATEST
        report = find_report(connection, report_id)
    if turbine_id not in (None, report.turbine):
        raise NotFoundError(f"turbine {turbine_id!r} has no report {report_id!r}")
    return report


def read_report(service: Service, report: Report, form: Form) -> bytes:
    if report.status == "queued":
        raise ConflictError(f"the report is not made yet; wait with GET {report.path}?wait=60")
    if report.status == "failed":
        raise ConflictError(f"the report could not be made: {report.reason}")
    with service.database.read() as connection:
        query = select(reports.c.summary).where(reports.c.id == report.id)
        stem = connection.execute(query).scalar_one()[STORED_AT]
    return service.store.get(f"{stem}.{form}")


def delete_report(service: Service, report_id: str, turbine_id: str | None, actor: str) -> None:
    if report_id == LATEST:
        raise InvalidInputError("give the report's id, so that a retry cannot delete another")
    report = get_report(service.database, report_id, turbine_id)
    if report.status == "queued":
        raise ConflictError(f"the report is being made; wait with GET {report.path}?wait=60")
    with service.database.write() as connection:
        if connection.execute(delete(reports).where(reports.c.id == report.id)).rowcount:
            cancel(connection, WEBHOOK, report.id)
            log_change(connection, actor, "delete", report.path)
            service.store.delete(list(service.store.list_keys(f"reports/{report.id}")))


def list_reports(
    database: Database, turbine_id: str | None, schedule: str | None, before: str | None, limit: int
) -> ReportPage:
    """Newest first. With no `turbine_id`, those of the fleet and of every turbine."""
    order = (reports.c.created_at, reports.c.id)
    query = select(reports).order_by(*(column.desc() for column in order)).limit(limit + 1)
    if schedule:
        query = query.where(reports.c.schedule == schedule)
    with database.read() as connection:
        if turbine_id:
            query = query.where(reports.c.turbine_id == load_history(connection, turbine_id).id)
        if before:
            query = query.where(
                tuple_(*order) < (find_report(connection, before).created_at, before)
            )
        found = [_view(row) for row in connection.execute(query)]
    more = len(found) > limit
    return ReportPage(reports=found[:limit], next_before=found[limit - 1].id if more else None)


def _view(row: Row[Any]) -> Report:
    owner = f"/turbines/{row.turbine_id}" if row.turbine_id else ""
    extra = {"turbine": row.turbine_id, "path": f"{owner}/reports/{row.id}", **row.request}
    return Report.model_validate({**row._mapping, **extra})
