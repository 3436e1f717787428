"""Arrays of numbers in few bytes, without loss.

The first bytes of all of an array's numbers are compressed together, then their second bytes, and
so on, since each position has statistics of its own.
"""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow
from numpy.typing import NDArray

from mudline.models.arrays import IntArray

# An array's kind of number, the bytes of each, and their count.
_ENTRY = struct.Struct("<cBI")
_ZSTD = pyarrow.Codec("zstd", compression_level=1)


def pack_arrays(arrays: Sequence[NDArray[Any]]) -> bytes:
    entries, frames = [bytes([len(arrays)])], []
    for array in arrays:
        entries.append(_ENTRY.pack(array.dtype.kind.encode(), array.itemsize, array.size))
        flat = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).ravel()
        positions = flat.view(np.uint8).reshape(-1, array.itemsize).T.copy()
        frames += [_ZSTD.compress(each, asbytes=True) for each in positions]
    return b"".join(entries + frames)


def unpack_arrays(data: bytes) -> list[NDArray[Any]]:
    """Flat, in the order in which they were packed."""
    try:
        start = 1 + data[0] * _ENTRY.size
        entries = list(_ENTRY.iter_unpack(data[1:start]))
        total = sum(width * count for _, width, count in entries)
        rest = np.frombuffer(_ZSTD.decompress(data[start:], total), np.uint8)
        arrays = []
        for kind, width, count in entries:
            numbers = np.empty((count, width), np.uint8)
            for position, source in enumerate(rest[: width * count].reshape(width, count)):
                numbers[:, position] = source
            arrays.append(numbers.view(f"<{kind.decode()}{width}").ravel())
            rest = rest[width * count :]
    except (IndexError, OSError, TypeError, ValueError, struct.error) as error:
        raise ValueError("the stored result is damaged") from error
    return arrays


def as_differences(rows: IntArray) -> NDArray[np.unsignedinteger]:
    """Each row less the one before, as 0, 1, 2, 3... for 0, -1, 1, -2..., in the narrowest type."""
    steps = rows.copy()
    steps[1:] -= rows[:-1]
    folded = (steps << 1) ^ (steps >> 63)
    return np.asarray(folded.astype(np.min_scalar_type(folded.max(initial=0))))


def from_differences(folded: NDArray[np.unsignedinteger]) -> IntArray:
    wide = folded.astype(np.int64, order="C")
    return np.cumsum((wide >> 1) ^ -(wide & 1), axis=0)
