"""The first natural frequency, from the resonance across the wind, which the rotor damps least."""

import numpy as np

from models.expansion import Expander, sensor_directions
from models.quality.expectation import expectation_of
from models.quality.spectrum import Spectrum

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
    side_side = np.linalg.pinv(directions)[1] / band.reading_per_mpa[list(rows)] @ parts
    power = side_side[::2] ** 2 + side_side[1::2] ** 2
    frequencies_hz = (spectrum.line_at(band.low_hz) + np.arange(len(power))) * spectrum.step_hz
    lines = max(round(PEAK_WIDTH * frequencies_hz.mean() / spectrum.step_hz), 3)
    running = np.cumsum(np.append(0.0, power))
    smoothed = (running[lines:] - running[:-lines]) / lines
    peak = int(smoothed.argmax())
    if peak in (0, len(smoothed) - 1) or smoothed[peak] <= LEAST_PROMINENCE * np.median(power):
        return None
    centre_hz = frequencies_hz[peak : peak + lines].mean()
    for _ in range(3):
        weights = power * np.exp(-0.5 * ((frequencies_hz / centre_hz - 1) / CENTRING_WIDTH) ** 2)
        centre_hz = weights @ frequencies_hz / weights.sum()
    return float(centre_hz)
