"""What every format is read into: named columns that are decoded when first asked for."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.headings import MAX_HEADING_LENGTH, fold, name_and_unit, unit_after
from mudline.service.formats.read_options import ReadOptions

if TYPE_CHECKING:
    from mudline.service.formats.text_cells import Locator, TextCells

Cells: TypeAlias = "NDArray[Any] | TextCells"
# Where in the interval that it describes a row's time lies.
Stamp = Literal["start", "middle", "end"]

_FILL_VALUES = (-99999, -9999.99, -9999.9, -9999, -7999, -999.99, -999.9, -999, 9999, 99999)
_SMALLEST_FILL_VALUE = 999
_OVERFLOW = 1e30
_NUMBERED_NAME = re.compile(r"(.+?)\s*#(\d{1,4})")


def row_number(row: int) -> str:
    return f"row {row + 1}"


@dataclass(frozen=True)
class Sampling:
    """What a file's header says of a channel's timing. `zone` is as written."""

    rate_hz: float | None = None
    start: datetime | None = None
    offset_s: float = 0.0
    zone: str | None = None
    stamp: Stamp | None = None


@dataclass(frozen=True, eq=False)
class Column:
    """`heading` is as written; `name` is without its unit. `locate` names a row for messages."""

    heading: str
    name: str
    unit: str | None
    decode: Callable[[], Cells]
    locate: "Locator" = row_number
    group: str | None = None
    sampling: Sampling = field(default_factory=Sampling)
    in_utc: bool = False

    @cached_property
    def cells(self) -> Cells:
        return self.decode()

    @property
    def is_numeric(self) -> bool:
        cells = self.cells
        return cells.dtype.kind in "fiub" if isinstance(cells, np.ndarray) else cells.is_numeric

    def plain_cells(self) -> NDArray[Any] | None:
        """The cells, if they are numbers as they stand, with no gap and no likely fill value."""
        cells = self.cells
        is_plain = isinstance(cells, np.ndarray) and self.is_numeric and _are_small(cells)
        return np.asarray(cells) if is_plain else None

    def numbers(self) -> FloatArray:
        """In the file's unit, with NaN for every spelling of a missing value."""
        cells = self.cells
        if not isinstance(cells, np.ndarray):
            return _without_fill_values(cells.numbers(self.describe_cell))
        if not self.is_numeric:
            raise InvalidInputError(f"column {self.name!r} does not hold numbers")
        with np.errstate(invalid="ignore"):
            return _without_fill_values(cells.astype(np.float64))

    def texts(self) -> list[str]:
        """The trimmed text of each cell; "" where it is empty."""
        cells = self.cells
        if not isinstance(cells, np.ndarray):
            return cells.texts()
        return [
            "" if text in ("nan", "NaT") else text.removesuffix(".0") for text in map(str, cells)
        ]

    def describe_cell(self, row: int) -> str:
        return f"{self.locate(row)}, column {self.name!r}"


def make_column(
    heading: str, decode: Callable[[], Cells], unit: str | None = None, **details: Any
) -> Column:
    """A column whose unit, unless the format states it apart, may be written in its heading."""
    heading = heading.strip()[:MAX_HEADING_LENGTH]
    name, unit = name_and_unit(heading, unit)
    return Column(heading, name, unit, decode, **details)


def held(cells: Cells) -> Callable[[], Cells]:
    """The decoder of cells that are decoded already."""
    return lambda: cells


def _are_small(values: NDArray[Any]) -> bool:
    return not values.size or (
        float(np.minimum.reduce(values)) > -_SMALLEST_FILL_VALUE
        and float(np.maximum.reduce(values)) < _SMALLEST_FILL_VALUE
    )


def _without_fill_values(values: FloatArray) -> FloatArray:
    """A logger's -9999 is missing, unless the channel really comes near it."""
    if _are_small(values):
        return values
    sizes = np.abs(values)
    overflowed = sizes > _OVERFLOW
    filled = np.isin(
        np.where(overflowed, 0, values).astype(np.float32), np.array(_FILL_VALUES, np.float32)
    )
    largest = np.fmax.reduce(sizes[~filled & ~overflowed], initial=0.0)
    return np.where(overflowed | (filled & (sizes > 2 * largest)), np.nan, values)


@dataclass(frozen=True, eq=False)
class Table:
    """A file's columns. If `timed_by_header`, their stated rates outrank any time column."""

    format: str
    columns: tuple[Column, ...]
    options: ReadOptions
    timed_by_header: bool = False
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def find(self, name: str) -> Column | None:
        """The column of that name, in any letter case; `group/name` or `name#2` picks one."""
        matches = self._matches(name)
        if not matches and (numbered := _NUMBERED_NAME.fullmatch(name)) and int(numbered[2]):
            matches = self._matches(numbered[1])[int(numbered[2]) - 1 :][:1]
        if len(matches) > 1:
            raise InvalidInputError(
                f"{name!r} matches {len(matches)} channels; pick one by writing "
                + " or ".join(map(repr, _distinct_names(name, matches)[:4]))
            )
        return matches[0] if matches else None

    def column(self, name: str) -> Column:
        column = self.find(name)
        if column is None:
            raise InvalidInputError(f"the file has no column {name!r}; it has {self.listing()}")
        return column

    def listing(self, most: int = 40) -> str:
        more = f" and {len(self.columns) - most} more" if len(self.columns) > most else ""
        return ", ".join(map(repr, self.names[:most])) + more

    def _matches(self, name: str) -> list[Column]:
        exact = [column for column in self.columns if name in (column.name, column.heading)]
        if exact:
            return exact
        folded = [
            column
            for column in self.columns
            if fold(name)
            in (fold(column.name), fold(column.heading), fold(f"{column.group}/{column.name}"))
        ]
        return folded or [
            replace(column, unit=column.unit or unit)
            for column in self.columns
            if (unit := unit_after(name, column.name))
        ]


def _distinct_names(name: str, matches: list[Column]) -> list[str]:
    for choices in (
        [column.heading for column in matches],
        [f"{column.group}/{column.name}" for column in matches],
    ):
        if len(set(choices)) == len(matches) and name not in choices:
            return choices
    return [f"{name}#{number}" for number in range(1, len(matches) + 1)]
