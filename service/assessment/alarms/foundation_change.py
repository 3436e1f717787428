"""The alarm for a lasting change of the foundation."""

import math
from collections.abc import Iterator

from mudline.service.assessment.alarms.situation import Finding, Situation
from mudline.service.assessment.foundation.comparable_days import comparable_days
from mudline.service.assessment.foundation.days import first_and_last_days_in
from mudline.service.assessment.foundation.lasting_changes import (
    SMALLEST_CHANGE,
    find_changes,
    levels_of,
)
from mudline.service.runtime.times import ALL_TIME

# An open alarm stays open down to this share of the change that opens one.
_CLOSES_BELOW = 0.5


def foundation_changed(situation: Situation) -> Iterator[Finding]:
    stretches = comparable_days(situation.snapshot, ALL_TIME, first_and_last_days_in)
    changes = {change.quantity: change for change in find_changes(stretches)}
    for quantity, smallest in SMALLEST_CHANGE.items():
        subject, change = quantity.replace("_", " "), changes.get(quantity)
        is_open = situation.is_open(subject)
        if change is None:
            # Losing the readings, as by taking a sensor away, does not mend the foundation.
            if is_open and not any(levels_of(days, quantity) for days in stretches):
                yield situation.open_alarms[subject]
        elif change.lasting or (
            is_open and abs(math.log(change.ratio)) > _CLOSES_BELOW * math.log1p(smallest)
        ):
            detail = f"Lasting change of the foundation: {subject} {change.ratio - 1:+.0%}"
            yield Finding(detail, subject)
