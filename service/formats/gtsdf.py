"""GTSDF, the HDF5 layout that HAWC2 writes: named channels in numbered blocks of rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.encoding import decode_unmarked
from mudline.service.formats.hdf5_access import is_plain, member, values_of
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table, held, make_column
from mudline.service.runtime import limits

_MAX_BLOCKS = 10_000
_MAX_LABEL_BYTES = 4096


def is_block(name: str) -> bool:
    return name.startswith("block") and name[5:].isdigit()


def read(file: Any, options: ReadOptions) -> Table:
    with file:
        blocks = _blocks(file)
        shapes = [member(block, "data").shape for block in blocks]
        channels = shapes[0][1]
        if any(shape[1:] != (channels,) for shape in shapes):
            raise InvalidInputError("the GTSDF file's blocks differ in their channels")
        limits.check_shape(channels, sum(shape[0] for shape in shapes))
        names = _labels(file, "attribute_names", channels)
        units = _labels(file, "attribute_units", channels)
        with np.errstate(all="ignore"):
            values = np.concatenate([_values(block) for block in blocks])
            time = np.concatenate([_times(block) for block in blocks])
    columns = [
        make_column(name or f"column {index + 1}", held(values[:, index]), unit)
        for index, (name, unit) in enumerate(zip(names, units, strict=True))
    ]
    return Table("GTSDF", (make_column("timestamp", held(time)), *columns), options)


def _blocks(file: Any) -> list[Any]:
    names = sorted(filter(is_block, file), key=lambda name: int(name[5:]))
    if len(names) > _MAX_BLOCKS or len(names) != _number(file, "no_blocks", len(names)):
        raise InvalidInputError(
            f"the GTSDF file is truncated or damaged: it has {len(names)} blocks"
        )
    return [member(file, name) for name in names]


def _read(group: Any, name: str, shape: tuple[int, ...], kinds: str = "fiu") -> NDArray[Any]:
    dataset = member(group, name)
    dtype = dataset.dtype
    is_usable = is_plain(dtype) and dtype.kind in kinds and dtype.itemsize <= _MAX_LABEL_BYTES
    if dataset.shape != shape or not is_usable:
        raise InvalidInputError(f"the GTSDF file's {name!r} has the wrong size or type")
    return values_of(dataset)


def _labels(file: Any, name: str, channels: int) -> list[str]:
    if file.get(name, getlink=True) is None:
        return [""] * channels
    return [decode_unmarked(bytes(label)) for label in _read(file, name, (channels,), "SO")]


def _number(group: Any, name: str, default: float) -> float:
    if name not in group.attrs:
        return default
    if not is_plain(group.attrs.get_id(name).dtype):
        raise InvalidInputError(f"the GTSDF file's {name!r} is not a number")
    return float(np.asarray(group.attrs[name]).item())


def _values(block: Any) -> FloatArray:
    shape = block["data"].shape
    packed = _read(block, "data", shape)
    values = packed.astype(np.float64)
    if block.get("gains", getlink=True) is None:
        return values
    if packed.dtype.kind != "f":
        values[packed == np.iinfo(packed.dtype).max] = np.nan
    return np.asarray(
        values * _read(block, "gains", shape[1:]) + _read(block, "offsets", shape[1:])
    )


def _times(block: Any) -> FloatArray:
    rows = block["data"].shape[0]
    has_times = block.get("time", getlink=True) is not None
    if not has_times and "time_step" not in block.attrs:
        raise InvalidInputError("the GTSDF file states neither times nor a time step")
    steps = _read(block, "time", (rows,)) if has_times else np.arange(rows)
    step_s, start_s = _number(block, "time_step", 1), _number(block, "time_start", 0)
    return steps.astype(np.float64) * step_s + start_s
