"""Taking a record in. Once this returns, its file is durable and its job is committed."""

import hashlib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from sqlalchemy import Connection, insert

from mudline.models.errors import InvalidInputError
from mudline.service.definitions.turbine_history import Period, TurbineHistory, load_history
from mudline.service.formats import Signals, Table, read_file
from mudline.service.formats.wall_clock import localise
from mudline.service.intake.records.channels import Submission, turbine_signals
from mudline.service.intake.records.conditions import resolve_conditions
from mudline.service.intake.records.overlaps import Arrival, Replacing, displaced_by
from mudline.service.intake.records.queueing import check_backlog, queue_analysis
from mudline.service.intake.records.stored import record_id
from mudline.service.intake.records.withdrawal import remove_record
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_turbine
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.memory_gate import turn_to_read
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import Span, check_year, now, to_utc

_INSERT = insert(records)


@dataclass(frozen=True)
class Receipt:
    id: str
    is_new: bool
    replaced: tuple[str, ...] = ()


def admit_record(service: Service, turbine_id: str) -> TurbineHistory:
    """Whatever can be refused before the file has been received."""
    with service.database.autocommit() as connection:
        check_backlog(connection, service.settings.max_backlog)
        return load_history(connection, turbine_id)


def ingest_record(
    service: Service,
    history: TurbineHistory,
    data: bytes,
    start: datetime | None,
    submission: Submission,
    actor: str,
    replacing: Replacing = "nothing",
) -> Receipt:
    turbine_id, turbine = history.id, history.latest.setup.turbine
    submission = submission.in_zone(turbine.time_zone)
    dates_itself = start is None
    if start is not None:
        check_year(start, "start")
        options = submission.options
        start = localise(start, ZoneInfo(options.time_zone), options.repeated_hour)
    with turn_to_read():
        signals, start = _read(read_file(data, submission.options), history, start, submission)
    turbine.check_date(start, "the record's start")
    arrival = Arrival(
        turbine_id,
        Span(start, start + timedelta(seconds=signals.duration_s)),
        hashlib.sha256(data).hexdigest(),
        _digest(signals),
        submission,
        dates_itself,
    )
    # Checked before the file is stored, so a refusal leaves nothing, and again under the lock.
    with service.database.autocommit() as connection:
        if displaced_by(connection, arrival, replacing) is None:
            return Receipt(record_id(start), is_new=False)
    service.store.put(arrival.payload_key, data)
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        displaced = displaced_by(connection, arrival, replacing)
        if displaced is None:
            return Receipt(record_id(start), is_new=False)
        for old in displaced:
            remove_record(connection, turbine_id, old, actor, "replace")
            if old.start == start:
                # A mended file is still of the same weather.
                conditions = submission.conditions.filled_from(old.submission.conditions)
                submission = submission.model_copy(update={"conditions": conditions})
        _insert(connection, history, replace(arrival, submission=submission), signals)
    service.wake(ANALYSIS_QUEUE)
    return Receipt(record_id(start), is_new=True, replaced=tuple(old.id for old in displaced))


def _read(
    table: Table, history: TurbineHistory, start: datetime | None, submission: Submission
) -> tuple[Signals, datetime]:
    """The start decides which sensors apply, but only reading their channels gives the start."""

    def read(period: Period) -> Signals:
        period.setup.turbine.check_has_sensors()
        return turbine_signals(table, period.setup.turbine, start, submission.sample_rate_hz)

    errors = []
    for period in [history.at(start)] if start else reversed(history.periods):
        try:
            signals = read(period)
        except InvalidInputError as error:
            errors.append(error)
            continue
        if signals.start is None:
            raise InvalidInputError(
                "start: the file holds no date, so give one, as in ?start=2026-01-01T00:00:00Z"
            )
        found = to_utc(signals.start, "the file's start")
        return (signals if history.at(found) is period else read(history.at(found))), found
    raise errors[0]


def _digest(signals: Signals) -> str:
    """Of the numbers, so that the same record in another format is still the same record."""
    with np.errstate(over="ignore"):
        values = signals.values.astype(np.float32, order="C")
    return hashlib.sha256(values.data).hexdigest()


def _insert(
    connection: Connection, history: TurbineHistory, new: Arrival, signals: Signals
) -> None:
    """`history` may be a moment old: the analysis resolves the conditions again."""
    conditions = resolve_conditions(connection, history, new.span, new.submission.conditions)
    row = {
        "turbine_id": new.turbine_id,
        "start": new.span.start,
        "duration_s": signals.duration_s,
        "sample_rate_hz": signals.sample_rate_hz,
        "received_at": now(),
        "payload_key": new.payload_key,
        "signal_digest": new.signal_digest,
        "submission": new.submission.model_dump(mode="json", exclude_none=True),
        "status": "queued",
        "degraded": False,
    }
    connection.execute(_INSERT, row | conditions.model_dump())
    queue_analysis(connection, new.turbine_id, new.span.start)
