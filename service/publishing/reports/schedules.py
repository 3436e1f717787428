"""Schedules: when a report is due, and firing each due time once however many nodes tick."""

from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, Field
from sqlalchemy import Connection, Row, Select, delete, select, update

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.service.formats import TimeZoneName
from mudline.service.publishing.reports.cron import check_cron, due_after, last_due
from mudline.service.publishing.reports.report_store import Report, queue_report, request_report
from mudline.service.publishing.webhooks import SECRET, check_address, secret_for
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database, keep_turbine, lock_definitions, upsert
from mudline.service.runtime.errors import NotFoundError, TurbineLockedError
from mudline.service.runtime.job_kinds import REPORT
from mudline.service.runtime.names import NAME_PATTERN, check_name
from mudline.service.runtime.tables import schedules
from mudline.service.runtime.times import iso, now


class Schedule(Definition):
    cron: Annotated[str, Field(max_length=200), AfterValidator(check_cron)]
    time_zone: TimeZoneName = "UTC"
    turbine: str | None = Field(None, pattern=NAME_PATTERN, description="Null for the fleet")
    enabled: bool = True
    webhook_url: str | None = Field(
        None, max_length=2000, description="Its host must be in `MUDLINE_WEBHOOK_HOSTS`"
    )


class StoredSchedule(BaseModel):
    name: str
    schedule: Schedule
    next_due_at: datetime | None
    updated_at: datetime


class SavedSchedule(StoredSchedule):
    created: bool
    webhook_secret: str | None = Field(description="Shown this once, when it is new")


class Schedules(BaseModel):
    schedules: list[StoredSchedule]


def put_schedule(
    service: Service, name: str, schedule: Schedule, rotate_secret: bool, actor: str
) -> SavedSchedule:
    """A webhook keeps its secret until its address changes or `rotate_secret` is set."""
    check_name(name)
    if schedule.webhook_url is not None:
        check_address(schedule.webhook_url, service.settings)
    with service.database.write() as connection:
        lock_definitions(connection)
        if not _has_subject(connection, schedule):
            raise InvalidInputError(f"turbine: there is no turbine {schedule.turbine!r}")
        old = connection.execute(_named(name).with_for_update()).first()
        before = old.body if old else {}
        body = schedule.model_dump()
        secret, is_new = secret_for(before, schedule.webhook_url, rotate_secret)
        next_due_at = None
        if old and all(before[field] == body[field] for field in ("cron", "time_zone", "enabled")):
            next_due_at = old.next_due_at
        elif schedule.enabled:
            next_due_at = due_after(schedule.cron, schedule.time_zone, now())
        values = {
            "body": body | {SECRET: secret},
            "next_due_at": next_due_at,
            "updated_at": now(),
        }
        insert = upsert(connection, schedules).values(name=name, **values)
        connection.execute(insert.on_conflict_do_update(index_elements=["name"], set_=values))
        # An address can hold a token, so the log gets neither it nor the secret.
        logged = schedule.model_dump(exclude={"webhook_url"}) | {"new_secret": is_new}
        log_change(connection, actor, "update" if old else "create", f"/schedules/{name}", **logged)
        stored = _find(connection, name)
    return SavedSchedule(
        **dict(stored), created=old is None, webhook_secret=secret if is_new else None
    )


def get_schedule(database: Database, name: str) -> StoredSchedule:
    with database.read() as connection:
        return _find(connection, name)


def list_schedules(database: Database) -> Schedules:
    with database.read() as connection:
        rows = connection.execute(select(schedules).order_by(schedules.c.name))
        return Schedules(schedules=[_view(row) for row in rows])


def delete_schedule(database: Database, name: str, actor: str) -> None:
    """Its reports stay."""
    with database.write() as connection:
        _find(connection, name)
        connection.execute(delete(schedules).where(schedules.c.name == name))
        log_change(connection, actor, "delete", f"/schedules/{name}")


def run_schedule(service: Service, name: str, actor: str) -> Report:
    """An extra report now, announced like the scheduled ones."""
    return request_report(
        service, get_schedule(service.database, name).schedule.turbine, actor, name
    )


def fire_due_schedules(service: Service, moment: datetime | None = None) -> int:
    """Queue the reports that are due, and say how many this call queued.

    A report shows the present state, so all the due times of a downtime get one between them.
    """
    moment = moment or now()
    with service.database.read() as connection:
        overdue = connection.execute(
            select(schedules).where(schedules.c.next_due_at <= moment)
        ).all()
    queued = sum(_fire(service.database, row, moment) for row in overdue)
    if queued:
        service.wake(REPORT.queue)
    return queued


def _fire(database: Database, row: Row[Any], moment: datetime) -> bool:
    schedule = _view(row).schedule
    due_at = last_due(schedule.cron, schedule.time_zone, row.next_due_at, moment)
    # Only one node finds the row as it read it; the unique (schedule, due_at) is a second guard.
    advance = (
        update(schedules)
        .where(schedules.c.name == row.name, schedules.c.next_due_at == row.next_due_at)
        .where(schedules.c.updated_at == row.updated_at)
        .values(next_due_at=due_after(schedule.cron, schedule.time_zone, moment))
    )
    request = {"missed_since": iso(row.next_due_at)} if due_at > row.next_due_at else {}
    with suppress(TurbineLockedError), database.write() as connection:
        has_subject = _has_subject(connection, schedule)
        return bool(
            connection.execute(advance).rowcount
            and has_subject
            and queue_report(
                connection, schedule.turbine, schedule=row.name, due_at=due_at, request=request
            )
        )
    return False


def _has_subject(connection: Connection, schedule: Schedule) -> bool:
    """The schedule of a deleted turbine rests until the turbine is restored."""
    try:
        if schedule.turbine:
            keep_turbine(connection, schedule.turbine)
    except NotFoundError:
        return False
    return True


def _named(name: str) -> Select[Any]:
    return select(schedules).where(schedules.c.name == name)


def _find(connection: Connection, name: str) -> StoredSchedule:
    row = connection.execute(_named(name)).first()
    if row is None:
        raise NotFoundError(f"there is no schedule {name!r}")
    return _view(row)


def _view(row: Row[Any]) -> StoredSchedule:
    schedule = Schedule(**{field: value for field, value in row.body.items() if field != SECRET})
    return StoredSchedule(
        name=row.name, schedule=schedule, next_due_at=row.next_due_at, updated_at=row.updated_at
    )
