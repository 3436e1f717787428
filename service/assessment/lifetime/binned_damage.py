"""The lifetime summary as a roll-up of records and SCADA."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from sqlalchemy import select

from mudline.models.fatigue import FatiguePlan, in_layout_of
from mudline.models.lifetime import (
    CountedRecords,
    Intervals,
    LifetimeSummary,
    merge_summaries,
    summarise,
)
from mudline.models.lifetime.bins import state_row
from mudline.models.lifetime.summary import EQUIVALENTS
from mudline.service.intake.records.stored import last_received, starting_in
from mudline.service.loads.farm.inference import from_leaders
from mudline.service.loads.farm.inferred_loads import inferred_summaries
from mudline.service.loads.snapshot import Rollup, Snapshot
from mudline.service.runtime.rollup_tree import Level, Node
from mudline.service.runtime.tables import scada
from mudline.service.runtime.times import ALL_TIME, Span, now

_conditions_of = attrgetter("wind_speed_m_s", "state", "hs_m", "tp_s")


def lifetime_rollup(snapshot: Snapshot) -> Rollup[LifetimeSummary]:
    """Named after the layout, because no reprocessing touches a day that holds only SCADA."""
    name = f"lifetime-4-{_plan(snapshot).layout_key}"
    summarise_span = _summarise
    if not snapshot.history.has_sensors:
        name, summarise_span = f"{name}-{from_leaders(snapshot).digest}", _summarise_inferred
    return Rollup(
        name, summarise_span, _merge, LifetimeSummary.to_bytes, LifetimeSummary.from_bytes
    )


def lifetime_summary(
    snapshot: Snapshot, span: Span = ALL_TIME
) -> tuple[FatiguePlan, LifetimeSummary]:
    plan, rollup = _plan(snapshot), lifetime_rollup(snapshot)
    if span != ALL_TIME:
        return plan, snapshot.total(rollup, span)
    return plan, snapshot.total_split_at(rollup, _newest(snapshot, "month"))


def warm_lifetime(snapshot: Snapshot) -> None:
    """Refresh what lies before the newest record's day; that day will change again soon."""
    unsettled = _newest(snapshot, "day" if snapshot.history.has_sensors else "month")
    snapshot.refresh_before(lifetime_rollup(snapshot), unsettled)


def _newest(snapshot: Snapshot, level: Level) -> Node:
    """The day or month of the newest record, or failing that the present one."""
    return Node.containing(last_received(snapshot.connection, snapshot.history.id) or now(), level)


def _plan(snapshot: Snapshot) -> FatiguePlan:
    return snapshot.history.latest.setup.plan


def _merge(snapshot: Snapshot, parts: Sequence[LifetimeSummary]) -> LifetimeSummary:
    plan = _plan(snapshot)
    return merge_summaries(
        parts or [LifetimeSummary.empty(len(plan.locations), len(plan.azimuths_deg))]
    )


def _summarise_inferred(snapshot: Snapshot, span: Span) -> LifetimeSummary:
    return _merge(snapshot, inferred_summaries(from_leaders(snapshot), span))


def _summarise(snapshot: Snapshot, span: Span) -> LifetimeSummary:
    plan, turbine_id = _plan(snapshot), snapshot.history.id
    done = snapshot.loads(span)
    tallies = [in_layout_of(plan, period.tally) for period in done]
    counted = CountedRecords(
        ids=[period.id for period in done],
        intervals=_intervals(
            [(p.span.start, p.tally.duration_s, *_conditions_of(p.conditions)) for p in done]
        ),
        damage=np.reshape(
            [tally.damage_short_term for tally in tallies],
            (len(done), len(plan.locations), len(plan.azimuths_deg)),
        ),
        equivalents=np.reshape(
            [[getattr(tally, name) for name in EQUIVALENTS] for tally in tallies],
            (len(done), len(EQUIVALENTS), len(plan.locations)),
        ),
    )
    query = select(scada.c.start, scada.c.duration_s, *_conditions_of(scada.c))
    query = query.where(starting_in(scada, turbine_id, span)).order_by(scada.c.start)
    rows = [tuple(row) for row in snapshot.connection.execute(query)]
    return summarise(counted, _intervals(rows), plan.wohler_exponent)


def _intervals(rows: Sequence[tuple[Any, ...]]) -> Intervals:
    starts, durations, winds, states, heights, periods = (
        zip(*rows, strict=True) if rows else [()] * 6
    )
    return Intervals(
        start_s=np.array([start.timestamp() for start in starts]),
        duration_s=np.array(durations, dtype=np.float64),
        wind_speed_m_s=np.array(winds, dtype=np.float64),
        state_row=np.array([state_row(state) for state in states], dtype=np.int64),
        hs_m=np.array(heights, dtype=np.float64),
        tp_s=np.array(periods, dtype=np.float64),
    )
