"""Adopting a calibration as a revision of the turbine, and dropping it again."""

from datetime import datetime

from pydantic import Field
from sqlalchemy import Connection

from mudline.models.calibration.adopted import AdoptedCalibration
from mudline.service.assessment.calibration.calibration_store import (
    Calibration,
    existing_row,
    view_of,
)
from mudline.service.assessment.calibration.window import installation_digest
from mudline.service.definitions.kinds import TURBINE
from mudline.service.definitions.revisions import spans_of
from mudline.service.definitions.turbine import Turbine
from mudline.service.definitions.turbine_history import TurbineHistory, load_history
from mudline.service.intake.revising import save_definitions
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_definitions
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.times import END, Span


class CalibrationAdoption(Calibration):
    turbine_revision: int = Field(description="The revision that holds it")


def adopt_calibration(
    service: Service, turbine_id: str, name: str, actor: str
) -> CalibrationAdoption:
    """The records that it holds for are reprocessed. Adopting it again changes nothing."""
    with service.database.write() as connection:
        lock_definitions(connection)
        adoption = adopt(connection, turbine_id, name, actor)
    service.wake(ANALYSIS_QUEUE)
    return adoption


def adopt(connection: Connection, turbine_id: str, name: str, actor: str) -> CalibrationAdoption:
    """The caller holds the definitions' lock."""
    history = load_history(connection, turbine_id)
    row = existing_row(connection, history, name)
    path = view_of(row, history).path
    if row.status == "queued":
        raise ConflictError(f"the calibration is not finished; wait with GET {path}?wait=60")
    if row.status == "failed":
        raise ConflictError(f"the calibration failed: {row.reason}")
    spans = [
        part
        for period in history.periods
        if (part := period.span.within(Span(row.valid_from, row.valid_to))).duration_s
        and installation_digest(period.setup) == row.installation
    ]
    if not spans:
        raise ConflictError(
            "the sensors or the model have been changed since this calibration; make a new one"
        )
    calibration = AdoptedCalibration.model_validate_json(row.corrections)
    changed = _set_calibration(connection, history, spans, calibration, actor)
    history = load_history(connection, turbine_id)
    revision = history.at(spans[-1].start).revisions.turbine_revision
    if changed:
        log_change(connection, actor, "adopt", path, revision=revision)
    return CalibrationAdoption(**dict(view_of(row, history)), turbine_revision=revision)


def drop_calibration(service: Service, turbine_id: str, span: Span, actor: str) -> None:
    """Go back to the definitions as declared, within `span`."""
    with service.database.write() as connection:
        lock_definitions(connection)
        history = load_history(connection, turbine_id)
        if span.duration_s and _set_calibration(connection, history, [span], None, actor):
            log_change(connection, actor, "drop", f"/turbines/{turbine_id}/calibrations/adopted")
    service.wake(ANALYSIS_QUEUE)


def _set_calibration(
    connection: Connection,
    history: TurbineHistory,
    spans: list[Span],
    calibration: AdoptedCalibration | None,
    actor: str,
) -> bool:
    """Returns whether anything changed."""
    edges = {edge for span in spans for edge in (span.start, span.end)} - {END}
    wanted: dict[datetime, Turbine] = {}
    for part in spans_of(sorted(edges | {period.span.start for period in history.periods})):
        turbine = history.at(part.start).setup.declared_turbine
        if any(span.covers(part) for span in spans):
            turbine = turbine.model_copy(update={"calibration": calibration})
        wanted[part.start] = turbine
    reached = Span(spans[0].start, spans[-1].end)
    return save_definitions(connection, TURBINE, history.id, wanted, reached, actor)
