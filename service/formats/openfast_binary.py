"""OpenFAST .outb, in its four layouts. (The text form, .out, is plain delimited text.)"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.encoding import decode_unmarked
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Cells, Table, held, make_column
from mudline.service.runtime import limits

_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _LONG_NAMES = 1, 2, 3, 4
_USUAL_NAME_LENGTH = 10


class _Cursor:
    """Views into the bytes: a count that the file cannot fill allocates nothing."""

    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0

    @property
    def bytes_left(self) -> int:
        return len(self._data) - self._position

    def take(self, dtype: str, count: int, what: str) -> NDArray[Any]:
        size = np.dtype(dtype).itemsize * count
        if not 0 <= size <= self.bytes_left:
            raise InvalidInputError(
                f"the OpenFAST binary file is truncated or damaged: its header promises {size:,} "
                f"bytes of {what}, and {self.bytes_left:,} are left"
            )
        self._position += size
        return np.frombuffer(self._data, dtype, count, self._position - size)

    def integer(self, dtype: str = "<i4") -> int:
        return int(self.take(dtype, 1, "header")[0])

    def labels(self, count: int, length: int, what: str) -> list[str]:
        return [decode_unmarked(bytes(label)) for label in self.take(f"S{length}", count, what)]


def read(data: bytes, options: ReadOptions) -> Table:
    cursor = _Cursor(data)
    layout = cursor.integer("<i2")
    name_length = cursor.integer("<i2") if layout == _LONG_NAMES else _USUAL_NAME_LENGTH
    channels, samples = cursor.integer(), cursor.integer()
    if min(name_length, channels, samples) < 1:
        raise InvalidInputError("the OpenFAST binary file is damaged, or holds no samples")
    limits.check_shape(channels, samples)
    time_constants = cursor.take("<f8", 2, "header")
    scales, offsets = np.ones(channels), np.zeros(channels)
    if layout != _UNCOMPRESSED:
        scales, offsets = (cursor.take("<f4", channels, "scale factors") for _ in range(2))
    cursor.take("u1", cursor.integer(), "description")
    names = cursor.labels(channels + 1, name_length, "names")
    units = cursor.labels(channels + 1, name_length, "units")
    packed_time = cursor.take("<i4", samples, "times") if layout == _WITH_TIME else None
    packed = cursor.take("<f8" if layout == _UNCOMPRESSED else "<i2", channels * samples, "samples")
    # Old versions of FAST wrote their whole buffer.
    notes = [f"{cursor.bytes_left:,} bytes after the samples were ignored"] * bool(
        cursor.bytes_left
    )
    if packed_time is None:
        with np.errstate(all="ignore"):
            time = time_constants[0] + time_constants[1] * np.arange(samples)
    else:
        time = _unpack(names[0], packed_time, time_constants[0], time_constants[1])
    decoders: list[Callable[[], Cells]] = [
        partial(_unpack, names[index + 1], packed[index::channels], scales[index], offsets[index])
        for index in range(channels)
    ]
    columns = tuple(map(make_column, names, [held(time), *decoders], units))
    return Table("OpenFAST binary", columns, options, notes=tuple(notes))


def _unpack(name: str, packed: NDArray[Any], scale: float, offset: float) -> FloatArray:
    if not (np.isfinite(scale) and np.isfinite(offset) and scale):
        raise InvalidInputError(
            f"channel {name.strip()!r} of the OpenFAST binary file has the unusable scale {scale} "
            f"and offset {offset}; the simulation may have diverged"
        )
    with np.errstate(all="ignore"):
        return (packed.astype(np.float64) - float(offset)) / float(scale)
