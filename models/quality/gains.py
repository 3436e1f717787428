"""Gain errors too small for the first mode's shape to show, from the shapes above the waves.

A rough model or noise leaves a misfit that no one gain removes. A wrong gain leaves one that
correcting it removes nearly whole.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.quality.flags import Finding
from mudline.models.quality.installation_errors import Rows, families
from mudline.models.quality.shapes import (
    ABOVE_WAVES,
    STEPS_PER_OCTAVE,
    TOP_LOADS,
    projectors_of,
    resolves_shapes,
)
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import StructureModel

SMALLEST_GAIN_ERROR = 0.05
# The misfit with the gain corrected is this many times smaller: it explains half of the variance.
LEAST_IMPROVEMENT = 2**0.5
# A channel is to blame when every other explanation leaves this many times its misfit.
CLEAR_LEAD = 2.0
# Shares of the motion. No beam model fits better than the first; beyond the second none fits.
SMALLEST_MISFIT = 0.01
LARGEST_MISFIT = 0.05


def check_gains(
    model: StructureModel, sensors: Sequence[Sensor], rows: Rows, spectrum: Spectrum
) -> list[Finding]:
    rows = tuple(row for row in rows if sensors[row].frame == "tower")
    if len(rows) <= len(TOP_LOADS) or not resolves_shapes(spectrum):
        return []
    working = tuple(sensors[row] for row in rows)
    projectors = projectors_of(model, working, ABOVE_WAVES)
    if not projectors or (unexplained := projectors.unexplained(spectrum.of_rows(rows))) is None:
        return []
    # Summed over pairs of channels these give the squared misfit, which is quadratic in a gain.
    terms = unexplained.by_pair
    to_soils = projectors.interpolation[:, STEPS_PER_OCTAVE:-STEPS_PER_OCTAVE:2].T.copy()
    by_channel = to_soils @ terms.sum(axis=1)
    squares = by_channel.sum(axis=1)
    if squares.min() < (LEAST_IMPROVEMENT * SMALLEST_MISFIT) ** 2:
        return []
    suspects, members, pairs = _suspects(tuple(sensors), rows)
    slopes = by_channel @ members
    corrections = -slopes / np.maximum(to_soils @ (terms.reshape(len(terms), -1) @ pairs), 1e-12)
    left = squares[:, None] + corrections * slopes
    at_best_soil = left.argmin(axis=0), np.arange(len(suspects))
    misfits = np.sqrt(np.maximum(left[at_best_soil], SMALLEST_MISFIT**2))
    gains = 1 / np.maximum(1 + corrections[at_best_soil], 1e-3)
    best = int(misfits.argmin())
    if (
        misfits[best] > min(LARGEST_MISFIT, np.sqrt(squares.min()) / LEAST_IMPROVEMENT)
        or abs(gains[best] - 1) < SMALLEST_GAIN_ERROR
    ):
        return []
    rivals = [each for each in misfits.argsort() if misfits[each] < CLEAR_LEAD * misfits[best]]
    if len(rivals) == 1:
        detail = f"reads {gains[best]:.2f} times what the other sensors predict for it"
        return [Finding(row, "disagreement", detail, "exclude_or_keep") for row in suspects[best]]
    options = ", or ".join(
        f"{gains[each]:.2f} on {' and '.join(sensors[row].channel for row in suspects[each])}"
        for each in rivals[:3]
    )
    detail = f"a calibration seems wrong: the channels would agree but for a gain of {options}"
    return [Finding(None, "disagreement", detail, "keep")]


@lru_cache(maxsize=KEPT_TURBINES)
def _suspects(sensors: tuple[Sensor, ...], rows: Rows) -> tuple[list[Rows], FloatArray, FloatArray]:
    """Those that may share a gain; a column for each marks its channels, and one their pairs."""
    suspects = families(sensors, rows)
    members = np.array([[row in suspect for suspect in suspects] for row in rows], dtype=float)
    return suspects, members, (members[:, None] * members).reshape(-1, len(suspects))
