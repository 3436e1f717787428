"""Announcing a schedule's report, signed as the Standard Webhooks specification describes."""

import base64
import hmac
import secrets
from typing import Any

import httpx
import orjson
from sqlalchemy import Connection, select, update

from mudline.models.errors import InvalidInputError
from mudline.service.publishing.reports.report_store import Delivery, Report, find_report
from mudline.service.runtime.context import Service
from mudline.service.runtime.job_kinds import WEBHOOK
from mudline.service.runtime.job_queue import Job, enqueue, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.tables import reports, schedules
from mudline.service.runtime.times import now

# Where a schedule's stored body holds its secret.
SECRET = "webhook_secret"

_SECRET_PREFIX = "whsec_"
_TIMEOUT_S = 10.0
_LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")


class DeliveryError(Exception):
    """The receiver did not take it. The text holds no address, which may be secret."""


def new_secret() -> str:
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signature(secret: str, message_id: str, timestamp: int, body: bytes) -> str:
    key = base64.b64decode(secret.removeprefix(_SECRET_PREFIX))
    digest = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def check_address(address: str, settings: Settings) -> httpx.URL:
    try:
        url = httpx.URL(address)
        is_usable = (
            url.scheme in ("http", "https") and bool(url.host) and 0 < (url.port or 1) < 65536
        )
    except (httpx.InvalidURL, ValueError):
        is_usable = False
    if not is_usable or url.userinfo:
        raise InvalidInputError("webhook_url: give an http(s):// address with no user or password")
    if url.host not in (host.strip().lower() for host in settings.webhook_hosts.split(",")):
        raise InvalidInputError(
            f"webhook_url: the host {url.host[:80]!r} is not in MUDLINE_WEBHOOK_HOSTS; add it there"
        )
    return url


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
    error = _post(
        check_address(schedule["webhook_url"], service.settings), schedule[SECRET], report
    )
    with service.database.write() as connection:
        status = "pending" if error else "delivered"
        _note(
            connection, report.id, Delivery(status=status, attempts=job.attempts, last_error=error)
        )
        if not error:
            finish(connection, job)
    if error:
        raise DeliveryError(error)


def _post(url: httpx.URL, secret: str, report: Report) -> str | None:
    """What went wrong, if anything. The answer's body is never read, and no redirect followed."""
    data = report.model_dump(mode="json", exclude={"webhook"})
    event = {"type": f"report.{report.status}", "timestamp": data["finished_at"], "data": data}
    body, timestamp = orjson.dumps(event), int(now().timestamp())
    headers = {
        "content-type": "application/json",
        "webhook-id": report.id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(secret, report.id, timestamp, body),
    }
    try:
        with httpx.stream(
            "POST",
            url,
            content=body,
            headers=headers,
            timeout=_TIMEOUT_S,
            follow_redirects=False,
            trust_env=url.host not in _LOOPBACK_HOSTS,
        ) as response:
            return None if response.is_success else f"the receiver answered {response.status_code}"
    except httpx.HTTPError as error:
        return f"the receiver could not be reached ({type(error).__name__})"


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
