"""Which turbines take their loads from which.

Only measured records are passed on, so turbines with sensors may lead each other in a circle.
"""

from collections.abc import Iterable

from sqlalchemy import Connection, delete, insert, select

from mudline.models.errors import InvalidInputError
from mudline.service.definitions.turbine import Turbine
from mudline.service.definitions.turbine_history import load_history
from mudline.service.runtime.errors import ConflictError, NotFoundError
from mudline.service.runtime.tables import followings, turbines

_NAMES_SHOWN = 5


def leaders_named(definitions: Iterable[Turbine]) -> list[str]:
    """A leader's records hold for all time, so one that any period names counts."""
    return sorted({leader for turbine in definitions for leader in turbine.leaders or ()})


def followers_of(connection: Connection, leader_id: str) -> list[str]:
    query = select(turbines.c.id).join(followings).where(followings.c.leader_id == leader_id)
    present = query.where(turbines.c.deleted_at.is_(None), turbines.c.id != leader_id)
    return sorted(connection.scalars(present))


def save_followings(connection: Connection, turbine_id: str, definitions: list[Turbine]) -> None:
    """Check and store a turbine's leaders, once its periods are saved.

    A leader that was deleted later must not block other changes, so only new ones are checked.
    """
    if not any(turbine.sensors for turbine in definitions):
        _check_leads_none(connection, turbine_id)
    own = followings.c.turbine_id == turbine_id
    before = set(
        connection.scalars(delete(followings).where(own).returning(followings.c.leader_id))
    )
    for leader_id in leaders_named(definitions):
        if leader_id not in before or leader_id == turbine_id:
            _check_leader(connection, leader_id)
        connection.execute(insert(followings).values(turbine_id=turbine_id, leader_id=leader_id))


def _check_leader(connection: Connection, leader_id: str) -> None:
    try:
        leader = load_history(connection, leader_id)
    except NotFoundError:
        raise InvalidInputError(
            f"leaders: there is no turbine {leader_id!r}; PUT it to /turbines/{leader_id} first"
        ) from None
    if not leader.has_sensors:
        raise InvalidInputError(
            f"leaders: {leader_id!r} has no sensors, so it measures no loads to pass on; "
            "name turbines that have sensors"
        )


def _check_leads_none(connection: Connection, turbine_id: str) -> None:
    if followers := followers_of(connection, turbine_id):
        names = ", ".join(followers[:_NAMES_SHOWN]) + ", ..." * (len(followers) > _NAMES_SHOWN)
        raise ConflictError(
            f"sensors: this turbine leads {names}, so it needs sensors; give those turbines "
            "other leaders first, or give valid_from if the sensors were taken down"
        )
