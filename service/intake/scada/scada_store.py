"""Keeping SCADA and reading it back. Storing it brings the records that it covers up to date."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, delete, select

from mudline.models.conditions import STATES, State
from mudline.service.definitions.turbine_history import load_history
from mudline.service.formats import ReadOptions, read_file
from mudline.service.formats.wall_clock import EPOCH
from mudline.service.intake.records.conditions import LONGEST_SCADA_INTERVAL, refresh_conditions
from mudline.service.intake.records.stored import starting_in
from mudline.service.intake.scada.columns import (
    ScadaMapping,
    with_implied_states,
    without_implied_states,
)
from mudline.service.intake.scada.quantities import FIELDS
from mudline.service.intake.scada.scada_file import ScadaUpload, read_scada
from mudline.service.intake.scada.timeline import ScadaTimeline
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.bulk_insert import insert_columns
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, Database, lock_turbine
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.memory_gate import turn_to_read
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.tables import scada, turbines
from mudline.service.runtime.times import Span, iso

# One transaction holds the turbine's lock, and on SQLite every writer's, so it is kept short.
_INTERVALS_PER_TRANSACTION = 5000
_MILLISECOND = timedelta(milliseconds=1)
_DAY_MS = 86_400_000


class ScadaChange(BaseModel):
    turbine: str
    intervals: int
    start: datetime
    end: datetime
    records_updated: int = Field(description="Stored records whose conditions changed")
    records_recomputed: int = Field(description="Those of them that are analysed again")


class ScadaReceipt(BaseModel):
    columns: dict[str, str] = Field(description="The column that was taken for each quantity")
    turbines: list[ScadaChange]
    unknown_turbines: list[str] = Field(description="Names whose rows were left out")
    notes: list[str]


def prepare_scada(
    service: Service, data: bytes, mapping: ScadaMapping, options: ReadOptions, only: str | None
) -> ScadaUpload:
    """Reads and checks the whole file, so that a refusal stores nothing."""
    with service.database.read() as connection:
        known = connection.scalars(select(turbines.c.id).where(IN_FLEET)).all()
        defined = {
            turbine_id: load_history(connection, turbine_id).latest.setup.turbine
            for turbine_id in (known if only is None else [only])
        }
    zones = dict.fromkeys(known, options.time_zone)
    if "time_zone" not in options.model_fields_set:
        zones |= {turbine_id: turbine.time_zone for turbine_id, turbine in defined.items()}
    with turn_to_read():
        upload = read_scada(read_file(data, options), mapping, zones, only)
    for turbine_id, timeline in upload.timelines.items():
        for start_ms in (*timeline.start_ms[:1], *timeline.start_ms[-1:]):
            defined[turbine_id].check_date(_moment(start_ms), f"a row's time for {turbine_id}")
    return upload


def store_scada(service: Service, upload: ScadaUpload) -> ScadaReceipt:
    """Sending a table again changes nothing, so an interrupted upload can simply be repeated."""
    changes = []
    for turbine_id, timeline in upload.timelines.items():
        counts = []
        for first in range(0, len(timeline), _INTERVALS_PER_TRANSACTION):
            with service.database.write() as connection:
                lock_turbine(connection, turbine_id)
                part = timeline[first : first + _INTERVALS_PER_TRANSACTION]
                counts.append(_lay_over_stored(connection, turbine_id, part))
            service.wake(ANALYSIS_QUEUE)
        changes.append(_change(turbine_id, len(timeline), _span(timeline), counts))
    return ScadaReceipt(
        columns=upload.columns,
        turbines=changes,
        unknown_turbines=upload.unknown_turbines,
        notes=upload.notes,
    )


def withdraw_scada(service: Service, turbine_id: str, span: Span, actor: str) -> ScadaChange:
    """Removes the intervals that start within `span`."""
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        within = starting_in(scada, turbine_id, span)
        starts = connection.scalars(select(scada.c.start).where(within)).all()
        counts = []
        if starts:
            connection.execute(delete(scada).where(within))
            reached = Span(min(starts), max(starts) + LONGEST_SCADA_INTERVAL)
            touch(connection, turbine_id, starts)
            counts.append(refresh_conditions(connection, turbine_id, reached))
            subject = f"/turbines/{turbine_id}/scada"
            first, last = iso(min(starts)), iso(max(starts))
            log_change(connection, actor, "withdraw", subject, first=first, last=last)
    service.wake(ANALYSIS_QUEUE)
    return _change(turbine_id, len(starts), span, counts)


def _change(
    turbine_id: str, intervals: int, span: Span, counts: list[tuple[int, int]]
) -> ScadaChange:
    return ScadaChange(
        turbine=turbine_id,
        intervals=intervals,
        start=span.start,
        end=span.end,
        records_updated=sum(updated for updated, _ in counts),
        records_recomputed=sum(recomputed for _, recomputed in counts),
    )


def _lay_over_stored(
    connection: Connection, turbine_id: str, new: ScadaTimeline
) -> tuple[int, int]:
    span = _span(new)
    nearby = starting_in(scada, turbine_id, Span(span.start - LONGEST_SCADA_INTERVAL, span.end))
    old = _from_rows(list(connection.execute(select(scada).where(nearby).order_by(scada.c.start))))
    old = old[old.end_ms > new.start_ms[0]]
    merged = with_implied_states(new.over(without_implied_states(old)))
    if merged.same_as(old):
        return 0, 0
    connection.execute(delete(scada).where(starting_in(scada, turbine_id, _span(merged))))
    insert_columns(connection, scada, _to_columns(turbine_id, merged))
    days = np.unique(merged.start_ms // _DAY_MS)
    touch(connection, turbine_id, map(_moment, days * _DAY_MS))
    return refresh_conditions(connection, turbine_id, span)


def _moment(milliseconds: int) -> datetime:
    return EPOCH + int(milliseconds) * _MILLISECOND


def _span(timeline: ScadaTimeline) -> Span:
    return Span(_moment(timeline.start_ms[0]), _moment(timeline.end_ms[-1]))


def _from_rows(rows: list[Row[Any]]) -> ScadaTimeline:
    start_ms = np.array([(row.start - EPOCH) // _MILLISECOND for row in rows], np.int64)
    duration_ms = np.array([round(row.duration_s * 1000) for row in rows], np.int64)
    values = [
        [*(getattr(row, field) for field in FIELDS[:-1]), row.state and STATES.index(row.state)]
        for row in rows
    ]
    return ScadaTimeline(
        start_ms, start_ms + duration_ms, np.array(values, float).reshape(-1, len(FIELDS))
    )


def _to_columns(turbine_id: str, timeline: ScadaTimeline) -> dict[str, NDArray[Any]]:
    """Without the quantities that no row has, since each value takes time to send."""
    columns: dict[str, NDArray[Any]] = {
        "turbine_id": np.full(len(timeline), turbine_id, object),
        "start": timeline.start_ms.astype("datetime64[ms]"),
        "duration_s": (timeline.end_ms - timeline.start_ms) / 1000,
    }
    for field, values in zip(FIELDS, timeline.values.T, strict=True):
        if not np.isnan(values).all():
            columns[field] = values
    if "state" in columns:
        rows = np.nan_to_num(columns["state"], nan=len(STATES)).astype(int)
        columns["state"] = np.array([*STATES, None])[rows]
    return columns


class ScadaInterval(BaseModel):
    start: datetime
    duration_s: float
    wind_speed_m_s: float | None
    yaw_deg: float | None
    state: State | None
    power_kw: float | None
    hs_m: float | None
    tp_s: float | None
    water_level_m: float | None
    temperature_c: float | None
    wind_std_m_s: float | None
    rotor_speed_rpm: float | None
    pitch_deg: float | None
    wave_direction_deg: float | None


class ScadaPage(BaseModel):
    intervals: list[ScadaInterval]
    next_from: datetime | None = Field(description="The `from` of the next page, if there is one")


def list_scada(database: Database, turbine_id: str, span: Span, limit: int) -> ScadaPage:
    query = select(scada).where(starting_in(scada, turbine_id, span)).order_by(scada.c.start)
    with database.read() as connection:
        load_history(connection, turbine_id)
        rows = connection.execute(query.limit(limit + 1)).all()
    return ScadaPage(
        intervals=[ScadaInterval.model_validate(row, from_attributes=True) for row in rows[:limit]],
        next_from=rows[limit].start if len(rows) > limit else None,
    )
