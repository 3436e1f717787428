"""Reading a farm's table, which has one row for each position."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from difflib import get_close_matches
from typing import Any, Literal

from pydantic import Field

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.units import dimension_of, si_factor
from mudline.service.definitions.kinds import validate
from mudline.service.definitions.position import Position
from mudline.service.formats import Column, ReadOptions, Table, epoch_seconds, read_named_table
from mudline.service.formats.headings import fold, is_stated
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.names import check_name

MAX_POSITIONS = 500

# Each field, and the other headings that mean it.
_HEADINGS = {
    "turbine": ("id", "turbine_id", "position", "name"),
    "latitude_deg": ("latitude", "lat"),
    "longitude_deg": ("longitude", "lon", "long"),
    "easting_m": ("easting", "x_m", "x"),
    "northing_m": ("northing", "y_m", "y"),
    "water_depth_m": ("water_depth", "depth_m", "depth"),
    "soil_factor": (),
    "leaders": ("leader",),
    "commissioned": ("commissioning", "commissioning_date"),
    "sensors": (),
    "model": (),
    "description": (),
}
_FIELDS = {heading: name for name, others in _HEADINGS.items() for heading in (name, *others)}
_NUMBERS = (*Position.model_fields, "water_depth_m", "soil_factor")
_LIKENESS_OF_A_MISSPELLING = 0.8
_BARE_NUMBER = re.compile(r"\d+([.,]\d+)?")


class PositionRow(Definition):
    """What a row leaves empty is as in the base turbine."""

    turbine: str
    position: Position | None = None
    water_depth_m: float | None = Field(None, ge=0.1, le=500)
    soil_factor: float | None = Field(None, ge=0.01, le=100)
    leaders: tuple[str, ...] | None = None
    commissioned: datetime | None = None
    sensors: Literal["all", "nacelle", "none"] | None = None
    model: str | None = None
    description: str | None = None


@dataclass(frozen=True)
class Positions:
    rows: list[PositionRow]
    notes: list[str]


def read_positions(data: bytes, options: ReadOptions) -> Positions:
    table = read_named_table(data, list(_FIELDS), options)
    columns, unused = _known_columns(table)
    if (count := len(columns["turbine"].texts())) > MAX_POSITIONS:
        raise TooLargeError(f"the table has {count:,} rows; the limit is {MAX_POSITIONS}")
    cells = {name: _values(table, name, column) for name, column in columns.items()}
    rows = []
    for index in range(count):
        given = {name: values[index] for name, values in cells.items() if values[index] != ""}
        try:
            rows += [_row(given)] if given else []
        except InvalidInputError as error:
            raise InvalidInputError(f"{columns['turbine'].locate(index)}: {error}") from None
    if not rows:
        raise InvalidInputError("the table has no rows")
    name, uses = Counter(row.turbine for row in rows).most_common(1)[0]
    if uses > 1:
        raise InvalidInputError(f"{uses} rows are for the turbine {name!r}")
    if len({row.position.is_geographic for row in rows if row.position}) > 1:
        raise InvalidInputError("some rows give latitudes and others eastings; use one of the two")
    notes = [f"These columns are not used: {', '.join(map(repr, unused))}."] if unused else []
    lacking = [row.turbine for row in rows if row.water_depth_m is None and not row.model]
    if lacking:
        notes.append(f"With no water depth, these keep the base model's: {', '.join(lacking)}.")
    return Positions(rows, [*table.notes, *notes])


def _known_columns(table: Table) -> tuple[dict[str, Column], list[str]]:
    """A misspelt heading is refused, because its column would be left out in silence."""
    columns: dict[str, Column] = {}
    unused = []
    for column in table.columns:
        heading = fold(column.name).replace("-", "_")
        if (name := _FIELDS.get(heading)) is None:
            if near := get_close_matches(heading, _FIELDS, 1, _LIKENESS_OF_A_MISSPELLING):
                raise InvalidInputError(
                    f"the column {column.heading!r} is not known; name it {_FIELDS[near[0]]!r} if "
                    "that is what it holds, or else remove it"
                )
            unused += [column.heading] if any(column.texts()) else []
        elif name in columns:
            raise InvalidInputError(
                f"the columns {columns[name].heading!r} and {column.heading!r} both give {name}"
            )
        else:
            columns[name] = column
    if "turbine" not in columns:
        raise InvalidInputError(f"the table has no column 'turbine'; it has {table.listing()}")
    return columns, unused


def _values(table: Table, name: str, column: Column) -> list[Any]:
    """A column's cells, with "" for each empty one."""
    texts = column.texts()
    if not any(texts) or name not in (*_NUMBERS, "commissioned"):
        return texts
    if name == "commissioned":
        if any(_BARE_NUMBER.fullmatch(text) for text in texts):
            raise InvalidInputError(f"column {column.name!r}: write dates such as 2019-06-01")
        options = table.options.model_copy(update={"time_column": column.heading})
        seconds = epoch_seconds(replace(table, options=options)).tolist()
        return ["" if math.isnan(each) else datetime.fromtimestamp(each, UTC) for each in seconds]
    numbers = column.numbers()
    # A spreadsheet's #N/A must not pass for "as in the base model".
    for row, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        if math.isnan(number) and text not in ("", "-"):
            raise InvalidInputError(f"{column.describe_cell(row)}: {text[:40]!r} is not a number")
    if name.endswith("_m") and column.unit and is_stated(column.unit):
        if dimension_of(column.unit) != "length":
            raise InvalidInputError(f"column {column.heading!r} must hold a length")
        numbers = (numbers * si_factor(column.unit)).round(6)
    return ["" if math.isnan(each) else each for each in numbers.tolist()]


def _row(given: dict[str, Any]) -> PositionRow:
    if "turbine" not in given:
        raise InvalidInputError("the turbine has no name")
    check_name(given["turbine"])
    if coordinates := {name: given.pop(name) for name in Position.model_fields if name in given}:
        given["position"] = coordinates
    if "leaders" in given:
        given["leaders"] = [name for name in re.split(r"[\s,;|+/]+", given["leaders"]) if name]
        given["leaders"] = [name for name in given["leaders"] if name != "-"] or None
    if "sensors" in given:
        given["sensors"] = given["sensors"].lower()
    return validate(PositionRow, given)
