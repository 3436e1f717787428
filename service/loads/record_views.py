"""Records as their readers see them: one with its sections, or a page of summaries."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import select

from mudline.service.definitions.turbine_history import TurbineHistory, load_history
from mudline.service.intake.records.stored import Status, find_record, start_of, starting_in
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.loads.record_results import RecordLocations, RecordResult, RecordSummary
from mudline.service.loads.reloading import raw_file
from mudline.service.loads.stored_results import unpack_sections
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import Span
from mudline.service.runtime.version import METHOD_VERSION


class RecordPage(BaseModel):
    records: list[RecordSummary]
    next_after: str | None = Field(description="Pass it as `after` for the next page")


def get_record(database: Database, turbine_id: str, record: str) -> RecordResult:
    with database.read() as connection:
        history = load_history(connection, turbine_id)
        found = find_record(connection, turbine_id, start_of(record), "tally", "sections")
    stored = AnalysedRecord.from_row(found.row)
    packed = stored.row.sections
    locations = unpack_sections(packed, stored.tally) if packed else RecordLocations()
    return RecordResult(**_summary_fields(stored, history), **dict(locations))


def get_record_file(service: Service, turbine_id: str, record: str) -> bytes:
    with service.database.read() as connection:
        load_history(connection, turbine_id)
        stored = find_record(connection, turbine_id, start_of(record))
    return raw_file(service, stored)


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
        found = [AnalysedRecord.from_row(row) for row in connection.execute(query)]
    return RecordPage(
        records=[RecordSummary(**_summary_fields(record, history)) for record in found[:limit]],
        next_after=found[limit - 1].id if len(found) > limit else None,
    )


def _summary_fields(record: AnalysedRecord, history: TurbineHistory) -> dict[str, Any]:
    stamp = (record.row.fingerprint, record.row.method_version)
    current = (history.at(record.start).fingerprint, METHOD_VERSION)
    return {
        "id": record.id,
        "start": record.start,
        "duration_s": record.duration_s,
        "sample_rate_hz": record.row.sample_rate_hz,
        "status": record.status,
        "reason": record.reason,
        "degraded": record.degraded,
        "outdated": record.status != "queued" and stamp != current,
        "pruned": record.row.pruned_at is not None,
        "conditions": record.conditions,
        **dict(record.findings),
    }
