"""The foundation as measured, now and over time."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy import select

from mudline.models.foundation import (
    RECENT_DAYS,
    Level,
    pool,
    soil_blindness,
    soil_stiffness_n_per_m,
)
from mudline.models.structure import assemble, natural_modes
from mudline.service.assessment.foundation.comparable_days import comparable_days
from mudline.service.assessment.foundation.days import (
    FoundationDay,
    days_in,
    first_and_last_days_in,
    summarise_readings,
    trusted_reading,
)
from mudline.service.assessment.foundation.lasting_changes import (
    Change,
    change_began,
    find_changes,
    levels_of,
)
from mudline.service.intake.records.stored import starting_in
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import ALL_TIME, Span

FoundationInterval = Literal["record", "day", "month"]

MAX_RECORDS_LISTED = 1008
# Noise and the sensors' errors scatter a day's soil factors by about a third of this.
_TIDAL_SCATTER = 0.15


class FoundationLevels(BaseModel):
    """Medians. A scatter is one standard deviation of single records, if there are several."""

    soil_factor: float | None = Field(description="Measured stiffness over the present model's")
    soil_factor_scatter: float | None
    records: int = Field(description="Those behind the soil factor")
    first_frequency_hz: float | None
    first_frequency_scatter_hz: float | None
    reason: str | None = Field(description="Why there is no soil factor")


class FoundationStep(FoundationLevels):
    start: datetime


class Foundation(FoundationLevels):
    """The levels are those of the last five days with readings."""

    turbine: str
    model: str
    model_revision: int
    model_first_frequency_hz: float = Field(description="Side-side, as is the measured one")
    lasting_change: bool
    changes: list[Change] = Field(
        description="Since the soil's last dated revision; empty with under six days of readings"
    )
    warnings: list[str] = []
    interval: FoundationInterval
    history: list[FoundationStep]


def get_foundation(
    database: Database, turbine_id: str, span: Span, interval: FoundationInterval
) -> Foundation:
    with open_snapshot(database, turbine_id) as snapshot:
        return foundation_in(snapshot, span, interval)


def foundation_in(
    snapshot: Snapshot, span: Span = ALL_TIME, interval: FoundationInterval = "day"
) -> Foundation:
    latest = snapshot.history.latest
    modelled_n_per_m = soil_stiffness_n_per_m(latest.setup.model)
    days = days_in(snapshot, span)
    stretches = comparable_days(
        snapshot, span, lambda _, part: days if part == span else days_in(snapshot, part)
    )
    changes = find_changes(stretches)
    began = change_began(changes) or span.start
    recent = [day for day in stretches[-1] if day.start >= began] or days
    present = _levels(recent, modelled_n_per_m, last=RECENT_DAYS)
    if present.soil_factor is None:
        blindness = soil_blindness(latest.setup.model, latest.setup.turbine.sensors)
        present.reason = blindness or present.reason or "no record has been analysed in this time"
    if interval == "record":
        steps = [
            (record.start, [summarise_readings(record.start, [reading])])
            for record in last_records(snapshot, span)
            if (reading := trusted_reading(snapshot, record))
        ]
    else:
        groups = groupby(days, lambda day: Node.containing(day.start, interval).start)
        steps = [(start, list(group)) for start, group in groups]
    modes = natural_modes(assemble(latest.setup.model))
    return Foundation(
        **dict(present),
        turbine=snapshot.history.id,
        model=latest.revisions.model_name,
        model_revision=latest.revisions.model_revision,
        model_first_frequency_hz=next((m for m in modes if m.kind == "SS"), modes[0]).frequency_hz,
        lasting_change=any(change.lasting for change in changes),
        changes=changes,
        warnings=list(_warnings(recent)),
        interval=interval,
        history=[
            FoundationStep(start=start, **dict(_levels(group, modelled_n_per_m, len(group))))
            for start, group in steps
        ],
    )


def present_soil_factor(snapshot: Snapshot) -> float | None:
    """That of `foundation_in`, at a fixed cost unless the day of a change must be found."""
    stretches = comparable_days(snapshot, ALL_TIME, first_and_last_days_in)
    if not stretches[-1] or any(change.lasting for change in find_changes(stretches)):
        return foundation_in(snapshot, interval="month").soil_factor
    modelled_n_per_m = soil_stiffness_n_per_m(snapshot.history.latest.setup.model)
    return _levels(stretches[-1], modelled_n_per_m, last=RECENT_DAYS).soil_factor


def _warnings(days: Sequence[FoundationDay]) -> Iterator[str]:
    levels = levels_of(days, "soil_stiffness")
    if not levels:
        return
    if days[-1].start - max(levels) > timedelta(days=RECENT_DAYS):
        yield f"The soil factor was last read on {max(levels):%Y-%m-%d}: {days[-1].reason}."
    if (level := pool(list(levels.values())[-RECENT_DAYS:])) and level.scatter > _TIDAL_SCATTER:
        yield (
            f"Single records scatter by {level.scatter:.0%}, as they do when the tide is not "
            "known. With water_level_m in the SCADA data, a change shows sooner and more surely."
        )


def _levels(days: Sequence[FoundationDay], modelled_n_per_m: float, last: int) -> FoundationLevels:
    stiffness = pool(list(levels_of(days, "soil_stiffness").values())[-last:])
    frequency = pool(list(levels_of(days, "first_frequency").values())[-last:])
    factor = stiffness.median / modelled_n_per_m if stiffness and modelled_n_per_m else None
    frequency_hz = frequency.median if frequency else None
    return FoundationLevels(
        soil_factor=factor,
        soil_factor_scatter=_scatter(stiffness, factor),
        records=stiffness.count if stiffness else 0,
        first_frequency_hz=frequency_hz,
        first_frequency_scatter_hz=_scatter(frequency, frequency_hz),
        reason=days[-1].reason if days and factor is None else None,
    )


def _scatter(level: Level | None, value: float | None) -> float | None:
    return level.scatter * value if level and value and level.count > 1 else None


def last_records(snapshot: Snapshot, span: Span) -> list[AnalysedRecord]:
    """The newest counted records, as many as a history lists, in time order."""
    query = (
        select(records)
        .where(starting_in(records, snapshot.history.id, span), records.c.status == "done")
        .order_by(records.c.start.desc())
        .limit(MAX_RECORDS_LISTED)
    )
    rows = snapshot.connection.execute(query).all()
    return [AnalysedRecord.from_row(row) for row in reversed(rows)]
