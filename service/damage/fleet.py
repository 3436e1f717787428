"""The fleet's list, read from one small stored row per turbine."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Row, and_, func, select

from service.damage.alarms import Alarm, alarms_in
from service.damage.rollup import accumulated_damage
from service.damage.spots import Critical, critical_point
from service.records.reprocessing import REPROCESSING_TURBINES
from service.records.stored import last_received
from service.rollups.scope import Scope, open_scope
from service.rollups.tree import LIFE
from service.storage.database import Database
from service.storage.tables import records, rollup_nodes, rollup_values, turbines
from service.times import ALL_TIME

FleetOrder = Literal["id", "damage"]

_ENTRY = "fleet-entry-1"
# Workers refresh entries within seconds; a reader helps out, but only by a fixed amount.
_REFRESHED_PER_READ = 12


class FleetEntry(BaseModel):
    id: str
    description: str = ""
    simulated: bool = False
    model: str | None = None
    records: int = 0
    pending: int = Field(0, description="Waiting for their first analysis")
    rejected: int = 0
    failed: int = 0
    monitored_s: float = 0.0
    last_record: datetime | None = Field(None, description="The newest one's start")
    critical: Critical | None = None
    alarms: list[Alarm] = []
    reprocessing: bool = Field(False, description="The damage may mix revisions meanwhile")
    up_to_date: bool = Field(True, description="False while newer results await a refresh")


class Fleet(BaseModel):
    total: int
    turbines: list[FleetEntry]


def list_fleet(
    database: Database, order: FleetOrder = "id", offset: int = 0, limit: int | None = None
) -> Fleet:
    rows, queued, reprocessing = _stored_entries(database)
    entries, refreshes_left = [], _REFRESHED_PER_READ
    for row in rows:
        entry = FleetEntry.model_validate_json(row.value) if row.value else FleetEntry(id=row.id)
        if row.version != row.entry_version:
            entry.up_to_date = False
            if refreshes_left:
                refreshes_left -= 1
                with open_scope(database, row.id) as scope:
                    entry = fleet_entry(scope)
        entry.pending = queued.get(row.id, 0)
        entry.reprocessing = row.id in reprocessing
        entries.append(entry)
    entries.sort(key=lambda entry: entry.id)
    if order == "damage":
        entries.sort(key=lambda entry: -entry.critical.damage if entry.critical else 0.0)
    return Fleet(total=len(entries), turbines=entries[offset:][:limit])


def fleet_entry(scope: Scope) -> FleetEntry:
    stored = scope.derived(_ENTRY, lambda: _compute(scope).model_dump_json().encode())
    return FleetEntry.model_validate_json(stored)


def _compute(scope: Scope) -> FleetEntry:
    plan, total = accumulated_damage(scope, ALL_TIME)
    turbine = scope.history.latest.setup.turbine
    return FleetEntry(
        id=scope.history.id,
        description=turbine.description,
        simulated=turbine.simulated,
        model=turbine.model,
        records=total.tally.records,
        rejected=total.counts.rejected,
        failed=total.counts.failed,
        monitored_s=total.tally.duration_s,
        last_record=last_received(scope.connection, scope.history.id),
        critical=critical_point(plan, total.tally) if total.tally.records else None,
        alarms=alarms_in(scope, plan, total),
    )


def _stored_entries(
    database: Database,
) -> tuple[Sequence[Row[*tuple[Any, ...]]], dict[str, int], set[str]]:
    node, value = rollup_nodes.c, rollup_values.c
    same_node = (value[name] == node[name] for name in ("turbine_id", "level", "start"))
    entries = (
        select(
            node.turbine_id.label("id"),
            node.version,
            value.version.label("entry_version"),
            value.value,
        )
        .select_from(turbines)
        .join(
            rollup_nodes,
            and_(
                node.turbine_id == turbines.c.id, node.level == LIFE.level, node.start == LIFE.start
            ),
        )
        .outerjoin(rollup_values, and_(value.kind == _ENTRY, *same_node))
    )
    waiting = (
        select(records.c.turbine_id, func.count())
        .where(records.c.status == "queued")
        .group_by(records.c.turbine_id)
    )
    with database.read() as connection:
        queued = dict(connection.execute(waiting).all())
        reprocessing = set(connection.scalars(REPROCESSING_TURBINES))
        return connection.execute(entries).all(), queued, reprocessing
