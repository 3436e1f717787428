"""What one leader passes on: a sample of its records, which seldom changes.

Any change makes its followers infer their whole history again. So a leader with many records passes
on only those before the day, and later the month, of its newest one.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import BaseModel
from sqlalchemy import func, select

from mudline.models.farm.sample import Sample
from mudline.models.farm.shared_loads import LeaderRecords
from mudline.service.definitions.setup import Setup
from mudline.service.intake.outdating import count_outdated
from mudline.service.intake.records.stored import count_queued
from mudline.service.loads.farm.exposures import signed_records
from mudline.service.loads.snapshot import Rollup, Snapshot
from mudline.service.runtime.rollup_tree import Level, Node
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import ALL_TIME, Span, latest_believable

# The records that must lie before the present month, or day: four weeks' worth, or two days'.
RECORDS_TO_WAIT: dict[Level, int] = {"month": 4000, "day": 288}

SAMPLE = Rollup(
    "sample-1",
    lambda snapshot, span: Sample.of(
        *signed_records(snapshot.connection, snapshot.history.id, span)
    ),
    lambda _, parts: Sample.merged(parts),
    Sample.to_bytes,
    Sample.from_bytes,
    leaf="month",
)


def digest_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def sees_slow_thrust(setup: Setup) -> bool:
    return any(sensor.reads_static for sensor in setup.turbine.sensors if not sensor.reference)


def sees_mean_thrust(setup: Setup) -> bool:
    sensors = setup.turbine.sensors
    return any(sensor.gives_steady_load for sensor in sensors if not sensor.reference)


class _Stamp(BaseModel):
    digest: str
    records: int


@dataclass(frozen=True)
class Teaching:
    snapshot: Snapshot

    @cached_property
    def span(self) -> Span:
        start, connection = records.c.start, self.snapshot.connection
        counted = (records.c.status == "done", records.c.turbine_id == self.snapshot.history.id)
        newest = connection.scalar(
            select(func.max(start)).where(*counted, start <= latest_believable())
        )
        for level, count in RECORDS_TO_WAIT.items() if newest else ():
            end = Node.containing(newest, level).start
            earlier = select(start).where(*counted, start < end).order_by(start)
            if connection.scalar(earlier.offset(count - 1).limit(1)):
                return Span(end=end)
        return ALL_TIME

    @cached_property
    def stamp(self) -> _Stamp:
        """Names the sample by its content, and is found without reading it."""
        cache = self.snapshot.cache
        periods = [(each.span.start, each.fingerprint) for each in self.snapshot.history.periods]

        def compute() -> bytes:
            content = hashlib.sha256(self.snapshot.total(SAMPLE, self.span).to_bytes()).hexdigest()
            digest = digest_of(self.snapshot.history.id, periods, content)
            count = sum(len(each.exposure) for each in self.records)
            return _Stamp(digest=digest, records=count).model_dump_json().encode()

        kind = f"teaching-1-{digest_of(periods, self.span)}"
        stored = cache.kept(kind, cache.version_before(self.span.end), compute)
        return _Stamp.model_validate_json(stored)

    @cached_property
    def records(self) -> list[LeaderRecords]:
        """By period. Sensors that miss the slow thrust would teach too low a load."""
        history, sample = self.snapshot.history, self.snapshot.total(SAMPLE, self.span)
        found, start_s = [], sample.exposure.start_s
        for period in history.periods:
            span, setup = period.span, period.setup
            is_within = (start_s >= span.start.timestamp()) & (start_s < span.end.timestamp())
            if is_within.any() and sees_slow_thrust(setup):
                whole = LeaderRecords(
                    leader=history.id,
                    model=setup.model,
                    wohler_exponent=float(setup.turbine.fatigue.wohler_exponent),
                    has_steady_load=sees_mean_thrust(setup),
                    exposure=sample.exposure,
                    signatures=sample.signatures,
                    weights=sample.weights,
                )
                found.append(whole[np.flatnonzero(is_within)])
        return found

    @property
    def pending(self) -> int:
        connection, history = self.snapshot.connection, self.snapshot.history
        return count_queued(connection, history.id, ALL_TIME) + count_outdated(connection, history)
