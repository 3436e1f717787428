"""Lasting changes of the soil's stiffness or of the first frequency.

Stiffness is compared in N/m, so it does not matter which revision a record was analysed with.
"""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.foundation import Level, find_shift, join_levels
from mudline.service.assessment.foundation.comparable_days import Stretches, comparable_days
from mudline.service.assessment.foundation.days import FoundationDay, days_in
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.times import ALL_TIME, BEGINNING, Span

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


def find_changes(stretches: Stretches) -> list[Change]:
    """One for each quantity that has been read on enough days."""
    changes = []
    for quantity, smallest in SMALLEST_CHANGE.items():
        parts = [levels_of(days, quantity) for days in stretches]
        if shift := find_shift(join_levels([list(part.values()) for part in parts]), smallest):
            starts = [start for part in parts for start in part]
            since = None if shift.first_day is None else starts[shift.first_day]
            changes.append(
                Change(quantity=quantity, ratio=shift.ratio, lasting=bool(since), since=since)
            )
    return changes


def changes_as_read(stretches: Stretches) -> list[Change]:
    """Without taking out any revision's step, which may hide a change of the same date."""
    return find_changes([[day for days in stretches for day in days]])


def change_began(changes: Sequence[Change]) -> datetime | None:
    """When the soil changed for good, or else the frequency."""
    return next((change.since for change in changes if change.since), None)


def steady_span(snapshot: Snapshot) -> Span:
    """The time on one soil: from its last dated revision up to a lasting change, if any."""
    revised = (
        later.span.start
        for earlier, later in pairwise(snapshot.history.periods)
        if earlier.setup.declared_model.soil != later.setup.declared_model.soil
    )
    start = max(revised, default=BEGINNING)
    began = change_began(find_changes(comparable_days(snapshot, ALL_TIME, days_in)))
    return Span(start, began) if began and began > start else Span(start)
