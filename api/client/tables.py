"""Files and data frames on their way out, and rows on their way into a data frame."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, BinaryIO, Protocol, TypeAlias

Document: TypeAlias = dict[str, Any]
Rows: TypeAlias = list[dict[str, Any]]
File: TypeAlias = str | os.PathLike[str] | bytes | BinaryIO


class DataFrame(Protocol):
    """That of pandas, Polars or Arrow."""

    @property
    def columns(self) -> Any: ...


Data: TypeAlias = File | DataFrame | Mapping[str, Iterable[Any]]
Definition: TypeAlias = File | Mapping[str, Any]


def definition_bytes(definition: Definition) -> bytes:
    if isinstance(definition, Mapping):
        return json.dumps(dict(definition), default=_plain).encode()
    return table_bytes(definition)


def _plain(value: Any) -> Any:
    """Dates, and the numbers and arrays of NumPy."""
    for method in ("isoformat", "tolist"):
        if hasattr(value, method):
            return getattr(value, method)()
    raise TypeError(f"a definition cannot hold a {type(value).__name__}")


def table_bytes(data: Any) -> bytes:
    """A file as it is, and anything else as CSV with every digit."""
    if isinstance(data, bytes):
        return data
    if isinstance(data, str | os.PathLike):
        return Path(data).read_bytes()
    if isinstance(data, Mapping):
        return _columns_as_csv(data)
    if hasattr(data, "to_csv"):
        return _pandas_as_csv(data)
    if hasattr(data, "to_arrow"):
        return _columns_as_csv(data.to_dict(as_series=False))
    if hasattr(data, "to_pydict"):
        return _columns_as_csv(data.to_pydict())
    if hasattr(data, "read"):
        content = data.read()
        return content.encode() if isinstance(content, str) else bytes(content)
    raise TypeError(
        f"send a path, bytes, an open file, a data frame or a dict of columns, not a "
        f"{type(data).__name__}"
    )


def _pandas_as_csv(frame: Any) -> bytes:
    """The index is sent too, unless it only numbers the rows."""
    index = frame.index
    is_named = any(name is not None for name in index.names)
    is_time = (
        not is_named and index.dtype.kind in "fmM" and "time" not in getattr(frame, "columns", ())
    )
    label = "time" if is_time else None
    return str(frame.to_csv(index=is_named or is_time, index_label=label)).encode()


def _columns_as_csv(columns: Mapping[str, Iterable[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue().encode()


def flat_rows(documents: Iterable[Document]) -> Rows:
    """`{"critical": {"z_m": 1}}` becomes `{"critical_z_m": 1}`, and all rows get the same keys."""
    nested: set[str] = set()

    def flatten(document: Document, prefix: str = "") -> Document:
        row: Document = {}
        for key, value in document.items():
            if isinstance(value, dict):
                nested.add(prefix + key)
                row |= flatten(value, f"{prefix}{key}_")
            else:
                row[prefix + key] = value
        return row

    rows = list(map(flatten, documents))
    names = dict.fromkeys(name for row in rows for name in row if name not in nested)
    return [names | {name: row[name] for name in row.keys() - nested} for row in rows]
