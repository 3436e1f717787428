"""Running a calibration, asked for or automatic, and storing it with the end of its job."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from sqlalchemy import Connection, select, update

from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.service.assessment.calibration.adoption import adopt
from mudline.service.assessment.calibration.automatic import find_occasion, is_due
from mudline.service.assessment.calibration.calibration_store import (
    add_calibration,
    new_calibration_id,
)
from mudline.service.assessment.calibration.from_records import (
    MOST_TRIED,
    CalibrationResult,
    Source,
    calibrate_records,
)
from mudline.service.assessment.calibration.window import (
    CalibrationWindow,
    find_window,
    installation_digest,
    spread_starts,
)
from mudline.service.definitions.turbine_history import Period, load_history
from mudline.service.formats import Signals
from mudline.service.intake.records.stored import StoredRecord, find_record
from mudline.service.loads.reloading import read_signals
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_definitions, lock_turbine
from mudline.service.runtime.errors import ConflictError, MissingObjectError, NotFoundError
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE, AUTO_CALIBRATE, CALIBRATE
from mudline.service.runtime.job_queue import Job, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.rollup_tree import touch_life
from mudline.service.runtime.tables import calibrations
from mudline.service.runtime.times import ALL_TIME, Span, iso, now

_ACTOR = "automatic calibration"


@dataclass(frozen=True)
class _Task:
    """All that is read from the database, so that no transaction is open during the work."""

    window: CalibrationWindow
    records: list[StoredRecord]
    basis: str | None


def _run_requested(service: Service, job: Job) -> None:
    with service.database.read() as connection:
        row = connection.execute(select(calibrations).where(calibrations.c.id == job.key)).first()
    if row is None:
        raise NotFoundError("the calibration was purged with its turbine")
    asked = Span(row.valid_from, row.valid_to)
    with open_snapshot(service.database, row.turbine_id) as snapshot:
        # It reads at least what an automatic one would, and so stands in for that.
        occasion = find_occasion(snapshot) if asked == ALL_TIME else None
        task = _task(snapshot, find_window(snapshot, asked), occasion.basis if occasion else None)
    columns = _calibrate(service, task, job.key)
    with service.database.write() as connection:
        _save(connection, row.turbine_id, job.key, columns)
        finish(connection, job)


def _run_automatic(service: Service, job: Job) -> None:
    turbine_id, calibration_id, task = job.key, new_calibration_id(), None
    with open_snapshot(service.database, turbine_id) as snapshot:
        if (occasion := find_occasion(snapshot)) and is_due(snapshot, occasion):
            task = _task(snapshot, occasion.window, occasion.basis)
    if task is None:
        with service.database.write() as connection:
            finish(connection, job)
        return
    columns = _calibrate(service, task, calibration_id)
    with service.database.write() as connection:
        lock_definitions(connection)
        lock_turbine(connection, turbine_id)
        add_calibration(connection, turbine_id, calibration_id, ALL_TIME, automatic=True)
        _save(connection, turbine_id, calibration_id, columns)
        finish(connection, job)
        turbine = load_history(connection, turbine_id).latest.setup.turbine
        result = CalibrationResult.model_validate_json(columns.get("result", "{}"))
        if turbine.automatic_calibration == "adopt" and result.trusted:
            # If the definitions changed meanwhile, that calls for another calibration.
            with suppress(ConflictError):
                adopt(connection, turbine_id, calibration_id, _ACTOR)
    service.wake(ANALYSIS_QUEUE)


def _task(snapshot: Snapshot, window: CalibrationWindow, basis: str | None) -> _Task:
    connection, turbine_id = snapshot.connection, snapshot.history.id
    starts = islice(spread_starts(connection, turbine_id, window.reads), MOST_TRIED)
    return _Task(window, [find_record(connection, turbine_id, start) for start in starts], basis)


def _calibrate(service: Service, task: _Task, calibration_id: str) -> dict[str, Any]:
    """The columns of the finished row."""
    window, period = task.window, task.window.period
    columns = {"basis": task.basis, "compared_with": period.fingerprint}
    sources = (Source(r.id, r.start, partial(_read, service, r, period)) for r in task.records)
    try:
        outcome = calibrate_records(period.setup, sources, calibration_id)
    except InvalidInputError as error:
        return columns | _failure(str(error))
    if window.foundation_changed:
        outcome.result.cannot_tell.append(
            f"The foundation changed on {iso(window.foundation_changed)}, so later records were "
            "not read. Adopt that change at /foundation/adopt, and the time after it is calibrated."
        )
    return columns | {
        "status": "done",
        "valid_from": outcome.holds_from or window.holds.start,
        "valid_to": window.holds.end,
        "installation": installation_digest(period.setup),
        "result": outcome.result.model_dump_json(),
        "corrections": outcome.to_adopt.model_dump_json(),
    }


def _read(service: Service, record: StoredRecord, period: Period) -> tuple[Signals, Conditions]:
    try:
        return read_signals(service, record, period), record.conditions
    except MissingObjectError as error:
        raise InvalidInputError(str(error)) from None


def _failure(cause: str) -> dict[str, Any]:
    return {"status": "failed", "reason": cause.replace("\x00", "")}


def _save(
    connection: Connection, turbine_id: str, calibration_id: str, columns: dict[str, Any]
) -> None:
    lock_turbine(connection, turbine_id)
    this_one = update(calibrations).where(calibrations.c.id == calibration_id)
    connection.execute(this_one.values(finished_at=now(), **columns))
    # So that the alarms are checked again.
    touch_life(connection, turbine_id)


def _give_up_requested(connection: Connection, job: Job, cause: str) -> None:
    this_one = update(calibrations).where(calibrations.c.id == job.key)
    connection.execute(this_one.values(finished_at=now(), **_failure(cause)))


def _give_up_automatic(connection: Connection, job: Job, cause: str) -> None:
    """With its basis, or the same calibration would be queued again at once."""
    calibration_id = new_calibration_id()
    lock_turbine(connection, job.key)
    add_calibration(connection, job.key, calibration_id, ALL_TIME, automatic=True)
    _save(connection, job.key, calibration_id, job.payload | _failure(cause))


CALIBRATION_HANDLERS = (
    Handler(CALIBRATE, _run_requested, _give_up_requested),
    Handler(AUTO_CALIBRATE, _run_automatic, _give_up_automatic),
)
