"""The fixed bins of stress-range histograms, and their compact form.

Histograms are for display: damage never comes from them. There are four bins to an octave (1,
1.25, 1.5, 1.75, 2, 2.5 ... MPa), so a range's bin is the leading bits of its float.
"""

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import IntArray
from mudline.models.compiled import compiled

LOWEST_EDGE_MPA = 1.0
MANTISSA_BITS = 2
_OCTAVES = 10
_BINS_PER_OCTAVE = 1 << MANTISSA_BITS

# The first bin starts at zero, and the last also takes whatever lies above it.
HISTOGRAM_EDGES_MPA: tuple[float, ...] = (
    0.0,
    *(
        LOWEST_EDGE_MPA * 2 ** (edge // _BINS_PER_OCTAVE) * (1 + edge / _BINS_PER_OCTAVE % 1)
        for edge in range(_OCTAVES * _BINS_PER_OCTAVE + 1)
    ),
)
BIN_COUNT = len(HISTOGRAM_EDGES_MPA) - 1
_MOST_BYTES_PER_COUNT = 9


def pack(counts: IntArray) -> bytes:
    """Per histogram, the number of bins up to the last in use, then their counts in LEB128."""
    buffer = np.empty((counts.size + len(counts)) * _MOST_BYTES_PER_COUNT, np.uint8)
    return buffer[: _pack(counts, buffer)].tobytes()


def add_packed(packed: bytes, counts: IntArray) -> None:
    """Add packed histograms to `counts`, shaped (histograms, bins)."""
    if not _add_packed(np.frombuffer(packed, np.uint8), counts):
        raise ValueError("the stored histograms are damaged")


@compiled
def _pack(counts: IntArray, buffer: NDArray[np.uint8]) -> int:
    size = 0
    for row in range(len(counts)):
        used = counts.shape[1]
        while used > 0 and counts[row, used - 1] == 0:
            used -= 1
        buffer[size] = used
        size += 1
        for column in range(used):
            count = counts[row, column]
            while count >= 128:
                buffer[size] = count & 127 | 128
                size += 1
                count >>= 7
            buffer[size] = count
            size += 1
    return size


@compiled
def _add_packed(packed: NDArray[np.uint8], counts: IntArray) -> bool:
    at = 0
    for row in range(len(counts)):
        if at >= len(packed) or packed[at] > counts.shape[1]:
            return False
        used = packed[at]
        at += 1
        for column in range(used):
            shift, byte = 0, 128
            while byte >= 128:
                if at >= len(packed):
                    return False
                byte = int(packed[np.uint64(at)])
                counts[row, column] += (byte & 127) << shift
                at, shift = at + 1, shift + 7
    return at == len(packed)
