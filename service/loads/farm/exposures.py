"""Reading the conditions of a month of SCADA or of records as arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Double, Table, case, cast, extract, select

from mudline.models.arrays import BoolArray
from mudline.models.conditions import STATES
from mudline.models.farm.exposure import Exposure
from mudline.models.farm.signature import Signatures
from mudline.service.intake.records.stored import starting_in
from mudline.service.runtime.tables import records, scada
from mudline.service.runtime.times import Span

_FIELDS = [field.name for field in fields(Exposure)]


def _columns(table: Table) -> list[ColumnElement[Any]]:
    state = case({name: row for row, name in enumerate(STATES)}, value=table.c.state)
    computed = {"start_s": cast(extract("epoch", table.c.start), Double), "state": state}
    return [computed[name] if name in computed else table.c[name] for name in _FIELDS]


def _as_exposure(rows: Sequence[Any]) -> Exposure:
    columns = np.array(rows, np.float64).reshape(-1, len(_FIELDS)).T.copy()
    # SQLite gives whole seconds.
    columns[0] = np.floor(columns[0])
    return Exposure(*columns)


def scada_exposure(connection: Connection, turbine_id: str, span: Span) -> Exposure:
    query = select(*_columns(scada)).where(starting_in(scada, turbine_id, span))
    with connection.execute(query.order_by(scada.c.start)) as result:
        # The driver's own tuples, since all are plain numbers and rows would double the time.
        return _as_exposure(result.cursor.fetchall()).in_ten_minutes()


def record_exposure(connection: Connection, turbine_id: str, span: Span) -> Exposure:
    """Of the records that are counted."""
    query = select(*_columns(records)).where(starting_in(records, turbine_id, span))
    rows = connection.execute(query.where(records.c.status == "done").order_by(records.c.start))
    return _as_exposure([tuple(row) for row in rows])


def signed_records(
    connection: Connection, turbine_id: str, span: Span
) -> tuple[Exposure, Signatures, BoolArray]:
    """The counted records that have a signature, and which of them are degraded."""
    query = select(records.c.signature, records.c.degraded, *_columns(records)).where(
        starting_in(records, turbine_id, span),
        records.c.status == "done",
        records.c.signature.is_not(None),
    )
    rows = connection.execute(query.order_by(records.c.start)).all()
    return (
        _as_exposure([row[2:] for row in rows]),
        Signatures.read([row.signature for row in rows]),
        np.array([row.degraded for row in rows], np.bool_),
    )
