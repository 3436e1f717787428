"""The alarm for a turbine that has stopped sending."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from sqlalchemy import select

from mudline.service.assessment.alarms.situation import Finding, Situation
from mudline.service.intake.records.stored import last_received
from mudline.service.runtime.tables import records, scada, turbines

# An open alarm closes only below this share of the limit, or data that lag would make it flap.
_ENDS_BELOW = 0.75


def turbine_is_silent(situation: Situation) -> Iterator[Finding]:
    """Records count where a turbine has sensors, and SCADA where it has none."""
    snapshot, moment = situation.snapshot, situation.moment
    has_sensors = bool(snapshot.history.at(moment).setup.turbine.sensors)
    table, what = (records, "record") if has_sensors else (scada, "SCADA row")
    newest = last_received(snapshot.connection, snapshot.history.id, table)
    since = newest or _defined_at(situation)
    limit = timedelta(hours=situation.settings.silence_hours)
    if moment - since < limit * (_ENDS_BELOW if situation.is_open() else 1):
        situation.recheck_at(since + limit)
    elif newest:
        yield Finding(f"The turbine is silent: its newest {what} is of {since:%Y-%m-%d %H:%M} UTC")
    else:
        yield Finding(f"The turbine is silent: no {what} has come since {since:%Y-%m-%d %H:%M} UTC")


def _defined_at(situation: Situation) -> datetime:
    query = select(turbines.c.created_at).where(turbines.c.id == situation.snapshot.history.id)
    defined_at: datetime = situation.snapshot.connection.execute(query).scalar_one()
    return defined_at
