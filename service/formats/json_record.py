"""JSON records: columns, a `channels` object or list, or rows."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mudline.models.errors import InvalidInputError
from mudline.service.formats.headings import fold
from mudline.service.formats.json_text import check_json_limits, parse_json
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.stated import stated_sampling
from mudline.service.formats.table import Cells, Column, Sampling, Table, make_column
from mudline.service.runtime import limits

_CONTAINERS = ("channels", "data", "signals", "rows", "records", "samples")
_ONE_OBJECT_PER_LINE = re.compile(rb"\}[ \t]*\n\s*\{")
_SHAPES = (
    'a JSON record is {"time": [...], "NAME": [...]}, or {"sample_rate_hz": 20, "channels": '
    '{"NAME": [...]}}, or a list of rows like {"time": 0, "NAME": 1.5}'
)

Entries = dict[str, Any]


def read(text: bytes, options: ReadOptions) -> Table:
    check_json_limits(text, limits.MAX_JSON_VALUES)
    if text.lstrip().startswith(b"{") and _ONE_OBJECT_PER_LINE.search(text):
        text = b"[" + _ONE_OBJECT_PER_LINE.sub(b"},\n{", text) + b"]"
    document = parse_json(text)
    top = document if isinstance(document, dict) else {"data": document}
    settings = {fold(key): value for key, value in top.items() if not isinstance(value, list)}
    sampling = stated_sampling(settings, options)
    with reading("JSON"):
        channels = _channels(top)
        limits.check_shape(len(channels), max((len(c["values"]) for c in channels), default=0))
        columns = tuple(_column(channel, sampling, options) for channel in channels)
    lengths = [len(channel["values"]) for channel in channels]
    if not any(lengths):
        raise InvalidInputError(f"the JSON holds no samples; {_SHAPES}")
    shares_rows = len({column.sampling for column in columns}) == 1
    if shares_rows and min(lengths) < max(lengths):
        short, long = (columns[lengths.index(pick(lengths))].name for pick in (min, max))
        raise InvalidInputError(
            f"channel {short!r} has {min(lengths)} values, but {long!r} has {max(lengths)}"
        )
    return Table("JSON", columns, options, timed_by_header=not shares_rows)


def _channels(top: Entries) -> list[Entries]:
    """Every shape as a list of {"name", "values", "unit", ...}."""
    channels = _bare_channels(top)
    units = next((value for key, value in top.items() if fold(key) == "units"), None)
    if isinstance(units, list) and isinstance(top.get("columns"), list):
        if len(units) != len(channels):
            raise InvalidInputError("`units` does not have one entry for each column")
        units = {str(each["name"]): unit for each, unit in zip(channels, units, strict=True)}
    for channel in channels:
        if channel.get("unit") is None:
            listed = units.get(str(channel["name"])) if isinstance(units, dict) else None
            channel["unit"] = channel.get("units") or listed
    return channels


def _bare_channels(top: Entries) -> list[Entries]:
    if isinstance(top.get("columns"), list) and isinstance(top.get("data"), list):
        return _from_arrays(top["columns"], top["data"])
    channels = []
    for key, value in top.items():
        if fold(key) in _CONTAINERS and isinstance(value, dict):
            channels += _channels(value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            channels += _from_objects(value) if fold(key) in _CONTAINERS else []
        elif isinstance(value, list):
            channels.append({"name": key, "values": value})
        elif isinstance(value, dict) and (channel := _as_channel({"name": key, **value})):
            channels.append(channel)
    return channels


def _as_channel(entry: Entries) -> Entries | None:
    folded = {fold(key): value for key, value in entry.items()}
    name = folded.get("name", folded.get("channel"))
    values = folded.get("values", folded.get("data", folded.get("samples")))
    return {**folded, "name": name, "values": values} if name and isinstance(values, list) else None


def _from_objects(objects: list[Any]) -> list[Entries]:
    for number, entry in enumerate(objects, 1):
        if not isinstance(entry, dict):
            raise InvalidInputError(f"item {number} of the list is not an object; {_SHAPES}")
    if _as_channel(objects[0]):
        limits.check_shape(len(objects), 0)
        return [channel for entry in objects if (channel := _as_channel(entry))]
    names = dict.fromkeys(name for row in objects for name in row)
    limits.check_shape(len(names), len(objects))
    return [{"name": name, "values": [row.get(name) for row in objects]} for name in names]


def _from_arrays(names: list[Any], rows: list[Any]) -> list[Entries]:
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(names):
            raise InvalidInputError(f"row {number} does not have one value for each column")
    return [
        {"name": name, "values": [row[index] for row in rows]} for index, name in enumerate(names)
    ]


def _column(channel: Entries, shared: Sampling, options: ReadOptions) -> Column:
    name, unit = str(channel["name"]), channel["unit"]
    own = stated_sampling(channel, options)
    return make_column(
        name.encode(errors="replace").decode(),
        partial(_decode, channel["values"], options),
        None if unit is None else str(unit).encode(errors="replace").decode(),
        sampling=replace(
            shared, rate_hz=own.rate_hz or shared.rate_hz, start=own.start or shared.start
        ),
    )


def _decode(values: list[Any], options: ReadOptions) -> Cells:
    with reading("JSON"):
        if set(map(type, values)) <= {float, int, type(None)}:
            return np.array(values, dtype=np.float64)

        from mudline.service.formats.text_cells import text_cells

        texts = [None if value is None else str(value) for value in values]
        return text_cells(texts, options.decimal)
