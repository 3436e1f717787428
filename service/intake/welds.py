"""Replacing a turbine's welds by those of a table, and listing them as they are counted."""

from pydantic import BaseModel, Field

from mudline.models.fatigue import SnCurve
from mudline.models.fatigue.settings import Surface
from mudline.service.definitions.kinds import TURBINE
from mudline.service.definitions.revisions import load_revision, load_timeline, revision_at
from mudline.service.definitions.turbine_history import get_history, load_history
from mudline.service.definitions.weld_table import read_welds
from mudline.service.formats import ReadOptions
from mudline.service.intake.revising import save_definitions
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database, lock_definitions
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.times import ALL_TIME, END, Span, now


class FatigueDetail(BaseModel):
    """A weld or a node, with what it inherits and what is computed for it."""

    z_m: float
    name: str | None
    curve_name: str | None
    curve: SnCurve
    stress_concentration_factor: float
    thickness_factor: float
    design_fatigue_factor: float
    bearing_deg: float | None = Field(description="With none, the worst bearing is taken")
    surface: Surface
    wall_thickness_m: float = Field(description="Of the can that carries more stress, as corroded")
    design_damage: float | None


class Welds(BaseModel):
    turbine: str
    welds: list[FatigueDetail] = Field(description="As they are counted today")
    ignored_columns: list[str] = Field([], description="Of the table that was sent")


def get_welds(database: Database, turbine_id: str) -> Welds:
    plan = get_history(database, turbine_id).at(now()).setup.plan
    welds = plan.locations[plan.node_count :]
    return Welds(
        turbine=turbine_id,
        welds=[FatigueDetail.model_validate(weld, from_attributes=True) for weld in welds],
    )


def put_welds(
    service: Service,
    turbine_id: str,
    data: bytes,
    options: ReadOptions,
    actor: str,
    validity: Span | None,
) -> Welds:
    """Each period keeps the rest of its definition."""
    table, span = read_welds(data, options), validity or ALL_TIME
    with service.database.write() as connection:
        lock_definitions(connection)
        load_history(connection, turbine_id)
        timeline = load_timeline(connection, TURBINE, turbine_id)
        current = {
            start: load_revision(connection, TURBINE, turbine_id, revision_at(timeline, start))
            for start in sorted({*timeline, span.start, span.end} - {END})
        }
        if validity is None and len({each.fatigue.welds for each in current.values()}) > 1:
            raise ConflictError(
                "the welds have changed over time; give valid_from, or all_time=true to overwrite "
                "every period"
            )
        wanted = {
            start: table.put_into(turbine) if span.start <= start < span.end else turbine
            for start, turbine in current.items()
        }
        save_definitions(connection, TURBINE, turbine_id, wanted, span, actor)
    service.wake(ANALYSIS_QUEUE)
    saved = get_welds(service.database, turbine_id)
    return saved.model_copy(update={"ignored_columns": table.ignored_columns})
