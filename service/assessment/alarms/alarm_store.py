"""Stored alarms: opening, acknowledging, closing and listing them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, insert, select, update

from mudline.service.assessment.alarms.kinds import KIND_NAMES
from mudline.service.assessment.alarms.outbox import AlertType, announce
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.database import IN_FLEET, Database
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.tables import alarms, turbines
from mudline.service.runtime.times import now

AlarmState = Literal["open", "acknowledged", "closed"]
Selection = Literal["active", "open", "acknowledged", "closed", "all"]
# The detail of each alarm, by its kind and subject.
Findings = dict[tuple[str, str], str]

_LISTED = select(alarms).join(turbines).where(IN_FLEET)
_ACTIVE = alarms.c.closed_at.is_(None)
_SELECTIONS = {
    "active": (_ACTIVE,),
    "open": (_ACTIVE, alarms.c.acknowledged_at.is_(None)),
    "acknowledged": (_ACTIVE, alarms.c.acknowledged_at.is_not(None)),
    "closed": (~_ACTIVE,),
    "all": (),
}


class Alarm(BaseModel):
    id: int
    turbine: str
    kind: str = Field(description=f"One of {', '.join(KIND_NAMES)}; a release may add more")
    subject: str = Field(description="The channel, for a sensor or a gauge; often empty")
    detail: str = Field(description="Kept up to date until the alarm closes")
    state: AlarmState
    opened_at: datetime
    acknowledged_at: datetime | None
    acknowledged_by: str | None
    note: str | None
    closed_at: datetime | None


class AlarmPage(BaseModel):
    alarms: list[Alarm]
    next_before: int | None = Field(description="Pass it as `before` for the next page")


def active_alarms(connection: Connection, turbine_id: str | None = None) -> list[Alarm]:
    """Those of a turbine or of the fleet that have not closed, the gravest kind first."""
    query = _LISTED.where(_ACTIVE)
    if turbine_id:
        query = query.where(alarms.c.turbine_id == turbine_id)
    rank = {name: place for place, name in enumerate(KIND_NAMES)}
    found = map(_view, connection.execute(query))
    return sorted(found, key=lambda alarm: (rank.get(alarm.kind, len(rank)), alarm.subject))


def reconcile(connection: Connection, turbine_id: str, findings: Findings) -> None:
    """Open, update and close the turbine's alarms. The caller keeps other assessors out."""
    standing = {(each.kind, each.subject): each for each in active_alarms(connection, turbine_id)}
    for key, alarm in standing.items():
        if key not in findings:
            _announce(connection, "alarm.closed", _change(connection, alarm.id, closed_at=now()))
        elif _storable(findings[key]) != alarm.detail:
            _change(connection, alarm.id, detail=_storable(findings[key]))
    for (kind, subject), detail in findings.items():
        if (kind, subject) not in standing:
            row = {"kind": kind, "subject": subject, "detail": _storable(detail)}
            new = insert(alarms).values(turbine_id=turbine_id, opened_at=now(), **row)
            opened = _view(connection.execute(new.returning(alarms)).one())
            _announce(connection, "alarm.opened", opened)


def acknowledge(database: Database, alarm_id: int, actor: str, note: str | None) -> Alarm:
    """Note that somebody has seen it. The first acknowledgement stands."""
    with database.write() as connection:
        alarm = _one(connection.execute(_with_id(alarm_id).with_for_update(of=alarms)).all())
        if alarm.acknowledged_at is None:
            note = note and _storable(note)
            alarm = _change(
                connection, alarm_id, acknowledged_at=now(), acknowledged_by=actor, note=note
            )
            log_change(
                connection, actor, "acknowledge", f"/alarms/{alarm_id}", turbine=alarm.turbine
            )
            if alarm.closed_at is None:
                _announce(connection, "alarm.acknowledged", alarm)
        return alarm


def get_alarm(database: Database, alarm_id: int) -> Alarm:
    with database.read() as connection:
        return _one(connection.execute(_with_id(alarm_id)).all())


def read_alarms(
    database: Database,
    selection: Selection,
    turbine_id: str | None,
    kind: str | None,
    before: int | None,
    limit: int,
) -> AlarmPage:
    """Newest first."""
    query = _LISTED.where(*_SELECTIONS[selection]).order_by(alarms.c.id.desc()).limit(limit + 1)
    for column, wanted in ((alarms.c.turbine_id, turbine_id), (alarms.c.kind, kind)):
        if wanted:
            query = query.where(column == wanted)
    if before:
        query = query.where(alarms.c.id < before)
    with database.read() as connection:
        found = [_view(row) for row in connection.execute(query)]
    more = len(found) > limit
    return AlarmPage(alarms=found[:limit], next_before=found[limit - 1].id if more else None)


def _with_id(alarm_id: int) -> Any:
    return _LISTED.where(alarms.c.id == alarm_id)


def _one(rows: Sequence[Row[Any]]) -> Alarm:
    if not rows:
        raise NotFoundError("there is no alarm with that id")
    return _view(rows[0])


def _change(connection: Connection, alarm_id: int, **values: object) -> Alarm:
    change = update(alarms).where(alarms.c.id == alarm_id).values(**values)
    return _view(connection.execute(change.returning(alarms)).one())


def _announce(connection: Connection, change: AlertType, alarm: Alarm) -> None:
    announce(connection, change, alarm.model_dump(mode="json"))


def _storable(text: str) -> str:
    return text.replace("\x00", "")[:2000]


def _view(row: Row[Any]) -> Alarm:
    state = "closed" if row.closed_at else "acknowledged" if row.acknowledged_at else "open"
    return Alarm.model_validate({**row._mapping, "turbine": row.turbine_id, "state": state})
