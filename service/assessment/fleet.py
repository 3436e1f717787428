"""The fleet's list, read from one small stored row per turbine."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Row, and_, func, select

from mudline.service.assessment.alarms import Alarm, alarms_in
from mudline.service.assessment.damage.accumulation import accumulated_damage
from mudline.service.intake.outdating import REPROCESSING_TURBINES
from mudline.service.intake.records.stored import last_received
from mudline.service.loads.locations import Critical, critical_point
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_tree import LIFE
from mudline.service.runtime.tables import records, rollup_nodes, rollup_values, turbines
from mudline.service.runtime.times import ALL_TIME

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
                with open_snapshot(database, row.id) as snapshot:
                    entry = fleet_entry(snapshot)
        entry.pending = queued.get(row.id, 0)
        entry.reprocessing = row.id in reprocessing
        entries.append(entry)
    entries.sort(key=lambda entry: entry.id)
    if order == "damage":
        entries.sort(key=lambda entry: -entry.critical.damage if entry.critical else 0.0)
    return Fleet(total=len(entries), turbines=entries[offset:][:limit])


def fleet_entry(snapshot: Snapshot) -> FleetEntry:
    stored = snapshot.derived(_ENTRY, lambda: _compute(snapshot).model_dump_json().encode())
    return FleetEntry.model_validate_json(stored)


def _compute(snapshot: Snapshot) -> FleetEntry:
    plan, total = accumulated_damage(snapshot, ALL_TIME)
    turbine = snapshot.history.latest.setup.turbine
    return FleetEntry(
        id=snapshot.history.id,
        description=turbine.description,
        simulated=turbine.simulated,
        model=turbine.model,
        records=total.tally.records,
        rejected=total.counts.rejected,
        failed=total.counts.failed,
        monitored_s=total.tally.duration_s,
        last_record=last_received(snapshot.connection, snapshot.history.id),
        critical=critical_point(plan, total.tally) if total.tally.records else None,
        alarms=alarms_in(snapshot, plan, total),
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
