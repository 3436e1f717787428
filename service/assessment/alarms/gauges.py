"""The alarm for a reference gauge that disagrees with what is predicted for it."""

from collections.abc import Iterator
from statistics import median

from mudline.service.assessment.alarms.recent_records import recent_records
from mudline.service.assessment.alarms.situation import Finding, Situation

# The larger DEL over the smaller.
_OPENS_ABOVE = 1.2
_CLOSES_BELOW = 1.12
_FEWEST_RECORDS = 3
# In a calm, a gauge's own noise decides its DEL.
_SMALLEST_DEL_MICROSTRAIN = 3.0


def gauges_disagree(situation: Situation) -> Iterator[Finding]:
    sensors = situation.snapshot.history.at(situation.moment).setup.turbine.sensors
    channels = [sensor.channel for sensor in sensors if sensor.reference]
    recent = recent_records(situation) if channels else []
    checks = [check for record in recent for check in record.findings.references]
    for channel in channels:
        ratios = [
            check.measured_del_microstrain / check.predicted_del_microstrain
            for check in checks
            if check.channel == channel
            and check.predicted_del_microstrain > 0
            and max(check.predicted_del_microstrain, check.measured_del_microstrain)
            > _SMALLEST_DEL_MICROSTRAIN
        ]
        is_open = situation.is_open(channel)
        if len(ratios) < _FEWEST_RECORDS:
            if is_open:
                yield situation.open_alarms[channel]
            continue
        ratio, limit = median(ratios), _CLOSES_BELOW if is_open else _OPENS_ABOVE
        if not 1 / limit < ratio < limit:
            side, damage = ("above", "low") if ratio > 1 else ("below", "high")
            yield Finding(
                f"The reference gauge {channel} reads {abs(ratio - 1) * 100:.0f} % {side} its "
                f"prediction: either the gauge is wrong, or the damage is too {damage}",
                subject=channel,
            )
