"""Records as their readers see them: one with its sections, or a page of summaries."""

import zlib
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import select

from service.analysis.results import RecordResult, RecordSpots, RecordSummary, Status
from service.context import Service
from service.definitions.history import TurbineHistory, load_history
from service.records.stored import StoredRecord, find_record, start_of, starting_in
from service.storage.database import Database
from service.storage.tables import records
from service.times import Span


class RecordPage(BaseModel):
    records: list[RecordSummary]
    next_after: str | None = Field(description="Pass it as `after` for the next page")


def get_record(database: Database, turbine_id: str, record: str) -> RecordResult:
    with database.read() as connection:
        history = load_history(connection, turbine_id)
        stored = find_record(connection, turbine_id, start_of(record), "sections")
    packed = stored.row.sections
    spots = RecordSpots.model_validate_json(zlib.decompress(packed)) if packed else RecordSpots()
    return RecordResult(**_summary_fields(stored, history), **dict(spots))


def get_record_file(service: Service, turbine_id: str, record: str) -> bytes:
    with service.database.read() as connection:
        stored = find_record(connection, turbine_id, start_of(record))
    return service.store.get(stored.row.payload_key)


def list_records(
    database: Database,
    turbine_id: str,
    span: Span,
    status: Status | None,
    after: str | None,
    limit: int,
    newest_first: bool,
) -> RecordPage:
    start = records.c.start
    query = select(records).where(starting_in(records, turbine_id, span))
    if status:
        query = query.where(records.c.status == status)
    if after:
        last_seen: datetime = start_of(after)
        query = query.where(start < last_seen if newest_first else start > last_seen)
    query = query.order_by(start.desc() if newest_first else start).limit(limit + 1)
    with database.read() as connection:
        history = load_history(connection, turbine_id)
        found = [StoredRecord.from_row(row) for row in connection.execute(query)]
    return RecordPage(
        records=[RecordSummary(**_summary_fields(record, history)) for record in found[:limit]],
        next_after=found[limit - 1].id if len(found) > limit else None,
    )


def _summary_fields(record: StoredRecord, history: TurbineHistory) -> dict[str, Any]:
    fingerprint = record.row.fingerprint
    return {
        "id": record.id,
        "start": record.start,
        "duration_s": record.duration_s,
        "sample_rate_hz": record.row.sample_rate_hz,
        "status": record.status,
        "reason": record.reason,
        "degraded": record.degraded,
        "outdated": fingerprint not in (None, history.at(record.start).fingerprint),
        "conditions": record.conditions,
        **dict(record.findings),
    }
