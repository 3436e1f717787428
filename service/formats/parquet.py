"""Apache Parquet. Only the columns that are asked for are decoded."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from mudline.models.errors import InvalidInputError
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.stated import stated_sampling
from mudline.service.formats.table import Cells, Table, make_column
from mudline.service.runtime import limits

_MAX_FOOTER_ITEMS = 200_000
_NATIVE_KINDS = (pa.types.is_floating, pa.types.is_integer, pa.types.is_timestamp, pa.types.is_date)


def read(data: bytes, options: ReadOptions) -> Table:
    if not data.endswith(b"PAR1"):
        raise InvalidInputError("the Parquet file is truncated: its footer is missing")
    with reading("Parquet"):
        file = _open(data)
        metadata, schema = file.metadata, file.schema_arrow
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        rows = sum(abs(group.num_rows) for group in groups)
        limits.check_shape(metadata.num_columns, max(rows, metadata.num_rows))
        limits.check_size(sum(group.total_byte_size for group in groups) // 2, "the decoded file")
        if not rows:
            raise InvalidInputError("the file has no rows of data")
        sampling = stated_sampling(_as_text(schema.metadata), options)
        # Spark and Hive write these in UTC, and the type has no place to say so.
        in_utc = {leaf.path for leaf in file.schema if leaf.physical_type == "INT96"}
        columns = tuple(
            make_column(
                field.name,
                partial(_decode, data, file, index, field, options),
                _unit(field),
                sampling=sampling,
                in_utc=getattr(field.type, "tz", None) is not None or field.name in in_utc,
            )
            for index, field in enumerate(schema)
            if not pa.types.is_nested(field.type)
        )
    return Table("Parquet", columns, options)


def _open(data: bytes, **settings: Any) -> Any:
    return pq.ParquetFile(
        pa.BufferReader(data),
        thrift_container_size_limit=_MAX_FOOTER_ITEMS,
        page_checksum_verification=True,
        pre_buffer=False,
        **settings,
    )


def _as_text(metadata: dict[bytes, bytes] | None) -> dict[str, str]:
    return {
        key.decode(errors="replace"): value[:200].decode(errors="replace")
        for key, value in (metadata or {}).items()
    }


def _unit(field: Any) -> str | None:
    metadata = _as_text(field.metadata)
    return "s" if pa.types.is_duration(field.type) else metadata.get("unit", metadata.get("units"))


def _decode(data: bytes, file: Any, index: int, field: Any, options: ReadOptions) -> Cells:
    with reading("Parquet"):
        kind = field.type
        if any(is_kind(kind) for is_kind in _NATIVE_KINDS):
            return _to_numpy(_read_column(file, index))
        if pa.types.is_duration(kind):
            return np.asarray(_to_numpy(_read_column(file, index)) / np.timedelta64(1, "s"))
        if pa.types.is_boolean(kind) or pa.types.is_decimal(kind) or pa.types.is_null(kind):
            return _to_numpy(_read_column(file, index).cast(pa.float64()))
        return _decode_text(_read_column(_open(data, read_dictionary=[field.name]), index), options)


def _read_column(file: Any, index: int) -> Any:
    column = file.reader.read_column(index)
    if len(column) != file.reader.metadata.num_rows:
        raise InvalidInputError("the Parquet file is damaged: its columns differ in length")
    return column


def _to_numpy(column: Any) -> NDArray[Any]:
    if column.num_chunks == 1 and not column.null_count and pa.types.is_floating(column.type):
        # Arrow's own conversion imports pandas wherever that is installed.
        return np.from_dlpack(column.chunk(0))
    return np.asarray(column.to_numpy())


def _decode_text(column: Any, options: ReadOptions) -> Cells:
    import pyarrow.compute as pc

    from mudline.service.formats.text_cells import text_cells

    if pa.types.is_dictionary(column.type):
        # One long text repeated in every row is small on disk only.
        lengths = (
            pc.binary_length(chunk.dictionary.cast(pa.string())).take(chunk.indices)
            for chunk in column.chunks
        )
        limits.check_size(sum(pc.sum(each).as_py() or 0 for each in lengths), "a decoded column")
    return text_cells(column.cast(pa.string()).combine_chunks(), options.decimal)
