"""The lifetime summary as a roll-up of records and SCADA."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from sqlalchemy import select

from models.conditions import State
from models.fatigue import FatiguePlan, in_layout_of
from models.lifetime import CountedRecords, Intervals, LifetimeSummary, merge_summaries, summarise
from models.lifetime.bins import state_row
from models.lifetime.summary import EQUIVALENTS
from service.records.stored import last_received, starting_in
from service.rollups.scope import Rollup, Scope
from service.rollups.tree import Level, Node
from service.storage.tables import scada
from service.times import ALL_TIME, Span, now


def lifetime_rollup(scope: Scope) -> Rollup[LifetimeSummary]:
    """Named after the layout, because no reprocessing touches a day that holds only SCADA."""
    name = f"lifetime-3-{_plan(scope).layout_key}"
    return Rollup(name, _summarise, _merge, LifetimeSummary.to_bytes, LifetimeSummary.from_bytes)


def lifetime_summary(scope: Scope, span: Span = ALL_TIME) -> tuple[FatiguePlan, LifetimeSummary]:
    plan, rollup = _plan(scope), lifetime_rollup(scope)
    if span != ALL_TIME:
        return plan, scope.total(rollup, span)
    return plan, scope.total_split_at(rollup, _newest(scope, "month"))


def warm_lifetime(scope: Scope) -> None:
    """Refresh what lies before the newest record's day; that day will change again soon."""
    scope.refresh_before(lifetime_rollup(scope), _newest(scope, "day"))


def _newest(scope: Scope, level: Level) -> Node:
    """The day or month of the newest record, or failing that the present one."""
    return Node.containing(last_received(scope.connection, scope.history.id) or now(), level)


def _plan(scope: Scope) -> FatiguePlan:
    return scope.history.latest.setup.plan


def _merge(scope: Scope, parts: Sequence[LifetimeSummary]) -> LifetimeSummary:
    plan = _plan(scope)
    return merge_summaries(
        parts or [LifetimeSummary.empty(len(plan.spots), len(plan.azimuths_deg))]
    )


def _summarise(scope: Scope, span: Span) -> LifetimeSummary:
    plan, turbine_id = _plan(scope), scope.history.id
    done = [record for record in scope.records(span, with_tally=True) if record.status == "done"]
    tallies = [in_layout_of(plan, record.tally) for record in done]
    counted = CountedRecords(
        ids=[record.id for record in done],
        intervals=_intervals(
            [(r.start, r.duration_s, r.row.wind_speed_m_s, r.row.state) for r in done]
        ),
        damage=np.reshape(
            [tally.damage_short_term for tally in tallies],
            (len(done), len(plan.spots), len(plan.azimuths_deg)),
        ),
        equivalents=np.reshape(
            [[getattr(tally, name) for name in EQUIVALENTS] for tally in tallies],
            (len(done), len(EQUIVALENTS), len(plan.spots)),
        ),
    )
    query = select(scada.c.start, scada.c.duration_s, scada.c.wind_speed_m_s, scada.c.state)
    query = query.where(starting_in(scada, turbine_id, span)).order_by(scada.c.start)
    rows = [tuple(row) for row in scope.connection.execute(query)]
    return summarise(counted, _intervals(rows), plan.wohler_exponent)


def _intervals(rows: Sequence[tuple[datetime, float, float | None, State | None]]) -> Intervals:
    return Intervals(
        start_s=np.array([start.timestamp() for start, _, _, _ in rows]),
        duration_s=np.array([duration_s for _, duration_s, _, _ in rows], dtype=np.float64),
        wind_speed_m_s=np.array([wind for _, _, wind, _ in rows], dtype=np.float64),
        state_row=np.array([state_row(state) for _, _, _, state in rows], dtype=np.int64),
    )
