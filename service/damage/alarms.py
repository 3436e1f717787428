"""What about a turbine deserves an operator's attention now."""

from typing import Literal

from pydantic import BaseModel

from models.fatigue import FatiguePlan
from service.damage.rollup import Accumulated
from service.foundation.changes import foundation_alarm
from service.records.stored import last_analysed
from service.rollups.scope import Scope

AlarmKind = Literal["damage", "failed", "rejected", "sensor", "foundation"]


class Alarm(BaseModel):
    kind: AlarmKind
    detail: str


def alarms_in(scope: Scope, plan: FatiguePlan, total: Accumulated) -> list[Alarm]:
    alarms = []
    use, z_m = max(
        (float(damage.max()) * spot.design_fatigue_factor, spot.z_m)
        for spot, damage in zip(plan.spots, total.tally.damage, strict=True)
    )
    if use >= 1:
        alarms.append(Alarm(kind="damage", detail=f"The allowed damage is used up at {z_m:g} m"))
    if total.counts.failed:
        detail = f"Records that could not be analysed: {total.counts.failed}"
        alarms.append(Alarm(kind="failed", detail=detail))
    newest = last_analysed(scope.connection, scope.history.id)
    if newest and newest.status == "rejected":
        detail = f"The newest record was rejected: {newest.reason}"
        alarms.append(Alarm(kind="rejected", detail=detail))
    elif newest and newest.findings.excluded_channels:
        channels = ", ".join(newest.findings.excluded_channels)
        alarms.append(Alarm(kind="sensor", detail=f"Left out of the newest record: {channels}"))
    if change := foundation_alarm(scope):
        alarms.append(Alarm(kind="foundation", detail=change))
    return alarms
