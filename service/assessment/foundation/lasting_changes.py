"""Lasting changes of the soil's stiffness or of the first frequency."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.foundation import Level, find_shift
from mudline.service.assessment.foundation.days import FOUNDATION, FoundationDay, days_in
from mudline.service.intake.records.stored import last_received
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.times import ALL_TIME, Span

Quantity = Literal["soil_stiffness", "first_frequency"]

# Locking or turning the rotor alone moves the frequency by about 2 %.
SMALLEST_CHANGE: dict[Quantity, float] = {"soil_stiffness": 0.10, "first_frequency": 0.03}


class Change(BaseModel):
    quantity: Quantity
    ratio: float = Field(description="The last days' level over the first days'")
    lasting: bool
    since: datetime | None = Field(description="The day on which a lasting change began")


def levels_of(days: Sequence[FoundationDay], quantity: Quantity) -> dict[datetime, Level]:
    soil = quantity == "soil_stiffness"
    levels = {day.start: day.stiffness_n_per_m if soil else day.frequency_hz for day in days}
    return {start: level for start, level in levels.items() if level}


def comparable_span(snapshot: Snapshot, span: Span) -> Span:
    """The last part of `span` with one model and one set of sensors.

    A change that no record has reached yet does not count, or planning one would end an alarm.
    """
    newest = last_received(snapshot.connection, snapshot.history.id) or span.end
    periods = [
        period
        for period in snapshot.history.periods
        if period.span.start < span.end and period.span.start <= newest
    ]
    start = span.start
    for earlier, later in pairwise(periods):
        before, after = earlier.setup, later.setup
        if (before.model, before.turbine.sensors) != (after.model, after.turbine.sensors):
            start = max(start, later.span.start)
    return Span(start, span.end)


def find_changes(days: Sequence[FoundationDay]) -> list[Change]:
    """One for each quantity that has been read on enough days."""
    changes = []
    for quantity, smallest in SMALLEST_CHANGE.items():
        levels = levels_of(days, quantity)
        if shift := find_shift(list(levels.values()), smallest):
            since = None if shift.first_day is None else list(levels)[shift.first_day]
            changes.append(
                Change(quantity=quantity, ratio=shift.ratio, lasting=bool(since), since=since)
            )
    return changes


def foundation_alarm(snapshot: Snapshot) -> str | None:
    """What to tell the operator, if the foundation has changed for good."""
    days = snapshot.total(FOUNDATION, comparable_span(snapshot, ALL_TIME)).days
    parts = [
        f"{change.quantity.replace('_', ' ')} {change.ratio - 1:+.0%}"
        for change in find_changes(days)
        if change.lasting
    ]
    return f"Lasting change of the foundation: {', '.join(parts)}" if parts else None


def steady_span(snapshot: Snapshot) -> Span:
    """The time on one soil: from its last dated revision up to a lasting change, if any."""
    periods = snapshot.history.periods
    revised = (
        b.span.start
        for a, b in pairwise(periods)
        if a.setup.declared_model.soil != b.setup.declared_model.soil
    )
    span = Span(max(revised, default=ALL_TIME.start))
    changes = find_changes(days_in(snapshot, span))
    return Span(span.start, min((each.since for each in changes if each.since), default=span.end))
