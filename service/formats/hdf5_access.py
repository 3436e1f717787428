"""Opening an uploaded HDF5 file without following it elsewhere, or into a loop."""

import io
import math
import re
import struct
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from mudline.models.errors import InvalidInputError
from mudline.service.runtime import limits

_HEAP = re.compile(rb"GCOL\x01")
_HEAP_ENTRY_BYTES = 16
_TEXT = np.dtype([("length", "<u4"), ("heap", "<u8"), ("number", "<u4")])
# An attribute with one text: its type, the type of its characters, a scalar shape, and the length.
_TEXT_ATTRIBUTE = re.compile(
    rb"(?s)\x19\x01[\0\x01]\0\x10\0\0\0\x10\0\0\0\x01\0{5}\x08\0(?:\0{4}\x01\0{7}|\x02\0\0\0)(.{4})"
)
_SCANNED_BYTES = 2**20
# A virtual dataset points into a heap too, after these two bytes. It has a refusal of its own.
_VIRTUAL_LAYOUT = 0x0304


def open_file(data: bytes) -> Any:
    _check_heaps(data)
    file = h5py.File(io.BytesIO(data), "r")
    if _HEAP.search(data):
        _check_known_texts(file, data)
    return file


def _check_known_texts(file: Any, data: bytes) -> None:
    """Where a text's place is known, its length is checked even if its address is damaged too."""
    lengths = [int.from_bytes(found[1], "little") for found in _TEXT_ATTRIBUTE.finditer(data)]

    def add_lengths(_: str, found: Any) -> None:
        is_text = (
            isinstance(found, h5py.Dataset) and found.dtype.hasobject and is_plain(found.dtype)
        )
        if is_text and not found.dtype.names and (offset := found.id.get_offset()):
            lengths.append(int(np.frombuffer(data, _TEXT, found.size, offset)["length"].sum()))

    file.visititems(add_lengths)
    if max(lengths, default=0) > len(data):
        raise ValueError("a text is longer than the file")


def _check_heaps(data: bytes) -> None:
    """Texts of variable length live in heaps, and on a damaged one the library loops for ever."""
    checked_to = 0
    entries: dict[int, int] = {}
    for heap in _HEAP.finditer(data):
        place = heap.start() + _HEAP_ENTRY_BYTES
        end = heap.start() + struct.unpack_from("<Q", data, heap.start() + 8)[0]
        if end > len(data):
            # The library refuses such a heap by itself, and samples may look like one by chance.
            continue
        if heap.start() < checked_to:
            raise ValueError("its heaps of texts overlap")
        while place + _HEAP_ENTRY_BYTES <= end:
            number, size = struct.unpack_from("<H6xQ", data, place)
            step = _HEAP_ENTRY_BYTES + size + -size % 8 if number else size
            if step < _HEAP_ENTRY_BYTES or place + step > end:
                raise ValueError("a heap of texts is corrupt")
            place += step
            entries[heap.start()] = max(entries.get(heap.start(), 0), number)
        checked_to = end
    if entries:
        _check_text_lengths(data, entries)


def _check_text_lengths(data: bytes, entries: dict[int, int]) -> None:
    """A text is a length, a heap's address and a number. The library allocates any length stated.

    `entries` holds the highest number in the heap at each place in the file.
    """
    base = data.index(b"\x89HDF")
    addresses, highest = np.array(list(entries), np.uint64) - base, np.array(list(entries.values()))
    for start in range(0, len(data), _SCANNED_BYTES):
        count = min(_SCANNED_BYTES, len(data) - start - _TEXT.itemsize + 1)
        texts = np.ndarray(max(count, 0), _TEXT, data, start, strides=(1,))
        texts = texts[(texts["heap"] >= addresses[0]) & (texts["heap"] <= addresses[-1])]
        heap = np.searchsorted(addresses, texts["heap"])
        is_text = (addresses[heap] == texts["heap"]) & (texts["number"] - 1 < highest[heap])
        is_text &= texts["length"] >> 16 != _VIRTUAL_LAYOUT
        if (texts["length"][is_text] > len(data)).any():
            raise ValueError("a text is longer than the file")


def member(group: Any, name: str) -> Any:
    """HDF5 can point at other files on the server; an upload must hold its own data."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise InvalidInputError(f"the HDF5 file lacks {name!r}, or links to it elsewhere")
    return own_data(group[name])


def own_data(found: Any) -> Any:
    if isinstance(found, h5py.Dataset) and (found.is_virtual or found.external):
        raise InvalidInputError(f"the HDF5 file keeps {found.name!r} in another file")
    return found


def values_of(dataset: Any, unwritten_is_missing: bool = False) -> NDArray[Any]:
    """What was never written reads as zeros, unless a fill value marks it."""
    for shape in (dataset.chunks or (), dataset.shape):
        limits.check_size(math.prod(shape) * dataset.dtype.itemsize // 2, "a decoded array")
    if (
        dataset.size
        and not unwritten_is_missing
        and dataset.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED
        and (not dataset.chunks or dataset.id.get_num_chunks() < _chunk_count(dataset))
    ):
        raise InvalidInputError(
            f"the HDF5 file is truncated: {dataset.name!r} was not written in full"
        )
    return np.asarray(dataset[()])


def _chunk_count(dataset: Any) -> int:
    return int(np.prod(np.ceil(np.divide(dataset.shape, dataset.chunks))))


def is_plain(dtype: np.dtype[Any]) -> bool:
    """Whether it holds only numbers and texts, and no references or ragged arrays."""
    if dtype.names:
        return all(is_plain(dtype[name].base) for name in dtype.names)
    return dtype.kind in "fiubS" or h5py.check_string_dtype(dtype) is not None
