"""The alarm for a lasting change of the foundation."""

import math
from collections.abc import Iterator

from mudline.service.assessment.alarms.situation import Finding, Situation
from mudline.service.assessment.foundation.comparable_days import comparable_days
from mudline.service.assessment.foundation.days import first_and_last_days_in
from mudline.service.assessment.foundation.lasting_changes import (
    SMALLEST_CHANGE,
    Change,
    changes_as_read,
    find_changes,
    levels_of,
)
from mudline.service.runtime.times import ALL_TIME

# An open alarm stays open down to this share of the change that opens one.
_CLOSES_BELOW = 0.5


def foundation_changed(situation: Situation) -> Iterator[Finding]:
    stretches = comparable_days(situation.snapshot, ALL_TIME, first_and_last_days_in)
    changes = find_changes(stretches)
    for quantity in SMALLEST_CHANGE:
        subject = quantity.replace("_", " ")
        if standing := situation.open_alarms.get(subject):
            reasons = [each for each in changes + changes_as_read(stretches) if _persists(each)]
        else:
            reasons = [each for each in changes if each.lasting]
        if change := next((each for each in reasons if each.quantity == quantity), None):
            detail = f"Lasting change of the foundation: {subject} {change.ratio - 1:+.0%}"
            yield Finding(detail, subject)
        elif standing and not any(levels_of(days, quantity) for days in stretches):
            # Losing the readings, as by taking a sensor away, does not mend the foundation.
            yield standing


def _persists(change: Change) -> bool:
    smallest = math.log1p(SMALLEST_CHANGE[change.quantity])
    return abs(math.log(change.ratio)) > _CLOSES_BELOW * smallest
