"""The part of a record's spectrum from which the modes and the soil are read."""

import numpy as np

from mudline.models.expansion import Expander, Sensor
from mudline.models.quality.spectrum import Spectrum


def working_part(expander: Expander, spectrum: Spectrum) -> tuple[tuple[Sensor, ...], Spectrum]:
    """The horizontal sensors that take part in the estimate, and their spectrum on one clock."""
    rows = tuple(
        row
        for row, sensor in enumerate(expander.sensors)
        if not sensor.reference and sensor.axis != "z" and sensor.channel not in expander.ignored
    )
    sensors, part = tuple(expander.sensors[row] for row in rows), spectrum.of_rows(rows)
    offsets_s = [sensor.clock_offset_s for sensor in sensors]
    if not any(offsets_s):
        return sensors, part
    turns = np.outer(offsets_s, part.step_hz * np.arange(part.parts.shape[1]))
    angles = (2 * np.pi * turns).astype(np.float32)
    lines = part.parts.view(np.complex64) * (np.cos(angles) + 1j * np.sin(angles))[..., None]
    return sensors, Spectrum(lines.view(np.float32), part.means, part.step_hz)
