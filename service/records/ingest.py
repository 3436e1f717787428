"""Taking a record in. Once this returns, its file is durable and its job is committed."""

import hashlib
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select

from models.errors import InvalidInputError
from service.analysis.signals import Submission, turbine_signals
from service.context import Service
from service.definitions.history import Period, TurbineHistory, load_history
from service.errors import ConflictError
from service.formats import Signals, Table, read_file
from service.formats.wall_clock import localise
from service.jobs.kinds import ANALYSIS_QUEUE
from service.records.conditions import resolve_conditions
from service.records.queueing import check_backlog, queue_analysis
from service.records.stored import StoredRecord, record_id
from service.records.withdrawal import remove_record
from service.storage.database import lock_turbine
from service.storage.tables import records
from service.times import Span, check_year, iso, now, to_utc

# Loggers' clocks wander, so consecutive records may overlap by a few samples.
_OVERLAP_ALLOWED = timedelta(seconds=0.5)
_INSERT = insert(records)
_PREVIOUS = (
    select(records)
    .where(records.c.turbine_id == bindparam("turbine_id"), records.c.start < bindparam("before"))
    .order_by(records.c.start.desc())
    .limit(1)
)


@dataclass(frozen=True)
class Receipt:
    id: str
    is_new: bool


@dataclass(frozen=True)
class _Arrival:
    turbine_id: str
    span: Span
    payload_key: str
    signal_digest: str
    submission: Submission


def admit_record(service: Service, turbine_id: str) -> TurbineHistory:
    """Whatever can be refused before the file has been received."""
    with service.database.read() as connection:
        check_backlog(connection, service.settings.max_backlog)
        return load_history(connection, turbine_id)


def ingest_record(
    service: Service,
    history: TurbineHistory,
    data: bytes,
    start: datetime | None,
    submission: Submission,
    actor: str,
    replace: bool = False,
) -> Receipt:
    turbine_id = history.id
    submission = submission.in_zone(history.latest.setup.turbine.time_zone)
    if start is not None:
        check_year(start, "start")
        options = submission.options
        start = localise(start, ZoneInfo(options.time_zone), options.repeated_hour)
    signals, start = _read(read_file(data, submission.options), history, start, submission)
    arrival = _Arrival(
        turbine_id,
        Span(start, start + timedelta(seconds=signals.duration_s)),
        f"records/{turbine_id}/{start:%Y-%m}/{hashlib.sha256(data).hexdigest()}",
        _digest(signals),
        submission,
    )
    # Checked before the file is stored, so a refusal leaves nothing, and again under the lock.
    with service.database.read() as connection:
        if _displaced(connection, arrival, replace) is None:
            return Receipt(record_id(start), is_new=False)
    service.store.put(arrival.payload_key, data)
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        displaced = _displaced(connection, arrival, replace)
        if displaced is None:
            return Receipt(record_id(start), is_new=False)
        for old in displaced:
            remove_record(connection, turbine_id, old, actor, "replace")
        _insert(connection, load_history(connection, turbine_id), arrival, signals)
    service.wake(ANALYSIS_QUEUE)
    return Receipt(record_id(start), is_new=True)


def _read(
    table: Table, history: TurbineHistory, start: datetime | None, submission: Submission
) -> tuple[Signals, datetime]:
    """The start decides which sensors apply, but only reading their channels gives the start."""

    def read(period: Period) -> Signals:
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


def _displaced(connection: Connection, new: _Arrival, replace: bool) -> list[StoredRecord] | None:
    """The records that must make way, or None if this one is stored already."""
    place = {"turbine_id": new.turbine_id, "before": new.span.end - _OVERLAP_ALLOWED}
    overlapping: list[StoredRecord] = []
    # Records never overlap, so going back in time, the first that ends early enough is the last.
    while row := connection.execute(_PREVIOUS, place).first():
        old = StoredRecord.from_row(row)
        if old.span.end <= new.span.start + _OVERLAP_ALLOWED:
            break
        overlapping.append(old)
        place["before"] = old.start
        if not replace:
            break
    if not overlapping:
        return []
    difference = _difference(overlapping[0], new, replace)
    if difference is None:
        return None
    if not replace:
        raise ConflictError(f"{difference}; send it with replace=true to replace that record")
    return overlapping


def _difference(old: StoredRecord, new: _Arrival, exact: bool) -> str | None:
    # The same file gives other numbers once the sensors have been redefined.
    resent = new.payload_key == old.row.payload_key and not exact
    same_data = resent or new.signal_digest == old.row.signal_digest
    if old.span != new.span or not same_data:
        return (
            f"record {old.id} holds other data for an overlapping time, "
            f"{iso(old.start)} to {iso(old.span.end)}"
        )
    stored = old.submission.conditions.model_dump()
    for name, value in new.submission.conditions.model_dump(exclude_none=not exact).items():
        if value != stored[name]:
            return f"record {old.id} holds the same data, but its {name} differs"
    return None


def _insert(
    connection: Connection, history: TurbineHistory, new: _Arrival, signals: Signals
) -> None:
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
