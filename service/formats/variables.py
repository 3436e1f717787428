"""A table from the named arrays that MATLAB, NetCDF and HDF5 files hold."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.errors import InvalidInputError
from mudline.service.formats.array_values import as_cells, as_scalar, as_texts, time_origin
from mudline.service.formats.headings import fold
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.stated import sampling_in_attributes
from mudline.service.formats.table import Cells, Column, Sampling, Table, make_column
from mudline.service.runtime import limits

_NAMES = re.compile(r"name|channel|column|label|header|items|sensor|turbine|station")
_UNIT_KEYS = ("unit", "units", "unit_string")
_GRID_AXIS = re.compile(r"r?(?:lat|lon)(?:g?itude)?|x|y")
_LONGEST_SETTING = 200


@dataclass(frozen=True, eq=False)
class Variable:
    """An array of numbers or texts, read when first asked for. `group` is "" at the top."""

    group: str
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[], NDArray[Any]]
    attributes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_text(self) -> bool:
        return self.dtype.kind in "OSU"

    @property
    def axes(self) -> tuple[int, ...]:
        """Without the axes of length one, such as a single grid point's latitude."""
        return tuple(length for length in self.shape if length != 1)

    @cached_property
    def values(self) -> NDArray[Any]:
        return np.squeeze(self.read())


def table_of_variables(
    format_name: str,
    variables: list[Variable],
    attributes: Mapping[str, Mapping[str, Any]],
    options: ReadOptions,
) -> Table:
    """`attributes` are those of each group. Single values count as attributes of their group."""
    limits.check_shape(len(variables), 0)
    arrays = [v for v in variables if v.axes and all(v.axes) and v.dtype.kind in "fiubOSUV"]
    limits.check_shape(1, max((max(v.axes) for v in arrays), default=0))
    size = sum(
        int(np.prod(v.axes, dtype=object)) * _cell_size(v) for v in arrays if len(v.axes) < 3
    )
    limits.check_shape(max(len(arrays), 1), size // max(len(arrays), 1))
    settings: dict[str, dict[str, Any]] = {}
    for group, entries in attributes.items():
        settings[group] = {key: as_scalar(value) for key, value in entries.items()}
    for single in variables:
        if not single.axes and not single.dtype.names and single.dtype.itemsize < _LONGEST_SETTING:
            settings.setdefault(single.group, {})[single.name] = as_scalar(single.values)
    rows: dict[str, int] = {}
    for array in arrays:
        if not array.is_text:
            rows[array.group] = max(rows.get(array.group, 0), *array.axes)
    columns: list[Column] = []
    for array in arrays:
        stated = settings.get("", {}) | settings.get(array.group, {})
        own = {key: as_scalar(value) for key, value in array.attributes.items()}
        sampling = sampling_in_attributes(stated | own, options)
        siblings = [other for other in arrays if other.group == array.group]
        if not _labels_an_axis(array, siblings) and array.group in rows:
            unit = _unit(own) or _unit(settings.get(array.group, {}))
            columns += _columns(array, siblings, unit, sampling, options)
            limits.check_shape(len(columns), 0)
    if len({column.group for column in columns}) == 1:
        columns = [replace(column, group=None) for column in columns]
    return Table(format_name, tuple(columns), options)


def _cell_size(variable: Variable) -> int:
    """In values of eight bytes."""
    return -(-variable.dtype.itemsize // 8)


def _unit(attributes: Mapping[str, Any]) -> str | None:
    units = [value for key, value in attributes.items() if fold(key) in _UNIT_KEYS]
    return next((unit for unit in units if isinstance(unit, str)), None)


def _labels_an_axis(array: Variable, siblings: list[Variable]) -> bool:
    """Such as the names of a matrix's columns, or the heights of a wind profile."""
    return len(array.axes) == 1 and (
        any(
            len(v.axes) > 1 and array.axes[0] in v.axes and array.axes[0] < max(v.axes)
            for v in siblings
        )
        or (array.is_text and all(array.axes[0] < max(v.axes) for v in siblings if not v.is_text))
    )


def _columns(
    array: Variable,
    siblings: list[Variable],
    unit: str | None,
    sampling: Sampling,
    options: ReadOptions,
) -> Iterator[Column]:
    def column(name: str, unit: str | None, pick: Any) -> Column:
        decode = partial(_decode, array, pick, unit, options)
        is_date = time_origin(unit) is not None
        details = {"group": array.group or None, "sampling": sampling, "in_utc": is_date}
        return make_column(name, decode, None if is_date else unit, **details)

    if array.dtype.names and len(array.axes) == 1:
        units = _listed(array, siblings, re.compile("unit"), len(array.dtype.names))
        for index, name in enumerate(array.dtype.names):
            if not array.dtype[name].shape:
                yield column(name, units[index] if units else None, name)
    elif len(array.axes) == 1:
        yield column(array.name, unit, ...)
    elif len(array.axes) > 2 or _is_on_a_grid(array, siblings):
        yield make_column(array.name, partial(_refuse_grid, array), group=array.group or None)
    elif not array.is_text and not array.dtype.names:
        count = min(array.axes)
        limits.check_shape(count, 0)
        names = _column_names(array, siblings, count)
        units = _listed(array, siblings, re.compile("unit"), count) or [unit or ""] * count
        for index in range(count):
            pick = (index, ...) if array.axes[0] < array.axes[1] else (..., index)
            yield column(names[index], units[index], pick)


def _is_on_a_grid(array: Variable, siblings: list[Variable]) -> bool:
    return any(_GRID_AXIS.fullmatch(v.name) and v.axes == (min(array.axes),) for v in siblings)


def _column_names(array: Variable, siblings: list[Variable], count: int) -> list[str]:
    """`wind_100m` for a profile with heights, and `data_3` where nothing names the columns."""
    labels = _listed(array, siblings, _NAMES, count)
    if labels and sum(v.axes == array.axes for v in siblings) == 1:
        return labels
    axes = [v for v in siblings if v.axes == (count,) and not v.is_text]
    if not labels and len(axes) == 1 and axes[0].dtype.kind in "fiu":
        unit = _unit({key: as_scalar(value) for key, value in axes[0].attributes.items()})
        if unit:
            labels = [f"{value:g}{unit}" for value in axes[0].values]
    return [f"{array.name}_{label}" for label in labels or range(1, count + 1)]


def _listed(
    array: Variable, siblings: list[Variable], key: re.Pattern[str], count: int
) -> list[str]:
    """One text for each column, from an attribute or from an array beside this one."""

    def fits(name: str) -> bool:
        return bool(key.search(name.lower())) and (key is not _NAMES or "unit" not in name.lower())

    lists = [as_texts(value) for name, value in array.attributes.items() if fits(name)]
    beside = [v for v in siblings if v.is_text and v.axes == (count,) and fits(v.name)]
    beside.sort(key=lambda v: v.name.partition("_")[0] != array.name.partition("_")[0])
    lists += [as_texts(v.values) for v in beside[:1]]
    return next((texts for texts in lists if len(texts) == count), [])


def _decode(array: Variable, pick: Any, unit: str | None, options: ReadOptions) -> Cells:
    return as_cells(array.name, array.values[pick], array.attributes, unit, options)


def _refuse_grid(array: Variable) -> Cells:
    raise InvalidInputError(
        f"{array.name!r} has the shape {' x '.join(map(str, array.shape))}, where one value for "
        "each time is needed; cut the file down to one grid point"
    )
