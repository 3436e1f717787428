"""Inserting many rows at once, several times faster than SQLAlchemy does row by row."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table


def insert_columns(
    connection: Connection, table: Table, columns: Mapping[str, NDArray[Any]]
) -> None:
    """Times are datetime64 in UTC. NaN and None are null."""
    into = f"INSERT INTO {table.name} ({', '.join(columns)})"
    values = [_plain(each) for each in columns.values()]
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(columns))
        connection.exec_driver_sql(f"{into} VALUES ({marks})", list(zip(*values, strict=True)))
    else:
        kinds = (table.c[name].type.compile(connection.dialect) for name in columns)
        arrays = ", ".join(f"%s::{kind}[]" for kind in kinds)
        connection.exec_driver_sql(f"{into} SELECT * FROM unnest({arrays})", tuple(values))


def _plain(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "M":
        # As SQLAlchemy writes them, since SQLite compares times as text.
        return [each.replace("T", " ") for each in np.datetime_as_string(values, "us").tolist()]
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.array(None), values)
    return list(values.tolist())
