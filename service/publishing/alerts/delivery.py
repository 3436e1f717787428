"""Delivering the outbox.

Each recipient has one job, so one that is unreachable costs a worker one timeout per retry,
however many of its alerts wait.
"""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, select, update

from mudline.models.errors import InvalidInputError
from mudline.service.publishing.alerts.mail import mail_server, send_mail
from mudline.service.publishing.alerts.recipients import PENDING, Alert, alert_of, recipient_body
from mudline.service.publishing.webhooks import SECRET, check_address, post_event
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import DeliveryError
from mudline.service.runtime.job_kinds import ALERT
from mudline.service.runtime.job_queue import Job, enqueue_unless_queued, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.tables import alerts, jobs, recipients
from mudline.service.runtime.times import iso, now

# Long enough for a receiver that breaks before a holiday.
PATIENCE = timedelta(days=7)


def queue_deliveries(service: Service) -> None:
    has_job = select(jobs.c.key).where(jobs.c.kind == ALERT.name, jobs.c.key == recipients.c.name)
    has_alerts = select(alerts.c.id).where(PENDING, alerts.c.recipient == recipients.c.name)
    waiting = select(recipients.c.name).where(has_alerts.exists(), ~has_job.exists())
    with service.database.autocommit() as connection:
        names = connection.scalars(waiting).all()
    for name in names:
        with service.database.write() as connection:
            enqueue_unless_queued(connection, ALERT, name)
        service.wake(ALERT.queue)


def _deliver_next(service: Service, job: Job) -> None:
    """The recipient is read at each attempt, so a corrected address takes effect."""
    with service.database.read() as connection:
        recipient, alert = recipient_body(connection, job.key), _next_alert(connection, job.key)
    error = _send(service.settings, recipient, alert) if recipient and alert else None
    # Apart from the job's end: what was delivered stays so, even if the lease has run out.
    if alert:
        with service.database.write() as connection:
            _note_attempt(connection, job.key, alert, error)
    if error:
        raise DeliveryError(error)
    with service.database.write() as connection:
        finish(connection, job)
        if recipient and _next_alert(connection, job.key):
            enqueue_unless_queued(connection, ALERT, job.key)


def _next_alert(connection: Connection, name: str) -> Alert | None:
    """An alarm's changes keep their order, but a refused alert holds up no other alarm's."""
    other = alerts.alias()
    earlier = select(other.c.id).where(
        other.c.status == "pending",
        other.c.recipient == name,
        other.c.alarm_id == alerts.c.alarm_id,
        other.c.id < alerts.c.id,
    )
    query = select(alerts).where(PENDING, alerts.c.recipient == name, ~earlier.exists())
    row = connection.execute(query.order_by(alerts.c.attempts, alerts.c.id).limit(1)).first()
    return alert_of(row) if row else None


def _note_attempt(connection: Connection, name: str, alert: Alert, error: str | None) -> None:
    status = "delivered" if error is None else "pending"
    if error and now() - alert.created_at > PATIENCE:
        status = "failed"
    this = update(alerts).where(
        PENDING, alerts.c.recipient == name, alerts.c.message_id == alert.message_id
    )
    connection.execute(this.values(status=status, attempts=alerts.c.attempts + 1, last_error=error))


def _send(settings: Settings, recipient: dict[str, Any], alert: Alert) -> str | None:
    try:
        if address := recipient["email"]:
            subject, text = _as_mail(alert)
            server = mail_server(settings)
            return send_mail(server, address, alert.message_id, alert.created_at, subject, text)
        event = {"type": alert.type, "timestamp": iso(alert.created_at), "data": alert.data}
        url = check_address(recipient["webhook_url"], settings)
        return post_event(url, recipient[SECRET], alert.message_id, event)
    except InvalidInputError as error:
        # This node's settings lack something; another's, or a corrected one's, may not.
        return str(error)


def _as_mail(alert: Alert) -> tuple[str, str]:
    """The subject holds only checked names; users' text goes into the body."""
    alarm = alert.data
    if alert.type == "test":
        return "[Mudline] Test alert", f"{alarm['detail']}.\n"
    change = alert.type.removeprefix("alarm.")
    what = f"The {alarm['kind']} alarm of turbine {alarm['turbine']}"
    when = f"{alert.created_at:%Y-%m-%d %H:%M} UTC"
    since = f"{datetime.fromisoformat(str(alarm['opened_at'])):%Y-%m-%d %H:%M} UTC"
    news = {
        "opened": f"{what} has been open since {since}.",
        "acknowledged": f"{what} was acknowledged by {alarm['acknowledged_by']} on {when}.",
        "closed": f"{what} closed on {when}. It had said:",
    }
    paragraphs = [
        news[change],
        f"{str(alarm['detail']).rstrip('.')}.",
        *([f"Note: {alarm['note']}"] if alarm["note"] else []),
        f"It is alarm {alarm['id']}, at /alarms/{alarm['id']} in Mudline.",
    ]
    subject = f"[Mudline] {alarm['turbine']}: {alarm['kind']} alarm {change}"
    return subject, "\n\n".join(paragraphs) + "\n"


ALERT_HANDLER = Handler(ALERT, _deliver_next)
