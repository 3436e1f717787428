"""Which days' readings belong to one comparison, given the turbine's dated revisions.

Only a revision of the soil starts a new comparison: that is how an operator accepts a change.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from mudline.models.foundation import RECENT_DAYS, pool, read_soil_alike, soil_stiffness_n_per_m
from mudline.models.modal import sought_modes
from mudline.service.assessment.foundation.days import FoundationDay
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine_history import Period
from mudline.service.intake.records.stored import last_received
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.times import Span

# The days in time order, cut wherever a revision may have shifted the readings.
Stretches = Sequence[Sequence[FoundationDay]]
DayReader = Callable[[Snapshot, Span], list[FoundationDay]]

# A smaller revision of the soil counts only if it leaves the model this near to the readings.
_LEAST_SOIL_REVISION = 0.05
# Moving a frequency of the model by this share shifts the soil's reading by about 5 %.
_LEAST_FREQUENCY_REVISION = 0.003


def comparable_days(snapshot: Snapshot, span: Span, read: DayReader) -> Stretches:
    """A revision that no record has reached does not count, or planning one would end an alarm."""
    newest = last_received(snapshot.connection, snapshot.history.id) or span.start
    starts = [span.start]
    for earlier, later in pairwise(snapshot.history.periods):
        start = later.span.start
        if not span.start < start < span.end or start > newest:
            continue
        if _accepts_the_soil(snapshot, earlier, later, read):
            starts = [start]
        elif _shifts_the_readings(earlier.setup, later.setup):
            starts.append(start)
    return [read(snapshot, Span(*ends)) for ends in pairwise([*starts, span.end])]


def _accepts_the_soil(snapshot: Snapshot, earlier: Period, later: Period, read: DayReader) -> bool:
    before, after = earlier.setup.declared_model, later.setup.declared_model
    if before.soil == after.soil:
        return False
    stiffness_n_per_m = soil_stiffness_n_per_m(after)
    if not _are_near(soil_stiffness_n_per_m(before), stiffness_n_per_m):
        return True
    days = [day.stiffness_n_per_m for day in read(snapshot, later.span) if day.stiffness_n_per_m]
    measured = pool(days[:RECENT_DAYS])
    return measured is not None and _are_near(measured.median, stiffness_n_per_m)


def _are_near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_LEAST_SOIL_REVISION)


def _shifts_the_readings(earlier: Setup, later: Setup) -> bool:
    """Gains and headings do not count, since their errors are fitted along with the soil."""
    if not read_soil_alike(earlier.turbine.sensors, later.turbine.sensors):
        return True
    before, after = earlier.model, later.model
    if after.model_copy(update={"soil": before.soil}) == before:
        return False
    return not all(
        math.isclose(one.frequency_hz, other.frequency_hz, rel_tol=_LEAST_FREQUENCY_REVISION)
        for one, other in zip(sought_modes(before), sought_modes(after), strict=False)
    )
