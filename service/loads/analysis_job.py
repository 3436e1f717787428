"""Analysing a stored record, and committing the result together with the end of its job."""

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete

from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.service.definitions.turbine_history import (
    Period,
    TurbineHistory,
    fingerprint_at,
    load_history,
)
from mudline.service.intake.records.conditions import resolve_conditions
from mudline.service.intake.records.queueing import queue_analysis, record_of
from mudline.service.intake.records.stored import (
    UPDATE_RECORD,
    StoredRecord,
    find_record,
    one_record,
    record_key,
)
from mudline.service.loads.kept_results import keep_result
from mudline.service.loads.pipeline import Analysis, analyse_signals
from mudline.service.loads.reloading import read_signals
from mudline.service.loads.stopwatch import Stopwatch
from mudline.service.loads.stored_results import pack_sections, pack_tally
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_turbine, prepared_upsert
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.job_kinds import ANALYSE
from mudline.service.runtime.job_queue import Job, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.tables import results
from mudline.service.runtime.times import now
from mudline.service.runtime.version import METHOD_VERSION

_DELETE_RESULT = delete(results).where(one_record(results))
_PUT_RESULT = prepared_upsert(
    results,
    lambda insert: insert.on_conflict_do_update(
        index_elements=["turbine_id", "start"],
        set_={name: insert.excluded[name] for name in ("tally", "sections")},
    ),
)


def _analyse(service: Service, job: Job) -> None:
    turbine_id, start = record_of(job)
    stopwatch = Stopwatch()
    try:
        with service.database.autocommit() as connection:
            record = find_record(connection, turbine_id, start)
            history = load_history(connection, turbine_id)
            # Afresh, because the hindcast may have changed.
            stated = record.submission.conditions
            conditions = resolve_conditions(connection, history, record.span, stated)
    except NotFoundError:
        # Withdrawn since the job was queued.
        with service.database.write() as connection:
            finish(connection, job)
        return
    if record.row.pruned_at:
        with service.database.write() as connection:
            _give_up(connection, job, "its file was pruned")
            finish(connection, job)
        return
    period = history.at(start)
    try:
        signals = read_signals(service, record, period)
        stopwatch.lap("read")
        analysis = analyse_signals(period.setup, signals, conditions, stopwatch)
        outcome, result = _as_rows(analysis, period)
    except InvalidInputError as error:
        outcome, result = _failure(str(error)), None
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        finish(connection, job)
        if _still_holds(connection, history, record, conditions):
            outcome |= {"stage_times_s": stopwatch.times_s, **conditions.model_dump()}
            _save_outcome(connection, turbine_id, start, period, outcome, result)
        else:
            queue_analysis(connection, turbine_id, start)


def _give_up(connection: Connection, job: Job, cause: str) -> None:
    """A lost file or a dying worker says nothing against the result that a record already has."""
    turbine_id, start = record_of(job)
    lock_turbine(connection, turbine_id)
    period = load_history(connection, turbine_id).at(start)
    record = find_record(connection, turbine_id, start)
    if record.status in ("done", "rejected"):
        keep_result(connection, record, period, cause)
    else:
        _save_outcome(connection, turbine_id, start, period, _failure(cause), None)


def _still_holds(
    connection: Connection, history: TurbineHistory, record: StoredRecord, conditions: Conditions
) -> bool:
    """Whether the definitions and the conditions are still those that the analysis read."""
    stated = record.submission.conditions
    return (
        fingerprint_at(connection, history.id, record.start) == history.at(record.start).fingerprint
        and resolve_conditions(connection, history, record.span, stated) == conditions
    )


def _as_rows(analysis: Analysis, period: Period) -> tuple[dict[str, Any], dict[str, bytes] | None]:
    findings = analysis.findings.model_copy(update={"revisions": period.revisions})
    outcome = {
        "status": "rejected" if analysis.rejection else "done",
        "reason": analysis.rejection,
        "degraded": analysis.degraded,
        "damage": findings.critical.damage if findings.critical else None,
        "findings": findings.model_dump_json(),
        "signature": analysis.signature,
    }
    if analysis.tally is None or analysis.locations is None:
        return outcome, None
    tally = pack_tally(period.setup.plan, analysis.tally)
    return outcome, {"tally": tally, "sections": pack_sections(analysis.locations)}


def _failure(cause: str) -> dict[str, Any]:
    reason = cause.replace("\x00", "")
    return {
        "status": "failed",
        "reason": reason,
        "degraded": False,
        "damage": None,
        "findings": None,
        "signature": None,
    }


def _save_outcome(
    connection: Connection,
    turbine_id: str,
    start: datetime,
    period: Period,
    outcome: dict[str, Any],
    result: dict[str, bytes] | None,
) -> None:
    key = record_key(turbine_id, start)
    stamp = {
        "fingerprint": period.fingerprint,
        "method_version": METHOD_VERSION,
        "analysed_at": now(),
        "kept": None,
    }
    connection.execute(UPDATE_RECORD, key | stamp | outcome)
    if result:
        row = {"turbine_id": turbine_id, "start": start, **result}
        connection.execute(_PUT_RESULT[connection.dialect.name], row)
    else:
        connection.execute(_DELETE_RESULT, key)
    touch(connection, turbine_id, [start])


ANALYSIS_HANDLER = Handler(ANALYSE, _analyse, _give_up)
