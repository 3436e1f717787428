"""MATLAB files up to version 7. (Version 7.3 is HDF5.)"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatlabOpaque, MatReadWarning

from mudline.models.errors import InvalidInputError
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table
from mudline.service.formats.variables import Variable, table_of_variables
from mudline.service.runtime import limits

OBJECTS_ARE_NOT_READ = (
    "the MATLAB file holds no arrays of numbers; tables, timetables and other objects are not "
    "read, so save each channel as a vector"
)
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_COMPLEX = 1 << 11
_MAX_MATRICES = 100_000
_CHUNK_BYTES = 2**14

warnings.filterwarnings("ignore", category=MatReadWarning)


def read(data: bytes, options: ReadOptions) -> Table:
    with reading("MATLAB"):
        order = "<" if data[126:128] == b"IM" else ">"
        plain = _inflated(data, order)
        _check_matrices(memoryview(plain)[_HEADER_BYTES:], order)
        contents = loadmat(io.BytesIO(plain))  # type: ignore[arg-type]
        variables = [
            variable
            for name, value in contents.items()
            if not name.startswith("__")
            for variable in _variables("", name, value)
        ]
        table = table_of_variables("MATLAB", variables, {}, options)
    if not table.columns:
        raise InvalidInputError(OBJECTS_ARE_NOT_READ)
    return table


def _variables(group: str, name: str, value: Any) -> Iterator[Variable]:
    """A structure is a group, and a cell array of texts is a list of them."""
    if not isinstance(value, np.ndarray) or isinstance(value, MatlabOpaque):
        return
    if value.dtype.names:
        for index, entry in enumerate(value.ravel(), 1):
            inner = f"{group}/{name}{f'({index})' if value.size > 1 else ''}".lstrip("/")
            for member in value.dtype.names:
                yield from _variables(inner, member, entry[member])
        return
    if value.dtype.kind == "O":
        cells = value.ravel()
        if not all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in cells):
            return
        value = np.array(["".join(cell.ravel()) for cell in cells], object)
    yield Variable(group, name, value.shape, value.dtype, lambda: value)


def _elements(view: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while view:
        kind, size = struct.unpack_from(f"{order}II", view)
        start, end = 8, 8 + size + (-size % 8 if kind != _COMPRESSED else 0)
        if kind >> 16:
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        if start + size > min(len(view), end):
            raise ValueError("a variable ends before its stated size")
        yield kind, view[start : start + size]
        view = view[end:]


def _inflated(data: bytes, order: str) -> bytes:
    """Measured first, so that a refusal costs little memory."""

    def pieces() -> Iterator[bytes]:
        yield data[:_HEADER_BYTES]
        for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order):
            if kind != _COMPRESSED:
                yield struct.pack(f"{order}II", kind, len(content)) + content
                continue
            stream = zlib.decompressobj()
            for start in range(0, len(content), _CHUNK_BYTES):
                rest: bytes | memoryview = content[start : start + _CHUNK_BYTES]
                while rest and not stream.eof:
                    yield stream.decompress(rest, 2**20)
                    rest = stream.unconsumed_tail
            yield stream.flush()

    size = 0
    for piece in pieces():
        size += len(piece)
        limits.check_inflation(len(data), size)
    limits.check_size(size)
    return b"".join(pieces())


def _check_matrices(body: memoryview, order: str) -> None:
    """SciPy trusts the types and counts in a file, and a wrong one can crash the process."""
    waiting = [(content, 0) for _, content in _elements(body, order)]
    for _ in range(_MAX_MATRICES):
        if not waiting:
            return
        content, depth = waiting.pop()
        parts = list(islice(_elements(content, order), _MAX_MATRICES))
        if not parts:
            continue
        flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
        inner = [(part, depth + 1) for kind, part in parts if kind == _MATRIX]
        plain = [part for kind, part in parts if kind in _VALUE_TYPES]
        is_sound = len(inner) + len(plain) == len(parts) and len(parts[0][1]) == 8
        if (array_class := flags & 0xFF) != _OPAQUE:
            lengths = np.frombuffer(parts[1][1], f"{order}i4").tolist()
            is_sound &= len(lengths) > 1 and min(lengths) >= 0
            is_sound &= array_class == _SPARSE or math.prod(lengths) <= len(content)
        if array_class not in (_CELL, _STRUCT, _OBJECT, _FUNCTION, _OPAQUE):
            needed = (6 if array_class == _SPARSE else 4) + bool(flags & _COMPLEX)
            is_sound &= not inner and len(plain) == needed
        elif array_class == _CELL:
            is_sound &= len(inner) == math.prod(lengths)
        if not is_sound or depth > limits.MAX_NESTING:
            raise ValueError("a variable's parts do not fit its type")
        waiting += inner
    raise InvalidInputError(f"the MATLAB file has more than {_MAX_MATRICES:,} cells and fields")
