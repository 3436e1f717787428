"""Noting who must hear of an alarm's change, in the transaction of that change."""

import uuid
from typing import Any, Literal

from sqlalchemy import Connection, insert, select

from mudline.service.runtime.tables import alerts, recipients
from mudline.service.runtime.times import now

AlertType = Literal["alarm.opened", "alarm.acknowledged", "alarm.closed", "test"]


def announce(connection: Connection, change: AlertType, alarm: dict[str, Any]) -> None:
    for name, recipient in connection.execute(select(recipients.c.name, recipients.c.body)).all():
        if wants(recipient, alarm):
            add_alert(connection, name, change, alarm)


def wants(recipient: dict[str, Any], alarm: dict[str, Any]) -> bool:
    turbines, kinds = recipient["turbines"], recipient["kinds"]
    return (not turbines or alarm["turbine"] in turbines) and (not kinds or alarm["kind"] in kinds)


def add_alert(
    connection: Connection, recipient: str, change: AlertType, data: dict[str, Any]
) -> int:
    row = {
        "message_id": uuid.uuid4().hex,
        "recipient": recipient,
        "turbine_id": data.get("turbine"),
        "alarm_id": data.get("id"),
        "type": change,
        "data": data,
        "created_at": now(),
        "status": "pending",
        "attempts": 0,
    }
    alert_id: int = connection.execute(insert(alerts).returning(alerts.c.id), row).scalar_one()
    return alert_id
