"""HDF5, plain or as NetCDF 4 and MATLAB 7.3 write it."""

from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from mudline.models.errors import InvalidInputError
from mudline.service.formats import gtsdf
from mudline.service.formats.array_values import as_scalar
from mudline.service.formats.hdf5_access import is_plain, member, open_file, own_data, values_of
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table
from mudline.service.formats.variables import Variable, table_of_variables
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError

_MAX_MEMBERS = 10_000
_MAX_ATTRIBUTES = 200
_LONGEST_MATLAB_TEXT = 2**16


def read(data: bytes, options: ReadOptions) -> Table:
    with reading("HDF5"):
        # It stays open for as long as the table, whose columns are decoded on demand.
        file = open_file(data)
        if any(map(gtsdf.is_block, file)) and file.keys() & {"attribute_names", "block0000"}:
            return gtsdf.read(file, options)
        variables, attributes = _contents(file)
        is_matlab = data.startswith(b"MATLAB")
        kind = "MATLAB" if is_matlab else "NetCDF" if "_NCProperties" in file.attrs else "HDF5"
        table = table_of_variables(kind, variables, attributes, options)
    if is_matlab and not table.columns:
        from mudline.service.formats.matlab import OBJECTS_ARE_NOT_READ

        raise InvalidInputError(OBJECTS_ARE_NOT_READ)
    return table


def _contents(file: Any) -> tuple[list[Variable], dict[str, dict[str, Any]]]:
    variables: list[Variable] = []
    attributes: dict[str, dict[str, Any]] = {}
    waiting, members = [("", file)], 0
    while waiting:
        path, group = waiting.pop(0)
        attributes[path] = _attributes(group)
        members += len(group)
        if members > _MAX_MEMBERS or path.count("/") > limits.MAX_NESTING:
            raise TooLargeError(f"the HDF5 file has more than {_MAX_MEMBERS:,} members, or a loop")
        for name in group:
            # MATLAB keeps the insides of its cells and objects in groups such as #refs#.
            if name.startswith("#") or isinstance(group.get(name, getlink=True), h5py.SoftLink):
                continue
            found = member(group, name)
            if isinstance(found, h5py.Group):
                waiting.append((f"{path}/{name}".lstrip("/"), found))
            elif isinstance(found, h5py.Dataset) and (variable := _variable(path, name, found)):
                variables.append(variable)
    return variables, attributes


def _attributes(item: Any) -> dict[str, Any]:
    names = list(item.attrs)[:_MAX_ATTRIBUTES]
    return {name: item.attrs[name] for name in names if is_plain(item.attrs.get_id(name).dtype)}


def _variable(path: str, name: str, dataset: Any) -> Variable | None:
    attributes = _attributes(dataset)
    matlab_class = as_scalar(attributes.get("MATLAB_class"))
    if matlab_class in ("char", "cell"):
        texts = np.array(_matlab_texts(dataset), object)
        return Variable(path, name, texts.shape, texts.dtype, lambda: texts)
    is_only_an_axis = str(as_scalar(attributes.get("NAME"))).startswith("This is a netCDF dim")
    is_no_array = attributes.keys() & {"MATLAB_object_decode", "MATLAB_empty"}
    if is_only_an_axis or is_no_array or dataset.shape is None or not is_plain(dataset.dtype):
        return None
    read = partial(_read, dataset, "_FillValue" in attributes)
    if dataset.dtype == "S1" and dataset.ndim == 2:
        kind = np.dtype(f"S{dataset.shape[1]}")
        return Variable(path, name, dataset.shape[:1], kind, lambda: read().view(kind))
    return Variable(path, name, dataset.shape, dataset.dtype, read, attributes)


def _read(dataset: Any, has_fill_value: bool) -> NDArray[Any]:
    with reading("HDF5"):
        return values_of(dataset, has_fill_value)


def _matlab_texts(dataset: Any, is_in_a_cell: bool = False) -> list[str]:
    """The rows of a character array, or the texts of a cell array."""
    if not isinstance(dataset, h5py.Dataset) or "MATLAB_empty" in dataset.attrs:
        return [""]
    if dataset.size > _LONGEST_MATLAB_TEXT:
        return []
    if as_scalar(dataset.attrs.get("MATLAB_class")) == "char":
        return ["".join(map(chr, row)) for row in np.atleast_2d(values_of(dataset)).T.tolist()]
    if is_in_a_cell or h5py.check_ref_dtype(dataset.dtype) is None:
        return []
    if dataset.size > limits.MAX_CHANNELS:
        return []
    cells = (own_data(dataset.file[each]) for each in values_of(dataset).ravel())
    return ["".join(_matlab_texts(cell, is_in_a_cell=True)) for cell in cells]
