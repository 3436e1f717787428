"""The measured frequencies and damping over time, for each operating state apart."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.conditions import State
from mudline.models.foundation import RECENT_DAYS
from mudline.models.modal import ModeLabel, SoughtMode, sought_modes
from mudline.service.assessment.foundation.measured import FoundationInterval, last_records
from mudline.service.assessment.foundation.mode_levels import (
    MODES,
    ModeLevel,
    ModeLevels,
    levels_of_records,
    pool_levels,
)
from mudline.service.intake.records.stored import last_received
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.times import BEGINNING, Span

DAYS_LISTED = 366
_NO_YAW = (
    "Some records had no yaw and were taken to face north, which mixes their fore-aft and "
    "side-side modes."
)


class ModeFigures(BaseModel):
    """Medians. A scatter is one standard deviation of single records, if there are several."""

    state: State | None = Field(description="The operating state; null where it is not known")
    frequency_hz: float | None = Field(description="At mean sea level, where the tide is known")
    frequency_scatter_hz: float | None
    damping_ratio: float | None = Field(description="Of critical, with what the rotor adds")
    damping_scatter: float | None
    records: int


class ModeStep(ModeFigures):
    start: datetime
    label: ModeLabel


class MeasuredMode(ModeFigures):
    """The figures are those of the state with the most records, over the last five days."""

    label: ModeLabel
    direction: Literal["fore_aft", "side_side"]
    order: int
    model_frequency_hz: float = Field(description="With the rotor as a rigid body at rest")
    frequency_per_metre_of_tide_hz: float = Field(description="From the model")
    reason: str | None = Field(description="Why there is no frequency")
    by_state: list[ModeFigures]


class MeasuredModes(BaseModel):
    turbine: str
    modes: list[MeasuredMode]
    warnings: list[str]
    interval: FoundationInterval
    history: list[ModeStep] = Field(description="One entry for each step, mode and state")


def get_measured_modes(
    database: Database,
    turbine_id: str,
    span: Span,
    interval: FoundationInterval,
    state: State | None = None,
) -> MeasuredModes:
    with open_snapshot(database, turbine_id) as snapshot:
        return modes_in(snapshot, span, interval, state)


def modes_in(
    snapshot: Snapshot, span: Span, interval: FoundationInterval, state: State | None = None
) -> MeasuredModes:
    def wanted(summary: ModeLevels) -> list[ModeLevel]:
        return [level for level in summary.levels if state in (None, level.state)]

    setup = snapshot.history.latest.setup
    days = _steps(snapshot, _listed_days(snapshot, span), "day")
    if interval == "record":
        records = last_records(snapshot, span)
        steps = [(each.start, levels_of_records(snapshot, [each])) for each in records]
    else:
        steps = days if interval == "day" else _steps(snapshot, span, interval)
    by_label: dict[ModeLabel, list[list[ModeLevel]]] = defaultdict(list)
    for _, day in days:
        for label in {level.label for level in wanted(day)}:
            by_label[label].append([level for level in wanted(day) if level.label == label])
    reason = (
        "no record has shown it clearly: the sensors or the sample rate may miss it, "
        "or the rotor's harmonics and the blades' modes may cover it"
        if any(day.records for _, day in days)
        else "no record has been analysed in this time"
    )
    needs_yaw = any(each.frame == "tower" for each in setup.turbine.sensors)
    return MeasuredModes(
        turbine=snapshot.history.id,
        modes=[
            _present(mode, by_label[mode.label][-RECENT_DAYS:], reason)
            for mode in sought_modes(setup.model)
        ],
        warnings=[_NO_YAW] if needs_yaw and any(step.without_yaw for _, step in steps) else [],
        interval=interval,
        history=[
            ModeStep(start=start, label=level.label, **dict(_figures(level)))
            for start, step in steps
            for level in wanted(step)
        ],
    )


def _listed_days(snapshot: Snapshot, span: Span) -> Span:
    """Without a start, the year up to the newest record, so that age does not slow the answer."""
    if span.start > BEGINNING:
        return span
    newest = min(last_received(snapshot.connection, snapshot.history.id) or span.end, span.end)
    first_day = Node.containing(newest, "day").start - timedelta(days=DAYS_LISTED - 1)
    return span.within(Span(first_day))


def _steps(
    snapshot: Snapshot, span: Span, level: Literal["day", "month"]
) -> list[tuple[datetime, ModeLevels]]:
    return [(part.start, summary) for part, summary in snapshot.series(MODES, level, span)]


def _present(mode: SoughtMode, days: Iterable[Sequence[ModeLevel]], reason: str) -> MeasuredMode:
    levels = pool_levels(level for day in days for level in day)
    by_state = sorted(map(_figures, levels), key=lambda figures: -figures.records)
    nothing = dict.fromkeys(ModeFigures.model_fields) | {"records": 0}
    return MeasuredMode(
        **(dict(by_state[0]) if by_state else nothing),
        label=mode.label,
        direction="side_side" if mode.plane else "fore_aft",
        order=mode.order,
        model_frequency_hz=mode.frequency_hz,
        frequency_per_metre_of_tide_hz=mode.per_metre_of_tide * mode.frequency_hz,
        reason=None if by_state else reason,
        by_state=by_state,
    )


def _figures(level: ModeLevel) -> ModeFigures:
    frequency, damping = level.frequency_hz, level.damping_ratio
    return ModeFigures(
        state=level.state,
        frequency_hz=frequency.median,
        frequency_scatter_hz=frequency.standard_deviation,
        damping_ratio=damping.median if damping else None,
        damping_scatter=damping.standard_deviation if damping else None,
        records=frequency.count,
    )
