"""Reading rows of the record table."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, cached_property
from typing import Any, Literal, Self

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Select,
    Table,
    bindparam,
    func,
    select,
    update,
)

from mudline.models.conditions import Conditions
from mudline.service.intake.records.channels import Submission
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.tables import records, results
from mudline.service.runtime.times import Span, latest_believable

Status = Literal["queued", "done", "rejected", "failed"]

_ID_PATTERN = re.compile(r"(19|20|21)[0-9]{6}T[0-9]{6}(\.[0-9]{6})?Z")


def record_id(start: datetime) -> str:
    """A turbine has one record per time, so the start names it."""
    return f"{start:%Y%m%dT%H%M%S}{f'.{start:%f}' if start.microsecond else ''}Z"


def start_of(record: str) -> datetime:
    try:
        if _ID_PATTERN.fullmatch(record):
            return datetime.fromisoformat(record).astimezone(UTC)
    except ValueError:
        pass
    raise NotFoundError(f"there is no record {record[:80]!r}; ids look like 20260101T000000Z")


def conditions_of(row: Row[Any]) -> Conditions:
    """From a row of records or of SCADA, where they were checked on the way in."""
    return Conditions.model_construct(
        **{name: getattr(row, name) for name in Conditions.model_fields}
    )


@dataclass(frozen=True)
class StoredRecord:
    """A row whose larger values are decoded only when asked for."""

    row: Row[Any]
    start: datetime
    duration_s: float
    status: Status
    reason: str | None
    degraded: bool

    @classmethod
    def from_row(cls, row: Row[Any]) -> Self:
        return cls(row, row.start, row.duration_s, row.status, row.reason, row.degraded)

    @property
    def id(self) -> str:
        return record_id(self.start)

    @property
    def span(self) -> Span:
        return Span(self.start, self.start + timedelta(seconds=self.duration_s))

    @cached_property
    def conditions(self) -> Conditions:
        """As sent with the record, else from SCADA, else from the site's hindcast."""
        return conditions_of(self.row)

    @cached_property
    def submission(self) -> Submission:
        return Submission.model_validate(self.row.submission)


def one_record(table: Table) -> ColumnElement[bool]:
    """The row that `record_key` names when the statement runs."""
    return (table.c.turbine_id == bindparam("of_turbine")) & (table.c.start == bindparam("at"))


def record_key(turbine_id: str, start: datetime) -> dict[str, Any]:
    return {"of_turbine": turbine_id, "at": start}


UPDATE_RECORD = update(records).where(one_record(records))


def starting_in(table: Table, turbine_id: str, span: Span) -> ColumnElement[bool]:
    within = (table.c.start >= span.start) & (table.c.start < span.end)
    return (table.c.turbine_id == turbine_id) & within


def with_result(query: Select[Any], *columns: str) -> Select[Any]:
    same = (results.c.turbine_id == records.c.turbine_id) & (results.c.start == records.c.start)
    return query.add_columns(*results.c[columns]).outerjoin_from(records, results, same)


def find_record(
    connection: Connection, turbine_id: str, start: datetime, *result_columns: str
) -> StoredRecord:
    row = connection.execute(_one_with(result_columns), record_key(turbine_id, start)).first()
    if row is None:
        raise NotFoundError(f"turbine {turbine_id!r} has no record {record_id(start)}")
    return StoredRecord.from_row(row)


@cache
def _one_with(result_columns: tuple[str, ...]) -> Select[Any]:
    query = select(records).where(one_record(records))
    return with_result(query, *result_columns) if result_columns else query


def count_queued(connection: Connection, turbine_id: str, span: Span) -> int:
    query = select(func.count()).where(
        records.c.status == "queued", starting_in(records, turbine_id, span)
    )
    return connection.scalar(query) or 0


def believable_start(table: Table, turbine_id: str | ColumnElement[str]) -> Select[Any]:
    """The query for a turbine's newest record or SCADA row that is not dated in the future."""
    return select(func.max(table.c.start)).where(
        table.c.turbine_id == turbine_id, table.c.start <= latest_believable()
    )


def last_received(
    connection: Connection, turbine_id: str, table: Table = records
) -> datetime | None:
    """The start of the newest record, or row of `table`. Those dated in the future do not count."""
    newest: datetime | None = connection.scalar(believable_start(table, turbine_id))
    return newest
