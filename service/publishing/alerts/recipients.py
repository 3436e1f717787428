"""Who is told of alarms, and what each of them has been sent."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, Field, JsonValue, model_validator
from sqlalchemy import Connection, Row, delete, func, select

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.service.assessment.alarms.alarm_store import active_alarms
from mudline.service.assessment.alarms.kinds import check_kind
from mudline.service.assessment.alarms.outbox import AlertType, add_alert, wants
from mudline.service.publishing.alerts.mail import check_mail_address, mail_server
from mudline.service.publishing.webhooks import SECRET, Delivery, check_address, secret_for
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database, lock_definitions, upsert
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.job_kinds import ALERT
from mudline.service.runtime.job_queue import hasten
from mudline.service.runtime.names import NAME_PATTERN, check_name
from mudline.service.runtime.tables import alerts, recipients, turbines
from mudline.service.runtime.times import now

_Name = Annotated[str, Field(pattern=NAME_PATTERN)]
_MailAddress = Annotated[str, Field(max_length=254), AfterValidator(check_mail_address)]
PENDING = alerts.c.status == "pending"


class Recipient(Definition):
    webhook_url: str | None = Field(
        None, max_length=2000, description="Its host must be in `MUDLINE_WEBHOOK_HOSTS`"
    )
    email: _MailAddress | None = Field(None, description="One address; needs `MUDLINE_SMTP_URL`")
    turbines: tuple[_Name, ...] = Field((), max_length=10_000, description="By default all")
    kinds: tuple[Annotated[_Name, AfterValidator(check_kind)], ...] = Field(
        (), max_length=100, description="Of alarm; by default all"
    )

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        if (self.webhook_url is None) == (self.email is None):
            raise ValueError("give either webhook_url or email; for both, make two recipients")
        return self


class StoredRecipient(BaseModel):
    name: str
    recipient: Recipient
    updated_at: datetime
    pending_alerts: int


class SavedRecipient(StoredRecipient):
    created: bool
    webhook_secret: str | None = Field(description="Shown this once, when it is new")


class Recipients(BaseModel):
    recipients: list[StoredRecipient]


class Alert(Delivery):
    id: int
    message_id: str = Field(description="The same in every attempt")
    type: AlertType
    created_at: datetime
    data: dict[str, JsonValue] = Field(description="The alarm as it was then")


class AlertPage(BaseModel):
    alerts: list[Alert]
    next_before: int | None = Field(description="Pass it as `before` for the next page")


def put_recipient(
    service: Service, name: str, recipient: Recipient, rotate_secret: bool, actor: str
) -> SavedRecipient:
    """It is told at once of the open alarms that it did not ask for before."""
    check_name(name)
    if recipient.webhook_url is not None:
        check_address(recipient.webhook_url, service.settings)
    else:
        mail_server(service.settings)
    with service.database.write() as connection:
        lock_definitions(connection)
        if unknown := set(recipient.turbines) - set(connection.scalars(select(turbines.c.id))):
            raise InvalidInputError(f"turbines: there is no turbine {min(unknown)!r}")
        before = recipient_body(connection, name)
        secret, is_new = secret_for(before, recipient.webhook_url, rotate_secret)
        body = recipient.model_dump(mode="json") | {SECRET: secret}
        values = {"body": body, "updated_at": now()}
        insert = upsert(connection, recipients).values(name=name, **values)
        connection.execute(insert.on_conflict_do_update(index_elements=["name"], set_=values))
        for alarm in (each.model_dump(mode="json") for each in active_alarms(connection)):
            if wants(body, alarm) and not (before and wants(before, alarm)):
                add_alert(connection, name, "alarm.opened", alarm)
        hasten(connection, ALERT, name)
        # Every reader sees the log, and an address can hold a token or name a person.
        logged = recipient.model_dump(mode="json", include={"turbines", "kinds"})
        action = "update" if before else "create"
        log_change(connection, actor, action, f"/recipients/{name}", new_secret=is_new, **logged)
        stored = _find(connection, name)
    return SavedRecipient(
        **dict(stored), created=not before, webhook_secret=secret if is_new else None
    )


def get_recipient(database: Database, name: str) -> StoredRecipient:
    with database.read() as connection:
        return _find(connection, name)


def list_recipients(database: Database) -> Recipients:
    with database.read() as connection:
        rows = connection.execute(_LISTED.order_by(recipients.c.name))
        return Recipients(recipients=[_view(row) for row in rows])


def delete_recipient(database: Database, name: str, actor: str) -> None:
    with database.write() as connection:
        _find(connection, name)
        connection.execute(delete(recipients).where(recipients.c.name == name))
        connection.execute(delete(alerts).where(alerts.c.recipient == name))
        log_change(connection, actor, "delete", f"/recipients/{name}")


def send_test(database: Database, name: str, actor: str) -> Alert:
    with database.write() as connection:
        _find(connection, name)
        data = {"detail": f"{actor} asked for this test of the recipient {name}"}
        added = select(alerts).where(alerts.c.id == add_alert(connection, name, "test", data))
        hasten(connection, ALERT, name)
        return alert_of(connection.execute(added).one())


def list_alerts(database: Database, name: str, before: int | None, limit: int) -> AlertPage:
    """Newest first."""
    query = select(alerts).where(alerts.c.recipient == name).order_by(alerts.c.id.desc())
    if before:
        query = query.where(alerts.c.id < before)
    with database.read() as connection:
        _find(connection, name)
        found = [alert_of(row) for row in connection.execute(query.limit(limit + 1))]
    more = len(found) > limit
    return AlertPage(alerts=found[:limit], next_before=found[limit - 1].id if more else None)


def recipient_body(connection: Connection, name: str) -> dict[str, Any]:
    """With its secret; empty if there is no such recipient."""
    return connection.scalar(select(recipients.c.body).where(recipients.c.name == name)) or {}


def alert_of(row: Row[Any]) -> Alert:
    return Alert.model_validate(dict(row._mapping))


_waiting = select(func.count()).where(PENDING, alerts.c.recipient == recipients.c.name)
_LISTED = select(recipients, _waiting.scalar_subquery().label("pending_alerts"))


def _find(connection: Connection, name: str) -> StoredRecipient:
    row = connection.execute(_LISTED.where(recipients.c.name == name)).first()
    if row is None:
        raise NotFoundError(f"there is no recipient {name!r}")
    return _view(row)


def _view(row: Row[Any]) -> StoredRecipient:
    public = {field: value for field, value in row.body.items() if field != SECRET}
    return StoredRecipient.model_validate({**row._mapping, "recipient": public})
