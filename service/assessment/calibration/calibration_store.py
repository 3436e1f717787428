"""Asking for a calibration, and finding it again."""

import secrets
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, insert, select, tuple_

from mudline.service.assessment.calibration.from_records import CalibrationResult
from mudline.service.definitions.revisions import Validity
from mudline.service.definitions.turbine_history import TurbineHistory, load_history
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database, keep_turbine
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.job_kinds import CALIBRATE
from mudline.service.runtime.job_queue import enqueue
from mudline.service.runtime.tables import calibrations
from mudline.service.runtime.times import Span, now

LATEST, ADOPTED = "latest", "adopted"

_NEWEST_FIRST = (calibrations.c.created_at.desc(), calibrations.c.id.desc())


class CalibrationStatus(BaseModel):
    id: str
    turbine: str
    path: str = Field(description="Once it is done, POST to /adopt below it")
    status: Literal["queued", "done", "failed"]
    reason: str | None
    automatic: bool
    adopted: bool = Field(description="Results are computed with it, at some time or at all times")
    created_at: datetime
    finished_at: datetime | None


class Calibration(CalibrationResult, Validity, CalibrationStatus):
    """Adopted, it holds from `valid_from` to `valid_to`; null is an open end."""


class CalibrationPage(BaseModel):
    calibrations: list[Calibration]
    next_before: str | None = Field(description="Pass it as `before` for the next page")


def new_calibration_id() -> str:
    return f"{now():%Y%m%d}-{secrets.token_hex(6)}"


def add_calibration(
    connection: Connection, turbine_id: str, calibration_id: str, span: Span, automatic: bool
) -> None:
    row = {"id": calibration_id, "turbine_id": turbine_id, "automatic": automatic}
    times = {"created_at": now(), "valid_from": span.start, "valid_to": span.end}
    connection.execute(insert(calibrations).values(status="queued", **row, **times))


def request_calibration(service: Service, turbine_id: str, span: Span, actor: str) -> Calibration:
    calibration_id = new_calibration_id()
    with service.database.write() as connection:
        history = load_history(connection, turbine_id)
        keep_turbine(connection, turbine_id)
        add_calibration(connection, turbine_id, calibration_id, span, automatic=False)
        enqueue(connection, CALIBRATE, calibration_id, {})
        calibration = view_of(existing_row(connection, history, calibration_id), history)
        log_change(connection, actor, "create", calibration.path)
    service.wake(CALIBRATE.queue)
    return calibration


def adopted_ids(history: TurbineHistory) -> list[str]:
    """In the order of their periods."""
    adopted = (period.setup.turbine.calibration for period in history.periods)
    return [calibration.id for calibration in adopted if calibration]


def find_row(connection: Connection, history: TurbineHistory, name: str) -> Row[Any] | None:
    """By id, or the `LATEST` that is done, or the last period's that is `ADOPTED`."""
    query = select(calibrations).where(calibrations.c.turbine_id == history.id)
    if name == LATEST:
        query = query.where(calibrations.c.status == "done").order_by(*_NEWEST_FIRST)
    else:
        ids = adopted_ids(history)[-1:] if name == ADOPTED else [name]
        query = query.where(calibrations.c.id.in_(ids))
    return connection.execute(query.limit(1)).first()


def existing_row(connection: Connection, history: TurbineHistory, name: str) -> Row[Any]:
    row = find_row(connection, history, name)
    if row is None:
        which = {LATEST: "finished calibration", ADOPTED: "adopted calibration that was made here"}
        raise NotFoundError(
            f"turbine {history.id!r} has no {which.get(name, f'calibration {name!r}')}"
        )
    return row


def get_calibration(database: Database, turbine_id: str, name: str) -> Calibration:
    with database.read() as connection:
        history = load_history(connection, turbine_id)
        return view_of(existing_row(connection, history, name), history)


def list_calibrations(
    database: Database, turbine_id: str, before: str | None, limit: int
) -> CalibrationPage:
    query = select(calibrations).where(calibrations.c.turbine_id == turbine_id)
    with database.read() as connection:
        history = load_history(connection, turbine_id)
        if before:
            row = existing_row(connection, history, before)
            order = tuple_(calibrations.c.created_at, calibrations.c.id)
            query = query.where(order < (row.created_at, row.id))
        rows = connection.execute(query.order_by(*_NEWEST_FIRST).limit(limit + 1)).all()
    return CalibrationPage(
        calibrations=[view_of(row, history) for row in rows[:limit]],
        next_before=rows[limit - 1].id if len(rows) > limit else None,
    )


def view_of(row: Row[Any], history: TurbineHistory) -> Calibration:
    return Calibration.model_validate(
        {
            **row._mapping,
            **dict(CalibrationResult.model_validate_json(row.result or "{}")),
            **dict(Validity.of(Span(row.valid_from, row.valid_to))),
            "turbine": row.turbine_id,
            "path": f"/turbines/{row.turbine_id}/calibrations/{row.id}",
            "adopted": row.id in adopted_ids(history),
        }
    )
