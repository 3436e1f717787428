"""Keeping what is built once for a turbine and used for each of its records.

A turbine's operators take half a second to build and a megabyte or two to hold. The latest stay in
memory. A worker gives the cache a shelf, to which the others go instead of being lost.
"""

import io
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import NamedTuple, Protocol, TypeVar, cast

import numpy as np

from mudline.models.definition import Definition

# The plain caches of small, cheap things hold those of this many turbines.
KEPT_TURBINES = 2048
_MEMORY_BYTES = 160 * 2**20
# Arrays start at multiples of this, and an entry counts as at least the second.
_ALIGNMENT_BYTES, _LEAST_ENTRY_BYTES = 64, 2**14

Function = TypeVar("Function", bound=Callable[..., object])


class Shelf(Protocol):
    def put(self, content: memoryview) -> int | None:
        """Where it went; None if there is no room."""

    def get(self, place: int, content: memoryview) -> bool:
        """Fill `content`; whether that worked."""

    def clear(self) -> None: ...


class _Layout(NamedTuple):
    """Where a pickle and its arrays lie in their block. Definitions are shared, not copied."""

    parts: list[slice]
    definitions: list[Definition]


class _Held(NamedTuple):
    value: object
    block: memoryview
    layout: _Layout


class OperatorCache:
    def __init__(self, memory_bytes: int) -> None:
        self._memory_bytes, self._held_bytes = memory_bytes, 0
        self._held: OrderedDict[Hashable, _Held] = OrderedDict()
        self._shelf: Shelf | None = None
        self._shelved: dict[Hashable, tuple[int, _Layout]] = {}
        self._lock = Lock()

    def use_shelf(self, shelf: Shelf | None) -> None:
        with self._lock:
            self._shelf, self._shelved = shelf, {}

    def get(self, key: Hashable, build: Callable[[], object]) -> object:
        with self._lock:
            if held := self._held.get(key):
                self._held.move_to_end(key)
                return held.value
            held = self._from_shelf(key)
        # Even a new one is unpacked, so that its arrays are laid out alike, to the last bit.
        held = held or _unpacked(*_packed(build()))
        with self._lock:
            if key not in self._held:
                self._hold(key, held)
        return held.value

    def _hold(self, key: Hashable, held: _Held) -> None:
        self._held[key] = held
        self._held_bytes += self._size(held)
        while self._held_bytes > self._memory_bytes:
            oldest_key, oldest = self._held.popitem(last=False)
            self._held_bytes -= self._size(oldest)
            if self._shelf and oldest_key not in self._shelved:
                self._shelve(self._shelf, oldest_key, oldest)

    def _size(self, held: _Held) -> int:
        """Capped, so that even the largest are kept."""
        return min(max(len(held.block), _LEAST_ENTRY_BYTES), self._memory_bytes // 4)

    def _shelve(self, shelf: Shelf, key: Hashable, held: _Held) -> None:
        if (place := shelf.put(held.block)) is not None:
            self._shelved[key] = place, held.layout
        else:
            # Starting afresh also drops what earlier revisions have left there.
            self._shelved.clear()
            shelf.clear()

    def _from_shelf(self, key: Hashable) -> _Held | None:
        if self._shelf is None or (entry := self._shelved.get(key)) is None:
            return None
        place, layout = entry
        block = _new_block(layout.parts[-1].stop)
        if self._shelf.get(place, block):
            return _unpacked(block, layout)
        del self._shelved[key]
        return None


OPERATORS = OperatorCache(_MEMORY_BYTES)


def kept(function: Function) -> Function:
    """Cache a pure function of hashable values. Its result may not change, and must pickle."""

    @wraps(function)
    def from_cache(*arguments: Hashable) -> object:
        return OPERATORS.get((function, arguments), lambda: function(*arguments))

    return cast(Function, from_cache)


def _new_block(size: int) -> memoryview:
    memory = np.empty(size + _ALIGNMENT_BYTES, np.uint8)
    start = -memory.ctypes.data % _ALIGNMENT_BYTES
    return memory.data[start : start + size]


def _packed(value: object) -> tuple[memoryview, _Layout]:
    text, layout = io.BytesIO(), _Layout([], [])
    arrays: list[pickle.PickleBuffer] = []

    class Pickler(pickle.Pickler):
        def persistent_id(self, part: object) -> int | None:
            if not isinstance(part, Definition):
                return None
            layout.definitions.append(part)
            return len(layout.definitions) - 1

    Pickler(text, protocol=5, buffer_callback=arrays.append).dump(value)
    contents, start = [text.getbuffer(), *(array.raw() for array in arrays)], 0
    for content in contents:
        layout.parts.append(slice(start, start + len(content)))
        start += len(content) + -len(content) % _ALIGNMENT_BYTES
    block = _new_block(layout.parts[-1].stop)
    for part, content in zip(layout.parts, contents, strict=True):
        block[part] = content
    return block, layout


def _unpacked(block: memoryview, layout: _Layout) -> _Held:
    """The arrays are views of the block."""
    text, *arrays = (block[part] for part in layout.parts)
    unpickler = _Unpickler(io.BytesIO(text), buffers=arrays)
    unpickler.definitions = layout.definitions
    return _Held(unpickler.load(), block, layout)


class _Unpickler(pickle.Unpickler):
    definitions: list[Definition]

    def persistent_load(self, number: int) -> Definition:
        return self.definitions[number]
