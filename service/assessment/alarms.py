"""What about a turbine deserves an operator's attention now."""

from typing import Literal

from pydantic import BaseModel

from mudline.models.fatigue import FatiguePlan
from mudline.service.assessment.damage.accumulation import Accumulated
from mudline.service.assessment.foundation.lasting_changes import foundation_alarm
from mudline.service.loads.analysed_records import last_analysed
from mudline.service.loads.snapshot import Snapshot

AlarmKind = Literal["damage", "failed", "rejected", "sensor", "foundation"]


class Alarm(BaseModel):
    kind: AlarmKind
    detail: str


def alarms_in(snapshot: Snapshot, plan: FatiguePlan, total: Accumulated) -> list[Alarm]:
    alarms = []
    use, z_m = max(
        (float(damage.max()) * location.design_fatigue_factor, location.z_m)
        for location, damage in zip(plan.locations, total.tally.damage, strict=True)
    )
    if use >= 1:
        alarms.append(Alarm(kind="damage", detail=f"The allowed damage is used up at {z_m:g} m"))
    if total.counts.failed:
        detail = f"Records that could not be analysed: {total.counts.failed}"
        alarms.append(Alarm(kind="failed", detail=detail))
    newest = last_analysed(snapshot.connection, snapshot.history.id)
    if newest and newest.status == "rejected":
        detail = f"The newest record was rejected: {newest.reason}"
        alarms.append(Alarm(kind="rejected", detail=detail))
    elif newest and newest.findings.excluded_channels:
        channels = ", ".join(newest.findings.excluded_channels)
        alarms.append(Alarm(kind="sensor", detail=f"Left out of the newest record: {channels}"))
    if change := foundation_alarm(snapshot):
        alarms.append(Alarm(kind="foundation", detail=change))
    return alarms
