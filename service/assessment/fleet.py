"""The fleet's list and its alarms, read from one small stored row per turbine."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Row, func, select

from mudline.models.lifetime.results import Percentiles
from mudline.service.assessment.alarms.alarm_store import (
    Alarm,
    AlarmPage,
    Selection,
    active_alarms,
    read_alarms,
)
from mudline.service.assessment.alarms.kinds import check_kind
from mudline.service.assessment.farm_overview import (
    Advice,
    Candidate,
    MapPoint,
    map_points,
    next_to_instrument,
)
from mudline.service.assessment.turbine_status import (
    ASSESSED,
    TurbineFigures,
    TurbineStatus,
    assess,
)
from mudline.service.definitions.turbine_history import get_history
from mudline.service.intake.outdating import REPROCESSING_TURBINES
from mudline.service.loads.snapshot import open_snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import NotFoundError, UnavailableError
from mudline.service.runtime.tables import records, turbines
from mudline.service.runtime.times import now

FleetOrder = Literal["id", "damage", "life"]

# Workers assess a turbine within seconds of a change; a reader helps out, but only this much.
_ASSESSED_PER_READ = 12
_LONGEST_HELP_S = 10.0
_log = logging.getLogger(__name__)


class _Named(BaseModel):
    id: str


class FleetEntry(TurbineFigures, _Named):
    pending: int = Field(0, description="Waiting for their first analysis, here or at a leader")
    remaining_life_years: Percentiles | None = Field(None, description="At the critical section")
    allowed_damage_used: float | None = Field(
        None, description="Measured and filled damage over the allowed, where that is highest"
    )
    design_years_left: float | None = Field(None, description="Until its design life ends")
    soil_factor: float | None = Field(None, description="As in `/foundation`")
    alarms: list[Alarm] = Field([], description="Those that are open or acknowledged")
    reprocessing: bool = Field(False, description="The damage may mix revisions meanwhile")
    up_to_date: bool = Field(True, description="False while newer results await a refresh")


class Fleet(BaseModel):
    total: int
    turbines: list[FleetEntry]
    map: list[MapPoint] = Field([], description="Of all turbines that have a position")
    next_to_instrument: Advice | None = None


@dataclass(frozen=True)
class _Stored:
    rows: Sequence[Row[*tuple[Any, ...]]]
    queued: dict[str, int]
    reprocessing: set[str]
    alarms: list[Alarm]


def list_fleet(
    service: Service, order: FleetOrder = "id", offset: int = 0, limit: int | None = None
) -> Fleet:
    catch_up(service)
    entries = stored_entries(service.database)
    if order == "damage":
        entries.sort(key=lambda entry: -entry.critical.damage if entry.critical else 0.0)
    if order == "life":
        entries.sort(key=_urgency)
    followers = {
        entry.id: Candidate(entry.remaining_life_years, entry.allowed_damage_used or 0.0)
        for entry in entries
        if entry.source == "inferred" and entry.remaining_life_years
    }
    return Fleet(
        total=len(entries),
        turbines=entries[offset:][:limit],
        map=map_points({entry.id: entry.position for entry in entries if entry.position}),
        next_to_instrument=next_to_instrument(followers),
    )


def list_alarms(
    service: Service,
    selection: Selection,
    turbine_id: str | None,
    kind: str | None,
    before: int | None,
    limit: int,
) -> AlarmPage:
    """A misspelt turbine or kind is refused, because an empty list would read as good news."""
    if turbine_id:
        get_history(service.database, turbine_id)
    if kind:
        check_kind(kind)
    catch_up(service, turbine_id)
    return read_alarms(service.database, selection, turbine_id, kind, before, limit)


def stored_entries(database: Database) -> list[FleetEntry]:
    """By name, as last assessed."""
    stored = _read(database)
    entries = {}
    for row in sorted(stored.rows, key=lambda row: row.id):
        status = TurbineStatus.model_validate_json(row.status or "{}")
        entries[row.id] = FleetEntry(
            id=row.id,
            **dict(status.figures),
            pending=stored.queued.get(row.id, 0),
            remaining_life_years=status.life.remaining_life_years if status.life else None,
            allowed_damage_used=status.life.allowed_damage_used if status.life else None,
            design_years_left=status.life.design_years_left if status.life else None,
            soil_factor=status.soil_factor,
            reprocessing=row.id in stored.reprocessing,
            up_to_date=row.version == row.assessed_version,
        )
    own = {name: entry.model_copy() for name, entry in entries.items()}
    for entry in entries.values():
        if entry.source == "inferred":
            leaders = [own[name] for name in entry.leaders if name in own and name != entry.id]
            entry.pending += sum(leader.pending for leader in leaders)
            entry.reprocessing |= any(leader.reprocessing for leader in leaders)
            entry.up_to_date &= all(leader.up_to_date for leader in leaders)
    for alarm in stored.alarms:
        entries[alarm.turbine].alarms.append(alarm)
    return list(entries.values())


def catch_up(
    service: Service, turbine_id: str | None = None, longest_s: float = _LONGEST_HELP_S
) -> None:
    """Assess the turbines that workers have not reached yet, or only the one that is named.

    Whoever has waited for a turbine's records to be counted expects its alarms at once, so those
    with none waiting come first, and only time limits their number.
    """
    deadline = monotonic() + longest_s
    # Assessing a leader may outdate its followers.
    if _assess_some(service, turbine_id, deadline, _ASSESSED_PER_READ):
        _assess_some(service, turbine_id, deadline, 0)


def _assess_some(service: Service, turbine_id: str | None, deadline: float, most_busy: int) -> bool:
    """Returns whether any turbine had changed."""
    query = ASSESSED.with_only_columns(*ASSESSED.selected_columns[:-1])
    waiting = select(records.c.turbine_id).where(records.c.status == "queued").distinct()
    with service.database.read() as connection:
        rows = connection.execute(query.where(turbines.c.id == turbine_id) if turbine_id else query)
        moment = now()
        behind = [
            row for row in rows if row.version != row.assessed_version or row.due_at <= moment
        ]
        busy = set(connection.scalars(waiting)) if behind else set()
    settled = [
        row.id for row in behind if row.version != row.assessed_version and row.id not in busy
    ]
    others = sorted({row.id for row in behind} - set(settled))
    for each in [*settled, *others[:most_busy]]:
        if monotonic() > deadline:
            break
        try:
            with open_snapshot(service.database, each) as snapshot:
                assess(service, snapshot)
        except (NotFoundError, UnavailableError) as error:
            _log.warning("%s could not be assessed: %s", each, error)
        except Exception:
            # One turbine's fault must not hide the alarms of the others.
            _log.exception("%s could not be assessed", each)
    return bool(settled)


def _urgency(entry: FleetEntry) -> tuple[float, float]:
    life = entry.remaining_life_years
    return life.p50 if life else float("inf"), -(entry.allowed_damage_used or 0.0)


def _read(database: Database) -> _Stored:
    waiting = (
        select(records.c.turbine_id, func.count())
        .where(records.c.status == "queued")
        .group_by(records.c.turbine_id)
    )
    with database.read() as connection:
        return _Stored(
            connection.execute(ASSESSED).all(),
            dict(connection.execute(waiting).all()),
            set(connection.scalars(REPROCESSING_TURBINES)),
            active_alarms(connection),
        )
