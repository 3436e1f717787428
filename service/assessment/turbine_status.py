"""Assessing a turbine: one small stored row for the fleet's list, and its alarms.

The row holds until the turbine changes or its `due_at` comes. Workers then renew it, and so does
a reader that gets there first.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from pydantic import BaseModel, Field
from sqlalchemy import Connection, and_, select, tuple_, update

from mudline.service.assessment.alarms.alarm_store import active_alarms, reconcile
from mudline.service.assessment.alarms.checking import run_checks
from mudline.service.assessment.alarms.situation import Situation
from mudline.service.assessment.damage.accumulation import accumulated_damage
from mudline.service.assessment.damage.totals import damage_in
from mudline.service.assessment.foundation.measured import present_soil_factor
from mudline.service.assessment.life_outlook import LifeOutlook, life_outlook
from mudline.service.definitions.position import Position
from mudline.service.intake.outdating import count_outdated
from mudline.service.intake.records.stored import last_received
from mudline.service.loads.farm.inference import leaders_of
from mudline.service.loads.farm.notifying import notify_followers
from mudline.service.loads.locations import Critical
from mudline.service.loads.period_loads import Source
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, keep_turbine, lock_turbine, prepared_upsert
from mudline.service.runtime.errors import NotFoundError, TurbineLockedError
from mudline.service.runtime.job_kinds import ROLL_UP
from mudline.service.runtime.job_queue import Job, enqueue
from mudline.service.runtime.rollup_tree import LIFE, Node
from mudline.service.runtime.tables import assessments, jobs, rollup_nodes, turbines
from mudline.service.runtime.times import ALL_TIME, now

_RETRY_AFTER_FAILURE = timedelta(minutes=10)
_RETRY_AFTER_LOCK = timedelta(seconds=30)

_node = rollup_nodes.c
# Each turbine's present version, beside its stored assessment if it has one.
ASSESSED = (
    select(
        turbines.c.id,
        _node.version,
        assessments.c.version.label("assessed_version"),
        assessments.c.due_at,
        assessments.c.status,
    )
    .join_from(
        turbines,
        rollup_nodes,
        and_(_node.turbine_id == turbines.c.id, _node.level == "life", _node.start == LIFE.start),
    )
    .outerjoin(assessments, assessments.c.turbine_id == turbines.c.id)
    .where(IN_FLEET)
)
_SAVE_IF_NEWER = prepared_upsert(
    assessments,
    lambda insert: insert.on_conflict_do_update(
        index_elements=["turbine_id"],
        set_={n: insert.excluded[n] for n in ("version", "assessed_at", "due_at", "status")},
        where=tuple_(insert.excluded.version, insert.excluded.assessed_at)
        > tuple_(assessments.c.version, assessments.c.assessed_at),
    ).returning(assessments.c.turbine_id),
)


class TurbineFigures(BaseModel):
    description: str = ""
    simulated: bool = False
    model: str | None = None
    position: Position | None = None
    records: int = 0
    rejected: int = 0
    failed: int = 0
    monitored_s: float = 0.0
    last_record: datetime | None = Field(None, description="The newest one's start")
    critical: Critical | None = None
    source: Source = "measured"
    leaders: list[str] = []
    damage_interval: tuple[float, float] | None = Field(None, description="At the critical point")
    stress_log_std: float | None = Field(None, description="As in the damage, at that point")
    nearest_leader: str | None = None
    unlikeness: float | None = Field(None, description="From that leader, as in the damage")


class TurbineStatus(BaseModel):
    """As it is stored, so a new field needs a default."""

    figures: TurbineFigures = TurbineFigures()
    life: LifeOutlook | None = None
    soil_factor: float | None = None


def assess(service: Service, snapshot: Snapshot) -> None:
    """Bring the turbine's stored status and its alarms up to this snapshot, unless they are."""
    connection, turbine_id, moment = snapshot.connection, snapshot.history.id, now()
    stored = connection.execute(ASSESSED.where(turbines.c.id == turbine_id)).one()
    if stored.assessed_version == stored.version and moment < stored.due_at:
        return
    earlier = TurbineStatus.model_validate_json(stored.status or "{}")
    missed_a_follower = notify_followers(service.database, snapshot)
    total, damage = accumulated_damage(snapshot, ALL_TIME)[1], damage_in(snapshot)
    worst = max([*damage.sections, *damage.welds], key=lambda each: each.damage)
    outdated = count_outdated(connection, snapshot.history)
    life = life_outlook(snapshot, total, stored.version, moment, earlier.life, outdated > 0)
    turbine = snapshot.history.latest.setup.turbine
    figures = TurbineFigures(
        description=turbine.description,
        simulated=turbine.simulated,
        model=turbine.model,
        position=turbine.position,
        records=total.tally.records,
        rejected=total.counts.rejected,
        failed=total.counts.failed,
        monitored_s=total.tally.duration_s,
        last_record=last_received(connection, turbine_id) or damage.last_record,
        critical=damage.critical,
        source=damage.source,
        leaders=leaders_of(snapshot.history),
        damage_interval=damage.critical and worst.damage_interval,
        stress_log_std=damage.critical and worst.stress_log_std,
        nearest_leader=damage.inference and damage.inference.nearest_leader,
        unlikeness=damage.inference and damage.inference.unlikeness,
    )
    situation = Situation(snapshot, service.settings, moment, total.counts, life)
    # Each day adds filled damage.
    situation.recheck_at(Node.containing(moment, "day").span.end)
    if missed_a_follower:
        situation.recheck_at(moment + _RETRY_AFTER_LOCK)
    findings = run_checks(situation, active_alarms(connection, turbine_id), damage.pending > 0)
    is_measured = bool(turbine.sensors and total.tally.records)
    soil_factor = present_soil_factor(snapshot) if is_measured else None
    status = TurbineStatus(figures=figures, life=life, soil_factor=soil_factor)
    row = {
        "turbine_id": turbine_id,
        "version": stored.version,
        "assessed_at": moment,
        "due_at": min(situation.rechecks),
        "status": status.model_dump_json(),
    }
    with service.database.write() as writing:
        keep_turbine(writing, turbine_id)
        # The row's lock lets one assessor at a time change the alarms, and never an older one.
        if writing.scalar(_SAVE_IF_NEWER[writing.dialect.name], row):
            reconcile(writing, turbine_id, findings)


def queue_due_assessments(service: Service) -> None:
    """Silence and age change no row, so only the clock can call for these."""
    queued = select(jobs.c.key).where(jobs.c.kind == ROLL_UP.name, jobs.c.key == turbines.c.id)
    due = select(turbines.c.id).join(assessments).where(assessments.c.due_at <= now())
    with service.database.autocommit() as connection:
        waiting = connection.scalars(
            due.where(IN_FLEET, ~queued.exists()).order_by(turbines.c.id)
        ).all()
    for turbine_id in waiting:
        with suppress(NotFoundError, TurbineLockedError), service.database.write() as connection:
            lock_turbine(connection, turbine_id)
            enqueue(connection, ROLL_UP, turbine_id, {})


def postpone_assessment(connection: Connection, job: Job, cause: str) -> None:
    """After a job that failed for good, which the clock would otherwise queue again at once."""
    of_turbine = update(assessments).where(assessments.c.turbine_id == job.key)
    connection.execute(of_turbine.values(due_at=now() + _RETRY_AFTER_FAILURE))
