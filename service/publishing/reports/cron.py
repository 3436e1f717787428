"""Due times of a cron expression in a time zone."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.times import BEGINNING

_FIELDS = 5


def check_cron(expression: str) -> str:
    if len(expression.split()) != _FIELDS or not expression.isascii():
        raise ValueError("write five fields: minute, hour, day, month, weekday; e.g. '0 6 * * MON'")
    try:
        CronSim(expression, BEGINNING)
    except CronSimError as error:
        raise ValueError(f"{expression!r} is not a cron expression: {error}") from None
    return expression


def due_after(expression: str, time_zone: str, moment: datetime) -> datetime:
    """A fixed time that summer time skips is due right after the gap; one it repeats, once."""
    times = CronSim(expression, moment.astimezone(ZoneInfo(time_zone)))
    for local in times:
        if (due := local.astimezone(UTC)) > moment:
            return due
    raise InvalidInputError(f"cron: {expression!r} is never due in {time_zone}")


def last_due(expression: str, time_zone: str, first_due: datetime, moment: datetime) -> datetime:
    """The last due time from `first_due` to `moment`, without stepping through a long downtime."""
    window = timedelta(minutes=1)
    while (
        moment - window > first_due and due_after(expression, time_zone, moment - window) > moment
    ):
        window *= 2
    latest, cursor = first_due, max(first_due, moment - window)
    while (cursor := due_after(expression, time_zone, cursor)) <= moment:
        latest = cursor
    return latest
