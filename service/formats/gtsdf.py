"""GTSDF, the HDF5 layout that HAWC2 writes: named channels in numbered blocks of rows."""

import io
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.encoding import decode_unmarked
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table, held, make_column
from mudline.service.runtime import limits

_MAX_BLOCKS = 10_000
_MAX_LABEL_BYTES = 4096


def read(data: bytes, options: ReadOptions) -> Table:
    with reading("HDF5"), h5py.File(io.BytesIO(data), "r") as file:
        blocks = _blocks(file)
        shapes = [_member(block, "data").shape for block in blocks]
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
    names = sorted(
        (name for name in file if name.startswith("block") and name[5:].isdigit()),
        key=lambda name: int(name[5:]),
    )
    if not names:
        raise InvalidInputError("the HDF5 file is not in the GTSDF layout: it has no block0000")
    if len(names) > _MAX_BLOCKS or len(names) != _number(file, "no_blocks", len(names)):
        raise InvalidInputError(
            f"the GTSDF file is truncated or damaged: it has {len(names)} blocks"
        )
    return [_member(file, name) for name in names]


def _member(group: Any, name: str) -> Any:
    """HDF5 can point at other files on the server; an upload must hold its own data."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise InvalidInputError(f"the GTSDF file lacks {name!r}, or links to it elsewhere")
    member = group[name]
    if isinstance(member, h5py.Dataset):
        if member.is_virtual or member.external:
            raise InvalidInputError(f"the GTSDF file keeps {name!r} in another file")
        limits.check_size(int(np.prod(member.chunks or 0, dtype=object)) * 8, "a chunk of the file")
    return member


def _read(group: Any, name: str, shape: tuple[int, ...], kinds: str = "fiu") -> NDArray[Any]:
    dataset = _member(group, name)
    _refuse_variable_length(dataset.dtype, name)
    dtype = dataset.dtype
    if dataset.shape != shape or dtype.kind not in kinds or dtype.itemsize > _MAX_LABEL_BYTES:
        raise InvalidInputError(f"the GTSDF file's {name!r} has the wrong size or type")
    if (
        dataset.size
        and dataset.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED
        and (not dataset.chunks or dataset.id.get_num_chunks() < _chunk_count(dataset))
    ):
        raise InvalidInputError(f"the GTSDF file is truncated: {name!r} was not written in full")
    return np.asarray(dataset[()])


def _chunk_count(dataset: Any) -> int:
    return int(np.prod(np.ceil(np.divide(dataset.shape, dataset.chunks))))


def _labels(file: Any, name: str, channels: int) -> list[str]:
    if file.get(name, getlink=True) is None:
        return [""] * channels
    return [decode_unmarked(bytes(label)) for label in _read(file, name, (channels,), "S")]


def _number(group: Any, name: str, default: float) -> float:
    if name not in group.attrs:
        return default
    _refuse_variable_length(group.attrs.get_id(name).dtype, name)
    return float(np.asarray(group.attrs[name]).item())


def _refuse_variable_length(dtype: np.dtype[Any], name: str) -> None:
    """Such values live in a heap on which, if it is damaged, the HDF5 library loops for ever."""
    if dtype.hasobject:
        raise InvalidInputError(
            f"the GTSDF file stores {name!r} with variable length; write it with a fixed length, "
            "as HAWC2 does"
        )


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
