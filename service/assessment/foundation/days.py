"""Each day's foundation readings, as a roll-up.

Stiffness is kept in N/m and not as a factor, so that it outlives a change of the model's soil.
"""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel

from mudline.models.expansion import Sensor
from mudline.models.foundation import FoundationReading, Level, level_of, read_soil_alike
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.loads.record_results import Findings
from mudline.service.loads.snapshot import Snapshot, json_rollup
from mudline.service.runtime.times import Span

# A month stays whole. Of a longer time, the alarm needs only each quantity's first and last days.
_DAYS_KEPT_AT_EACH_END = 31
_DOUBTFUL = "the record is degraded or suspect, which would shift the reading"


class FoundationDay(BaseModel):
    """`reason` says why the day's last record without a stiffness has none."""

    start: datetime
    stiffness_n_per_m: Level | None
    frequency_hz: Level | None
    reason: str | None


class FoundationDays(BaseModel):
    days: list[FoundationDay] = []


def trusted_reading(snapshot: Snapshot, record: AnalysedRecord) -> FoundationReading | None:
    sensors = snapshot.history.at(record.start).setup.turbine.sensors
    return trusted_findings(record.findings, sensors) if record.status == "done" else None


def trusted_findings(findings: Findings, sensors: tuple[Sensor, ...]) -> FoundationReading | None:
    """Other sensors, or faulty ones, give another level, and that must not look like scour."""
    if (reading := findings.foundation) is None:
        return None
    gauges = {check.channel for check in findings.references}
    # Directions turned alike at every level leave the shapes, and so the soil, as they are. And a
    # disagreement that no channel is blamed for may be the scour itself, so the fit judges it.
    kept = any(
        flag.action == "kept"
        and flag.channel not in gauges
        and flag.kind != "swapped_axes"
        and (flag.kind, flag.channel) != ("disagreement", None)
        for flag in findings.flags
    )
    working = tuple(each for each in sensors if each.channel not in findings.excluded_channels)
    if kept or not read_soil_alike(working, sensors):
        return FoundationReading(first_frequency_hz=reading.first_frequency_hz, reason=_DOUBTFUL)
    return reading


def summarise_readings(start: datetime, readings: Sequence[FoundationReading]) -> FoundationDay:
    stiffnesses = [each.soil_stiffness_n_per_m for each in readings]
    frequencies = [each.first_frequency_hz for each in readings]
    return FoundationDay(
        start=start,
        stiffness_n_per_m=level_of([value for value in stiffnesses if value]),
        frequency_hz=level_of([value for value in frequencies if value]),
        reason=next((each.reason for each in reversed(readings) if each.reason), None),
    )


def _summarise(snapshot: Snapshot, span: Span) -> FoundationDays:
    readings = [
        reading
        for record in snapshot.records(span)
        if (reading := trusted_reading(snapshot, record))
    ]
    return FoundationDays(days=[summarise_readings(span.start, readings)] if readings else [])


def _merge(_: Snapshot, parts: Sequence[FoundationDays]) -> FoundationDays:
    days = [day for part in parts for day in part.days]
    if len(days) > 2 * _DAYS_KEPT_AT_EACH_END:
        kept = _ends([day.start for day in days if day.stiffness_n_per_m])
        kept |= _ends([day.start for day in days if day.frequency_hz])
        days = [day for day in days if day.start in kept]
    return FoundationDays(days=days)


def _ends(starts: Sequence[datetime]) -> set[datetime]:
    return {*starts[:_DAYS_KEPT_AT_EACH_END], *starts[-_DAYS_KEPT_AT_EACH_END:]}


FOUNDATION = json_rollup("foundation-5", FoundationDays, _summarise, _merge)


def days_in(snapshot: Snapshot, span: Span) -> list[FoundationDay]:
    """Every day with readings, from one stored summary per month."""
    return [day for _, month in snapshot.series(FOUNDATION, "month", span) for day in month.days]


def first_and_last_days_in(snapshot: Snapshot, span: Span) -> list[FoundationDay]:
    """Enough to tell whether there is a change, though not when it began, at a fixed cost."""
    return snapshot.total(FOUNDATION, span).days
