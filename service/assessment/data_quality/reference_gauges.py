"""Reference strain gauges over time: the DELs predicted for them against those they measured."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.errors import InvalidInputError
from mudline.service.loads.record_results import ReferenceCheck
from mudline.service.loads.snapshot import Snapshot, json_rollup, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.times import Span

ReferenceInterval = Literal["record", "day", "month"]

MAX_STEPS = 5000


class _Sums(BaseModel):
    """Of one gauge at one Wöhler exponent m. The powers are Σ seconds·DEL^m, in microstrain."""

    channel: str
    wohler_exponent: float
    records: int = 0
    seconds: float = 0.0
    predicted_power: float = 0.0
    measured_power: float = 0.0
    log_ratios: float = 0.0
    squared_log_ratios: float = 0.0


class _GaugeTotals(BaseModel):
    gauges: list[_Sums] = []


class Agreement(BaseModel):
    """1 Hz DELs over the records, as duration-weighted power means."""

    channel: str
    wohler_exponent: float
    records: int
    predicted_del_microstrain: float
    measured_del_microstrain: float
    predicted_over_measured: float = Field(description="Below 1, the damage there is too low")
    scatter: float | None = Field(description="Standard deviation of the records' log ratios")


class AgreementStep(Agreement):
    start: datetime
    end: datetime


class References(BaseModel):
    turbine: str
    interval: ReferenceInterval
    del_reference_hz: float = Field(1, description="The rate of cycles that the DELs refer to")
    gauges: list[Agreement] = Field(description="Over the whole span")
    series: list[AgreementStep]


def get_references(
    database: Database, turbine_id: str, interval: ReferenceInterval, span: Span
) -> References:
    with open_snapshot(database, turbine_id) as snapshot:
        return _references(snapshot, interval, span)


def _references(snapshot: Snapshot, interval: ReferenceInterval, span: Span) -> References:
    total = snapshot.total(REFERENCES, span)
    series: list[AgreementStep] = []
    for period, summary in _steps(snapshot, interval, span) if total.gauges else ():
        series += [
            AgreementStep(start=period.start, end=period.end, **dict(_agreement(sums)))
            for sums in summary.gauges
        ]
        if len(series) > MAX_STEPS * len(total.gauges):
            raise InvalidInputError(
                f"the series has more than {MAX_STEPS} steps; narrow it with from and to, "
                "or choose a longer interval"
            )
    gauges = [_agreement(sums) for sums in total.gauges]
    return References(turbine=snapshot.history.id, interval=interval, gauges=gauges, series=series)


def _steps(
    snapshot: Snapshot, interval: ReferenceInterval, span: Span
) -> Iterable[tuple[Span, _GaugeTotals]]:
    if interval != "record":
        return snapshot.series(REFERENCES, interval, span)
    days = (day for day, summary in snapshot.series(REFERENCES, "day", span) if summary.gauges)
    return (step for day in days for step in _record_steps(snapshot, day))


def _record_steps(snapshot: Snapshot, span: Span) -> Iterable[tuple[Span, _GaugeTotals]]:
    for record in snapshot.records(span):
        if record.status == "done" and (exponent := record.findings.wohler_exponent):
            gauges = [
                _sums(check, exponent, record.duration_s)
                for check in record.findings.references
                if check.predicted_over_measured
            ]
            yield record.span, _GaugeTotals(gauges=gauges)


def _sums(check: ReferenceCheck, exponent: float, seconds: float) -> _Sums:
    log_ratio = math.log(check.predicted_del_microstrain / check.measured_del_microstrain)
    return _Sums(
        channel=check.channel,
        wohler_exponent=exponent,
        records=1,
        seconds=seconds,
        predicted_power=seconds * check.predicted_del_microstrain**exponent,
        measured_power=seconds * check.measured_del_microstrain**exponent,
        log_ratios=log_ratio,
        squared_log_ratios=log_ratio**2,
    )


def _summarise(snapshot: Snapshot, span: Span) -> _GaugeTotals:
    return _merge(snapshot, [summary for _, summary in _record_steps(snapshot, span)])


def _merge(_: Snapshot, parts: Sequence[_GaugeTotals]) -> _GaugeTotals:
    """DELs for different exponents cannot be averaged, so a gauge has one entry for each."""
    totals: dict[tuple[str, float], _Sums] = {}
    for sums in (sums for part in parts for sums in part.gauges):
        key = (sums.channel, sums.wohler_exponent)
        total = totals.setdefault(key, _Sums(channel=key[0], wohler_exponent=key[1]))
        total.records += sums.records
        total.seconds += sums.seconds
        total.predicted_power += sums.predicted_power
        total.measured_power += sums.measured_power
        total.log_ratios += sums.log_ratios
        total.squared_log_ratios += sums.squared_log_ratios
    return _GaugeTotals(
        gauges=[totals[key] for key in sorted(totals) if totals[key].measured_power]
    )


def _agreement(sums: _Sums) -> Agreement:
    predicted, measured = (
        (power / sums.seconds) ** (1 / sums.wohler_exponent)
        for power in (sums.predicted_power, sums.measured_power)
    )
    spread = max(sums.squared_log_ratios - sums.log_ratios**2 / sums.records, 0.0)
    return Agreement(
        channel=sums.channel,
        wohler_exponent=sums.wohler_exponent,
        records=sums.records,
        predicted_del_microstrain=predicted,
        measured_del_microstrain=measured,
        predicted_over_measured=predicted / measured,
        scatter=math.sqrt(spread / (sums.records - 1)) if sums.records > 1 else None,
    )


REFERENCES = json_rollup("references-1", _GaugeTotals, _summarise, _merge)
