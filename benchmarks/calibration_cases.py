"""Calibrating with no server, and the errors that installed sensors have."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.service.assessment.calibration.from_records import (
    CalibrationResult,
    Source,
    calibrate_records,
    with_calibration,
)
from mudline.service.definitions.setup import Setup
from mudline.service.formats import Signals

Record = tuple[Signals, Conditions]

_FIRST_START = datetime(2026, 1, 1, tzinfo=UTC)


def calibrated(setup: Setup, records: Sequence[Record]) -> tuple[Setup, CalibrationResult]:
    """The setup once its calibration is adopted. The records are in time order."""
    sources = [
        Source(str(at), _FIRST_START + timedelta(hours=at), lambda record=record: record)
        for at, record in enumerate(records)
    ]
    outcome = calibrate_records(setup, sources, "benchmark", most_compared=0)
    return with_calibration(setup, outcome.to_adopt), outcome.result


class SensorErrors:
    """Those of the campaign's installations, for pairs of x and y channels. Seed 0 has none."""

    def __init__(self, seed: int, pairs: int) -> None:
        random = np.random.default_rng(seed)

        def draw(spread: float, *shape: int) -> FloatArray:
            return np.clip(random.standard_normal(shape), -2, 2) * spread * bool(seed)

        self.gains = 1 + draw(0.015, pairs, 2)
        self.headings_deg = draw(4, pairs, 1) + draw(0.5, pairs, 2)
        # As shares of the sensor's reading at a tilt of one radian.
        self.zeros, self.drifts = draw(0.01, pairs, 2), draw(5e-5, pairs, 2)
        self.yaw_deg = float(draw(4, 1)[0])

    def read(self, values: FloatArray, per_radian: FloatArray, temperature_c: float) -> FloatArray:
        """What the installed sensors read where exact ones read `values` (channels, samples)."""
        x, y = values[0::2, None], values[1::2, None]
        angles = np.radians(np.array([0, 90]) - self.headings_deg)[:, :, None]
        read = self.gains[:, :, None] * (x * np.cos(angles) + y * np.sin(angles))
        zeros = (self.zeros + self.drifts * (temperature_c - 10)).ravel() * per_radian
        return np.asarray(read.reshape(values.shape) + zeros[:, None])
