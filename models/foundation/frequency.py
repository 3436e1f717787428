"""The first natural frequency, from the resonance across the wind, which the rotor damps least."""

import math

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.compiled import compiled
from mudline.models.expansion import Expander, sensor_directions
from mudline.models.quality.expectation import expectation_of
from mudline.models.quality.spectrum import Spectrum

FEWEST_LINES = 24
# A resonance stands this far above the band's median power. White noise reaches about 4.
LEAST_PROMINENCE = 8.0
# Shares of the frequency: the smoothing that finds the peak, and the width that centres it.
PEAK_WIDTH = 0.03
CENTRING_WIDTH = 0.05


def measure_first_frequency_hz(
    expander: Expander, rows: tuple[int, ...], spectrum: Spectrum, yaw_deg: float
) -> float | None:
    """The centre of the resonance peak; None without a clear one near the model's frequency."""
    band = expectation_of(expander.model, expander.sensors).first_mode
    parts = spectrum.between(band.low_hz, band.high_hz)
    if parts.shape[1] < 2 * FEWEST_LINES:
        return None
    directions = sensor_directions([expander.sensors[row] for row in rows], yaw_deg)
    fore_aft, side_side = directions.T
    # The least-squares estimate of the side-side motion, but for its scale.
    across = side_side * (fore_aft @ fore_aft) - fore_aft * (fore_aft @ side_side)
    motion = across / band.reading_per_mpa[list(rows)] @ parts
    power = motion[::2] ** 2 + motion[1::2] ** 2
    line = _resonance_line(power, spectrum.line_at(band.low_hz))
    return line * spectrum.step_hz if line else None


@compiled
def _resonance_line(power: FloatArray, first_line: int) -> float:
    """Where the peak of `power` is centred, counted from 0 Hz; zero without a clear peak."""
    width = max(round(PEAK_WIDTH * (first_line + (len(power) - 1) / 2)), 3)
    peak, highest = 0, 0.0
    for start in range(len(power) - width + 1):
        smoothed = power[start : start + width].sum() / width
        if smoothed > highest:
            peak, highest = start, smoothed
    if peak in (0, len(power) - width) or highest <= LEAST_PROMINENCE * np.median(power):
        return 0.0
    centre = first_line + peak + (width - 1) / 2
    for _ in range(3):
        total = moment = 0.0
        for at in range(len(power)):
            line = first_line + at
            weight = power[at] * math.exp(-0.5 * ((line / centre - 1) / CENTRING_WIDTH) ** 2)
            total, moment = total + weight, moment + weight * line
        centre = moment / total
    return centre
