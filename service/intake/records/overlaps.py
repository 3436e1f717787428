"""Whether an arriving record is new, a repeat, or in conflict with stored ones."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from sqlalchemy import Connection, bindparam, select

from mudline.service.intake.records.channels import Submission
from mudline.service.intake.records.stored import StoredRecord, starting_in
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import Span, iso

Replacing = Literal["nothing", "same start", "all it overlaps"]

# Loggers' clocks wander, so consecutive records may overlap by a few samples.
_OVERLAP_ALLOWED = timedelta(seconds=0.5)
_WIDEST_ZONE_DIFFERENCE = timedelta(hours=27)
_PREVIOUS = (
    select(records)
    .where(records.c.turbine_id == bindparam("turbine_id"), records.c.start < bindparam("before"))
    .order_by(records.c.start.desc())
    .limit(1)
)


@dataclass(frozen=True)
class Arrival:
    turbine_id: str
    span: Span
    file_sha256: str
    signal_digest: str
    submission: Submission
    dates_itself: bool

    @property
    def payload_key(self) -> str:
        return f"records/{self.turbine_id}/{self.span.start:%Y-%m}/{self.file_sha256}"


def displaced_by(
    connection: Connection, new: Arrival, replacing: Replacing
) -> list[StoredRecord] | None:
    """The records that must make way, or None if this one is stored already."""
    found = {old.start: old for old in (*_twins(connection, new), *_overlapping(connection, new))}
    for old in found.values():
        difference = _difference(old, new, by_values_only=replacing != "nothing")
        if difference is None:
            # Sending a failed record again restores its file and gives it another try.
            # One that has a result but no file gives way only if that is asked for.
            lacks_file = old.row.pruned_at or old.row.kept
            if old.status != "failed" and not (lacks_file and replacing != "nothing"):
                return None
        elif replacing == "nothing" or (replacing == "same start" and old.start != new.span.start):
            raise ConflictError(f"{difference}; POST it with replace=true to withdraw that record")
    return list(found.values())


def _overlapping(connection: Connection, new: Arrival) -> list[StoredRecord]:
    place = {"turbine_id": new.turbine_id, "before": new.span.end - _OVERLAP_ALLOWED}
    overlapping: list[StoredRecord] = []
    # Records never overlap, so going back in time, the first that ends early enough is the last.
    while row := connection.execute(_PREVIOUS, place).first():
        old = StoredRecord.from_row(row)
        if old.span.end <= new.span.start + _OVERLAP_ALLOWED:
            break
        overlapping.append(old)
        place["before"] = old.start
    return overlapping


def _twins(connection: Connection, new: Arrival) -> list[StoredRecord]:
    """The same file at another hour: its times were read in another zone before."""
    if not new.dates_itself:
        return []
    start = new.span.start
    nearby = Span(start - _WIDEST_ZONE_DIFFERENCE, start + _WIDEST_ZONE_DIFFERENCE)
    query = select(records).where(
        starting_in(records, new.turbine_id, nearby),
        records.c.payload_key.endswith(new.file_sha256),
    )
    return [StoredRecord.from_row(row) for row in connection.execute(query)]


def _difference(old: StoredRecord, new: Arrival, by_values_only: bool) -> str | None:
    same_file = old.row.payload_key.endswith(new.file_sha256)
    if same_file and new.dates_itself and old.start != new.span.start:
        return f"this file is stored as record {old.id}, read in another time zone"
    # The same file gives other numbers once the sensors have been redefined.
    same_data = (same_file and not by_values_only) or new.signal_digest == old.row.signal_digest
    if old.span != new.span or not same_data:
        return (
            f"record {old.id} holds other data for an overlapping time, "
            f"{iso(old.start)} to {iso(old.span.end)}"
        )
    stored = old.submission.conditions.model_dump()
    for name, value in new.submission.conditions.model_dump(exclude_none=True).items():
        if value != stored[name]:
            return f"record {old.id} holds the same data, but its {name} differs"
    return None
