"""One quick pass over every channel, which lets clean ones skip the closer checks."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.compiled import vectorised_with_nan

ROUGHNESS_BLOCK = 64


@dataclass(frozen=True)
class ChannelScan:
    """Per channel. Roughness is the size of the third difference, which motion barely reaches."""

    deviation: FloatArray
    repeats: FloatArray
    usual_roughness: FloatArray
    peak_roughness: FloatArray


def scan_channels(values: FloatArray) -> ChannelScan:
    """`deviation` is not finite for a channel that holds anything but finite numbers."""
    return ChannelScan(*_scan(values))


@vectorised_with_nan
def _scan(values: FloatArray) -> FloatArray:
    channels, samples = values.shape
    found = np.zeros((4, channels))
    sums = np.empty(max((samples - 3) // ROUGHNESS_BLOCK, 1))
    roughness = np.zeros(max(samples - 3, ROUGHNESS_BLOCK))
    for row in range(channels):
        signal = values[row]
        total, squares, repeats = 0.0, 0.0, 0
        for index in range(samples - 1):
            shifted = signal[index + 1] - signal[0]
            total += shifted
            squares += shifted * shifted
            repeats += signal[index + 1] == signal[index]
        found[0, row] = np.sqrt(abs(squares / samples - (total / samples) ** 2))
        found[1, row] = repeats
        for index in range(samples - 3):
            roughness[index] = abs(
                signal[index + 3] - signal[index] + 3.0 * (signal[index + 1] - signal[index + 2])
            )
        for block in range(len(sums)):
            part = roughness[block * ROUGHNESS_BLOCK : (block + 1) * ROUGHNESS_BLOCK]
            total = 0.0
            for index in range(len(part)):
                total += part[index]
            sums[block] = total
        found[2, row] = np.median(sums) / ROUGHNESS_BLOCK
        # Non-negative floats order as their bits do, and an integer maximum vectorises.
        bits = roughness.view(np.int64)
        peak = 0
        for index in range(len(bits)):
            peak = max(peak, bits[index])
        found[3, row : row + 1].view(np.int64)[0] = peak
    return found
