"""Inferred loads as roll-ups. A month is inferred at once, in place of a job for each interval."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from typing import Literal

import numpy as np
from pydantic import BaseModel

from mudline.models.arrays import IntArray
from mudline.models.farm.completion import as_estimated, count_missing_thrust
from mudline.models.farm.counting import Counted, Counter
from mudline.models.farm.evidence import Evidence
from mudline.models.farm.exposure import Exposure
from mudline.models.farm.lesson import Lesson
from mudline.models.farm.summarising import lifetime_groups, summarise_inferred
from mudline.models.fatigue import FatiguePlan, Tally
from mudline.models.fatigue.dated import join_dated
from mudline.models.lifetime import LifetimeSummary
from mudline.service.definitions.setup import Setup
from mudline.service.loads.farm.exposures import record_exposure, scada_exposure, signed_records
from mudline.service.loads.farm.inference import Inference, lacks_thrust
from mudline.service.loads.snapshot import Rollup, Snapshot
from mudline.service.runtime.times import Span

# All the time that SCADA describes; the part of it that records cover; and what sensors that miss
# the thrust leave out of their records.
Part = Literal["scada", "covered", "thrust"]

_SIZES = struct.Struct("<II")
_counter = lru_cache(maxsize=16)(Counter.build)


class Intervals(BaseModel):
    """`first` and `last` are the starts of inferred intervals."""

    without_wind: int = 0
    without_yaw: int = 0
    first: datetime | None = None
    last: datetime | None = None


@dataclass(frozen=True)
class Inferred:
    tally: Tally
    evidence: Evidence
    intervals: Intervals


def inferred_rollup(inference: Inference, part: Part) -> Rollup[Inferred]:
    def summarise(snapshot: Snapshot, span: Span) -> Inferred:
        return merge_inferred(snapshot, list(_PARTS[part](inference, span)))

    name = f"inferred-{part}-1-{inference.digest}"
    return Rollup(name, summarise, merge_inferred, _encode, _decode, leaf="month")


def inferred_summaries(inference: Inference, span: Span) -> list[LifetimeSummary]:
    """For the forecast of a turbine with no sensors, within one month."""
    if span not in _summaries(inference):
        list(_of_scada(inference, span))
    return _summaries(inference)[span]


def merge_inferred(snapshot: Snapshot, parts: Sequence[Inferred]) -> Inferred:
    history, each = snapshot.history, [part.intervals for part in parts]
    intervals = Intervals(
        without_wind=sum(part.without_wind for part in each),
        without_yaw=sum(part.without_yaw for part in each),
        first=min((part.first for part in each if part.first), default=None),
        last=max((part.last for part in each if part.last), default=None),
    )

    def plan_of(some: Intervals) -> FatiguePlan:
        return (history.at(some.last) if some.last else history.latest).setup.plan

    plan = plan_of(intervals)
    sums = sum((part.evidence.sums for part in parts), Evidence.empty(len(plan.locations)).sums)
    tallies = [(plan_of(part.intervals), part.tally) for part in parts if part.tally.records]
    joined = join_dated(plan, tallies)
    # The extremes at the two ends close no cycle, so a few like intervals would fall short.
    np.maximum(joined.damage, joined.damage_short_term, out=joined.damage)
    return Inferred(joined, Evidence(sums), intervals)


def _summaries(inference: Inference) -> dict[Span, list[LifetimeSummary]]:
    """Made along with the damage, which saves reading and counting the month twice."""
    return inference.snapshot.once("inferred-summaries", dict)


def _of_scada(inference: Inference, span: Span) -> Iterator[Inferred]:
    snapshot = inference.snapshot
    exposure = scada_exposure(snapshot.connection, snapshot.history.id, span)
    summaries = _summaries(inference)[span] = []
    yield _left_out(snapshot, exposure)
    for lesson, setup, rows in _by_period(inference, exposure):
        part = _turned(exposure[rows], setup)
        groups = lifetime_groups(part)
        counted = _counter(lesson.loads, setup.model, setup.plan).count(part, groups)
        if not snapshot.history.has_sensors:
            summaries.append(summarise_inferred(part, groups, counted, setup.plan))
        yield _inferred(lesson, part, counted)


def _of_covered(inference: Inference, span: Span) -> Iterator[Inferred]:
    connection, turbine_id = inference.snapshot.connection, inference.snapshot.history.id
    recorded = record_exposure(connection, turbine_id, span)
    if len(recorded):
        exposure = scada_exposure(connection, turbine_id, span).covered_by(recorded)
        for lesson, setup, rows in _by_period(inference, exposure):
            part = _turned(exposure[rows], setup)
            yield _inferred(
                lesson, part, _counter(lesson.loads, setup.model, setup.plan).count(part)
            )


def _of_thrust(inference: Inference, span: Span) -> Iterator[Inferred]:
    snapshot = inference.snapshot
    exposure, signatures, _ = signed_records(snapshot.connection, snapshot.history.id, span)
    exposure = replace(exposure, yaw_deg=signatures.yaw_deg)
    yield _left_out(snapshot, exposure)
    for lesson, setup, rows in _by_period(inference, exposure):
        if lacks_thrust(setup):
            estimated = as_estimated(setup.expander)
            counted = count_missing_thrust(
                lesson.loads, estimated, setup.plan, exposure[rows], signatures[rows]
            )
            yield _inferred(lesson, exposure[rows], counted)


_PARTS = {"scada": _of_scada, "covered": _of_covered, "thrust": _of_thrust}


def _by_period(
    inference: Inference, exposure: Exposure
) -> Iterator[tuple[Lesson, Setup, IntArray]]:
    """The rows with a wind speed in each period. The corrosion is that of the last one."""
    history, start_s = inference.snapshot.history, exposure.start_s
    for period in history.periods:
        within = (start_s >= period.span.start.timestamp()) & (
            start_s < period.span.end.timestamp()
        )
        rows = np.flatnonzero(within & ~np.isnan(exposure.wind_speed_m_s))
        if len(rows) and inference.lesson:
            yield inference.lesson, history.at(_time(start_s[rows[-1]])).setup, rows


def _turned(exposure: Exposure, setup: Setup) -> Exposure:
    return replace(exposure, yaw_deg=exposure.yaw_deg + setup.yaw_offset_deg)


def _left_out(snapshot: Snapshot, exposure: Exposure) -> Inferred:
    without_wind = int(np.isnan(exposure.wind_speed_m_s).sum())
    return replace(merge_inferred(snapshot, []), intervals=Intervals(without_wind=without_wind))


def _inferred(lesson: Lesson, exposure: Exposure, counted: Counted) -> Inferred:
    intervals = Intervals(
        without_yaw=int(np.isnan(exposure.yaw_deg).sum()),
        first=_time(exposure.start_s[0]),
        last=_time(exposure.start_s[-1]),
    )
    return Inferred(counted.tally, Evidence.of(lesson, exposure, counted.weights), intervals)


def _time(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def _encode(value: Inferred) -> bytes:
    intervals, sums = value.intervals.model_dump_json().encode(), value.evidence.sums
    sizes = _SIZES.pack(len(intervals), sums.size)
    return b"".join([sizes, intervals, sums.astype("<f8").tobytes(), value.tally.to_bytes()])


def _decode(data: bytes) -> Inferred:
    length, size = _SIZES.unpack_from(data)
    intervals = Intervals.model_validate_json(data[_SIZES.size : _SIZES.size + length])
    sums = np.frombuffer(data, "<f8", size, _SIZES.size + length)
    tally = Tally.from_bytes(data[_SIZES.size + length + sums.nbytes :])
    return Inferred(tally, Evidence(sums.reshape(-1, len(tally.z_m))), intervals)
