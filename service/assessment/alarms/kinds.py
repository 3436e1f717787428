"""The kinds of alarm. A new one needs a check in this package, a line here and one in the docs."""

from mudline.models.errors import InvalidInputError
from mudline.service.assessment.alarms.calibration_change import calibration_differs
from mudline.service.assessment.alarms.foundation_change import foundation_changed
from mudline.service.assessment.alarms.gauges import gauges_disagree
from mudline.service.assessment.alarms.life import life_is_short, life_is_used_up
from mudline.service.assessment.alarms.record_faults import (
    records_failed,
    records_rejected,
    sensors_left_out,
)
from mudline.service.assessment.alarms.silence import turbine_is_silent
from mudline.service.assessment.alarms.situation import AlarmKind

# In the order in which a turbine's alarms are listed.
ALARM_KINDS = (
    AlarmKind("damage", life_is_used_up),
    AlarmKind("life", life_is_short),
    AlarmKind("foundation", foundation_changed),
    AlarmKind("calibration", calibration_differs, closes_while_pending=True),
    AlarmKind("gauge", gauges_disagree),
    AlarmKind("failed", records_failed),
    AlarmKind("rejected", records_rejected),
    AlarmKind("sensor", sensors_left_out),
    AlarmKind("silence", turbine_is_silent, closes_while_pending=True),
)
KIND_NAMES = tuple(kind.name for kind in ALARM_KINDS)


def check_kind(name: str) -> str:
    if name not in KIND_NAMES:
        raise InvalidInputError(f"no alarm has the kind {name!r}; use {', '.join(KIND_NAMES)}")
    return name
