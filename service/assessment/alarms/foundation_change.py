"""The alarm for a lasting change of the foundation."""

from collections.abc import Iterator

from mudline.service.assessment.alarms.situation import Finding, Situation
from mudline.service.assessment.foundation.lasting_changes import foundation_alarm


def foundation_changed(situation: Situation) -> Iterator[Finding]:
    if detail := foundation_alarm(situation.snapshot):
        yield Finding(detail)
