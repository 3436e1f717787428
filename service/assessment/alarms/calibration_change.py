"""The alarm for a calibration that would change the damage, and has not been adopted."""

from collections.abc import Iterator

from mudline.service.assessment.alarms.situation import Finding, Situation
from mudline.service.assessment.calibration.calibration_store import LATEST, find_row, view_of

_LARGEST_QUIET_CHANGE = 0.10
# An open alarm closes below this, so that two calibrations near the limit do not make it flap.
_ENDS_BELOW = 0.08


def calibration_differs(situation: Situation) -> Iterator[Finding]:
    history = situation.snapshot.history
    row = find_row(situation.snapshot.connection, history, LATEST)
    if row is None:
        return
    calibration = view_of(row, history)
    change, newest = calibration.critical_damage_change, calibration.last_record
    if calibration.adopted or change is None or newest is None:
        return
    # Once the definitions have changed, the figure compares with results that are gone.
    if history.at(newest).fingerprint != row.compared_with:
        return
    if abs(change) > (_ENDS_BELOW if situation.is_open() else _LARGEST_QUIET_CHANGE):
        yield Finding(
            "The turbine differs from its definition: adopting calibration "
            f"{calibration.id} would {'raise' if change > 0 else 'lower'} the critical damage by "
            f"{abs(change) * 100:,.0f} %"
        )
