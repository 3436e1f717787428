"""Who changed what, and when."""

from datetime import datetime

from pydantic import BaseModel, JsonValue
from sqlalchemy import Connection, insert, select

from mudline.service.runtime.database import Database
from mudline.service.runtime.tables import audit_log
from mudline.service.runtime.times import now


class AuditEntry(BaseModel):
    id: int
    at: datetime
    actor: str
    action: str
    subject: str
    detail: dict[str, JsonValue]


class AuditPage(BaseModel):
    entries: list[AuditEntry]
    next_before: int | None


def log_change(
    connection: Connection, actor: str, action: str, subject: str, **detail: JsonValue
) -> None:
    """Call it in the transaction of the change. `subject` is the resource's path."""
    connection.execute(
        insert(audit_log),
        {"at": now(), "actor": actor, "action": action, "subject": subject, "detail": detail},
    )


def read_log(database: Database, subject: str | None, before: int | None, limit: int) -> AuditPage:
    """Newest first; `subject` also matches the paths below it."""
    query = select(audit_log).order_by(audit_log.c.id.desc()).limit(limit + 1)
    if subject:
        below = audit_log.c.subject.startswith(f"{subject}/", autoescape=True)
        query = query.where((audit_log.c.subject == subject) | below)
    if before is not None:
        query = query.where(audit_log.c.id < before)
    with database.read() as connection:
        entries = [AuditEntry(**row) for row in connection.execute(query).mappings()]
    more = len(entries) > limit
    return AuditPage(entries=entries[:limit], next_before=entries[limit - 1].id if more else None)
