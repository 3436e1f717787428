"""Each sensor's health over time, from the flags on its records."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.quality import FlagKind, QualityFlag
from mudline.service.assessment.damage.series import Interval
from mudline.service.definitions.turbine_history import Period
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.loads.snapshot import Snapshot, json_rollup, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.times import Span

SensorStatus = Literal["ok", "flagged", "faulty", "no_data"]


class Fault(BaseModel):
    start: datetime = Field(description="Of the record")
    flag: QualityFlag


class FaultCounts(BaseModel):
    """Numbers of records."""

    flagged: int = 0
    unusable: int = Field(0, description="Of those: it was left out, or caused the rejection")
    kinds: dict[FlagKind, int] = {}
    last_fault: Fault | None = None

    def followed_by(self, later: "FaultCounts") -> "FaultCounts":
        return FaultCounts(
            flagged=self.flagged + later.flagged,
            unusable=self.unusable + later.unusable,
            kinds=Counter(self.kinds) + Counter(later.kinds),
            last_fault=later.last_fault or self.last_fault,
        )


class SensorHealth(FaultCounts):
    channel: str
    status: SensorStatus = Field(description="In the last record")
    records: int
    usable_share: float | None


class HealthStep(BaseModel):
    """Channels with no fault in the step are not listed."""

    start: datetime
    end: datetime
    records: int
    flagged: dict[str, int]
    unusable: dict[str, int]


class HealthRow(BaseModel):
    start: datetime
    channel: str
    records: int
    flagged: int
    unusable: int


class Health(BaseModel):
    turbine: str
    records: int = Field(description="Those that were checked: counted or rejected")
    sensors: list[SensorHealth]
    whole_record: FaultCounts = Field(description="Faults that no one channel can be blamed for")
    interval: Interval
    series: list[HealthStep]

    def table(self) -> list[HealthRow]:
        return [
            HealthRow(
                start=step.start,
                channel=sensor.channel,
                records=step.records,
                flagged=step.flagged.get(sensor.channel, 0),
                unusable=step.unusable.get(sensor.channel, 0),
            )
            for step in self.series
            for sensor in self.sensors
        ]


class _FaultTotals(BaseModel):
    records: int = 0
    last: datetime | None = None
    checked: dict[str, int] = {}
    faults: dict[str, FaultCounts] = {}


# No channel can have this name.
_WHOLE_RECORD = ""


def get_health(database: Database, turbine_id: str, span: Span, interval: Interval) -> Health:
    with open_snapshot(database, turbine_id) as snapshot:
        total, history = snapshot.total(HEALTH, span), snapshot.history
        parts = list(snapshot.series(HEALTH, interval, span))
    channels = dict.fromkeys([*_channels(history.latest), *total.checked])
    last_checked = _channels(history.at(total.last)) if total.last else []
    return Health(
        turbine=turbine_id,
        records=total.records,
        sensors=[_sensor(total, channel, channel in last_checked) for channel in channels],
        whole_record=total.faults.get(_WHOLE_RECORD, FaultCounts()),
        interval=interval,
        series=[_step(period, part) for period, part in parts if part.records],
    )


def _channels(period: Period) -> list[str]:
    return [sensor.channel for sensor in period.setup.turbine.sensors]


def _sensor(total: _FaultTotals, channel: str, in_last_record: bool) -> SensorHealth:
    faults, records = total.faults.get(channel, FaultCounts()), total.checked.get(channel, 0)
    status: SensorStatus = "ok" if in_last_record else "no_data"
    if faults.last_fault and faults.last_fault.start == total.last:
        status = "faulty" if _is_unusable(faults.last_fault.flag) else "flagged"
    share = 1 - faults.unusable / records if records else None
    return SensorHealth(
        channel=channel, status=status, records=records, usable_share=share, **dict(faults)
    )


def _step(period: Span, part: _FaultTotals) -> HealthStep:
    faults = {name: each for name, each in part.faults.items() if name != _WHOLE_RECORD}
    return HealthStep(
        start=period.start,
        end=period.end,
        records=part.records,
        flagged={name: each.flagged for name, each in faults.items()},
        unusable={name: each.unusable for name, each in faults.items() if each.unusable},
    )


def _is_unusable(flag: QualityFlag) -> bool:
    return flag.action in ("excluded", "rejected")


def _of_record(snapshot: Snapshot, record: AnalysedRecord) -> _FaultTotals:
    flags: dict[str, list[QualityFlag]] = {}
    for flag in record.findings.flags:
        flags.setdefault(flag.channel or _WHOLE_RECORD, []).append(flag)
    faults = {
        channel: FaultCounts(
            flagged=1,
            unusable=int(any(map(_is_unusable, found))),
            kinds={flag.kind: 1 for flag in found},
            last_fault=Fault(start=record.start, flag=max(found, key=_is_unusable)),
        )
        for channel, found in flags.items()
    }
    # A record that waits to be reprocessed may name channels that have since been renamed.
    channels = [*_channels(snapshot.history.at(record.start)), *filter(None, faults)]
    return _FaultTotals(
        records=1, last=record.start, checked=dict.fromkeys(channels, 1), faults=faults
    )


def _summarise(snapshot: Snapshot, span: Span) -> _FaultTotals:
    records = snapshot.records(span)
    checked = [record for record in records if record.status in ("done", "rejected")]
    return _merge(snapshot, [_of_record(snapshot, record) for record in checked])


def _merge(_: Snapshot, parts: Sequence[_FaultTotals]) -> _FaultTotals:
    total, checked = _FaultTotals(), Counter[str]()
    for part in parts:
        total.records += part.records
        total.last = part.last or total.last
        checked.update(part.checked)
        for channel, faults in part.faults.items():
            total.faults[channel] = total.faults.get(channel, FaultCounts()).followed_by(faults)
    total.checked = dict(checked)
    return total


HEALTH = json_rollup("health-1", _FaultTotals, _summarise, _merge)
