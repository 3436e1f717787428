"""Announcing a schedule's report to its webhook."""

from typing import Any

from sqlalchemy import Connection, select, update

from mudline.models.errors import InvalidInputError
from mudline.service.publishing.reports.report_store import Report, find_report
from mudline.service.publishing.webhooks import SECRET, Delivery, check_address, post_event
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import DeliveryError
from mudline.service.runtime.job_kinds import WEBHOOK
from mudline.service.runtime.job_queue import Job, enqueue, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.tables import reports, schedules


def queue_announcement(connection: Connection, report: Report) -> None:
    """In the transaction that concludes the report, so that no announcement is lost."""
    if _schedule_body(connection, report).get("webhook_url"):
        _note(connection, report.id, Delivery(status="pending"))
        enqueue(connection, WEBHOOK, report.id, {})


def _announce(service: Service, job: Job) -> None:
    """The schedule is read at each attempt, so a corrected address or a new secret takes effect."""
    with service.database.read() as connection:
        report = find_report(connection, job.key)
        schedule = _schedule_body(connection, report)
    if not schedule.get("webhook_url"):
        raise InvalidInputError("the schedule or its webhook was removed")
    data = report.model_dump(mode="json", exclude={"webhook"})
    event = {"type": f"report.{report.status}", "timestamp": data["finished_at"], "data": data}
    url = check_address(schedule["webhook_url"], service.settings)
    error = post_event(url, schedule[SECRET], report.id, event)
    with service.database.write() as connection:
        status = "pending" if error else "delivered"
        _note(
            connection, report.id, Delivery(status=status, attempts=job.attempts, last_error=error)
        )
        if not error:
            finish(connection, job)
    if error:
        raise DeliveryError(error)


def _give_up(connection: Connection, job: Job, cause: str) -> None:
    _note(
        connection, job.key, Delivery(status="failed", attempts=job.attempts - 1, last_error=cause)
    )


def _schedule_body(connection: Connection, report: Report) -> dict[str, Any]:
    query = select(schedules.c.body).where(schedules.c.name == report.schedule)
    return connection.scalar(query) or {}


def _note(connection: Connection, report_id: str, delivery: Delivery) -> None:
    change = update(reports).where(reports.c.id == report_id)
    connection.execute(change.values(webhook=delivery.model_dump()))


WEBHOOK_HANDLER = Handler(WEBHOOK, _announce, _give_up)
