"""A record's conditions: as sent with it, else from SCADA, else from the site's hindcast."""

import cmath
import json
import math
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from mudline.models.conditions import Conditions
from mudline.models.quality import expected_from
from mudline.service.definitions.turbine_history import TurbineHistory, load_history
from mudline.service.intake.hindcasts.climate import wave_period_s
from mudline.service.intake.outdating import OUTDATED, start_reprocessing
from mudline.service.intake.records.stored import (
    UPDATE_RECORD,
    StoredRecord,
    record_key,
    starting_in,
)
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.tables import records, scada
from mudline.service.runtime.times import Span

LONGEST_SCADA_INTERVAL = timedelta(hours=3)

_LONGEST_RECORD = timedelta(days=1)
# A SCADA value that covers less of a record than this says little about it.
_LEAST_COVER = 0.25
_BATCH = 2000
_ANALYSIS_INPUTS = (
    *("yaw_deg", "temperature_c", "rotor_speed_rpm"),
    *("hs_m", "tp_s", "wave_direction_deg", "water_level_m"),
)
_NEARBY_SCADA = (
    select(scada)
    .where(
        scada.c.turbine_id == bindparam("turbine_id"),
        scada.c.start >= bindparam("first"),
        scada.c.start < bindparam("end"),
    )
    .order_by(scada.c.start)
)


def resolve_conditions(
    connection: Connection, history: TurbineHistory, span: Span, stated: Conditions
) -> Conditions:
    nearby = {
        "turbine_id": history.id,
        "first": span.start - LONGEST_SCADA_INTERVAL,
        "end": span.end,
    }
    rows = connection.execute(_NEARBY_SCADA, nearby).all()
    conditions = stated.filled_from(_mean_over(rows, span))
    setup = history.at(span.start).setup
    if conditions.tp_s is not None or setup.turbine.hindcast is None:
        return conditions
    tp_s = wave_period_s(connection, setup.turbine.hindcast, setup.model, conditions.wind_speed_m_s)
    return conditions.model_copy(update={"tp_s": tp_s})


def _still_holds(record: StoredRecord, new: Conditions) -> bool:
    """Whether the record's analysis holds under other conditions."""
    old = record.conditions
    if any(getattr(old, name) != getattr(new, name) for name in _ANALYSIS_INPUTS):
        return False
    if expected_from(old) == expected_from(new):
        return True
    return not json.loads(record.row.findings or "{}").get("judged_by_conditions")


def refresh_conditions(connection: Connection, turbine_id: str, span: Span) -> tuple[int, int]:
    """After SCADA changed within `span`. The caller holds the turbine's lock.

    Returns how many records changed, and how many of those will be analysed again.
    """
    history = load_history(connection, turbine_id)
    remaining = Span(span.start - _LONGEST_RECORD, span.end)
    changed = outdated = 0
    while True:
        query = select(records).where(starting_in(records, turbine_id, remaining))
        rows = connection.execute(query.order_by(records.c.start).limit(_BATCH)).all()
        starts = []
        for record in map(StoredRecord.from_row, rows):
            new = resolve_conditions(connection, history, record.span, record.submission.conditions)
            values = new.model_dump()
            if values == record.conditions.model_dump():
                continue
            if record.status != "queued" and not _still_holds(record, new):
                values["fingerprint"] = OUTDATED
                outdated += 1
            connection.execute(UPDATE_RECORD, values | record_key(turbine_id, record.start))
            starts.append(record.start)
        touch(connection, turbine_id, starts)
        changed += len(starts)
        if len(rows) < _BATCH:
            break
        remaining = Span(rows[-1].start + timedelta.resolution, span.end)
    if outdated:
        start_reprocessing(connection, turbine_id)
    return changed, outdated


def _mean_over(rows: Sequence[Row[Any]], span: Span) -> Conditions:
    """SCADA intervals weighted by the time they share with `span`."""
    shared_s = [
        Span(row.start, row.start + timedelta(seconds=row.duration_s)).within(span).duration_s
        for row in rows
    ]
    overlapping = [(row._mapping, s) for row, s in zip(rows, shared_s, strict=True) if s]
    means: dict[str, Any] = {}
    for name in Conditions.model_fields:
        weights: Counter[Any] = Counter()
        for values, seconds in overlapping:
            if values[name] is not None:
                weights[values[name]] += round(seconds * 1000)
        if weights.total() < _LEAST_COVER * span.duration_s * 1000:
            continue
        if name == "state" or len(weights) == 1:
            means[name] = weights.most_common(1)[0][0]
        elif name in ("yaw_deg", "wave_direction_deg"):
            total = sum(cmath.rect(weight, math.radians(deg)) for deg, weight in weights.items())
            means[name] = math.degrees(cmath.phase(total)) % 360
        else:
            means[name] = sum(value * weight for value, weight in weights.items()) / weights.total()
    return Conditions.model_construct(**means)
