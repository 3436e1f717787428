"""Each channel against what the others predict for it.

Up to the first mode a tower bends in nearly one shape, whatever loads it and however rough the
model, so a channel that departs from that shape is at fault.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.compiled import compiled
from mudline.models.expansion import Sensor
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.quality.channels import ChannelReport
from mudline.models.quality.expectation import BandExpectation, Expectation
from mudline.models.quality.noise import declared_noise
from mudline.models.quality.spectrum import Spectrum

# All are shares of a channel's own level, unless they say otherwise.
SHAPE_ERROR = 0.05
GAIN_TOLERANCE = 0.15
LEAST_PREDICTABLE = 0.35
# Up to here, as for an accelerometer from gauges alone, a swap or a reversed sign still shows.
ROUGHLY_PREDICTABLE = 0.5
UNRELATED_TOLERANCE = 1.0
# Of the strongest direction: what a heading a few degrees off leaks into the other one.
CROSSTALK = 0.07
# Standard deviations of stress that do no damage worth a flag: from a wrong gain, and from noise.
HARMLESS_MPA = 0.1
HARMLESS_NOISE_MPA = 0.5
# Of a channel's motion at all frequencies: what leaks into a band that holds none of its own.
LEAKAGE = 0.03
# Of its motion in the first mode: sensors drift, and slow errors below this hardly matter.
DRIFT = 0.5


@dataclass(frozen=True)
class BandEvidence:
    """A record's `covariance` in a band, and the size of error that means nothing there."""

    expected: BandExpectation
    covariance: FloatArray
    negligible: FloatArray


@dataclass(frozen=True)
class Agreement:
    """Per channel. `misfit` is 1 at the limit of tolerance; `gain` is measured over predicted."""

    misfit: FloatArray
    gain: FloatArray
    checked: BoolArray

    @property
    def worst(self) -> float:
        return float(self.misfit.max())


def gather_evidence(
    sensors: Sequence[Sensor], expectation: Expectation, spectrum: Spectrum, report: ChannelReport
) -> list[BandEvidence]:
    """The two bands in which the channels can be compared."""
    noise_per_sqrt_hz = declared_noise(sensors)

    def evidence(band: BandExpectation, drift: FloatArray | float) -> BandEvidence:
        noise = 3 * noise_per_sqrt_hz * np.sqrt(band.high_hz - band.low_hz)
        negligible = noise + report.resolution / 2 + LEAKAGE * report.deviation + drift
        return BandEvidence(band, spectrum.covariance(band.low_hz, band.high_hz), negligible)

    first_mode = evidence(expectation.first_mode, 0.0)
    return [
        first_mode,
        evidence(expectation.slow, DRIFT * np.sqrt(first_mode.covariance.diagonal())),
    ]


def compare(
    bands: list[BandEvidence], rows: tuple[int, ...], correction: FloatArray | None = None
) -> Agreement:
    """The agreement among `rows`, after `correction` is applied to the readings of all channels."""
    chosen = np.array(rows, dtype=np.int64)
    misfit, gain, checked = np.full(len(rows), -1.0), np.ones(len(rows)), np.zeros(len(rows), bool)
    for band in bands:
        covariance, negligible = band.covariance, band.negligible
        if correction is not None:
            covariance = correction @ covariance @ correction.T
            negligible = np.abs(correction) @ negligible
        weights, doubt = _predictor(band.expected, rows)
        scale = band.expected.reading_per_mpa
        _keep_worse(covariance, negligible, scale, chosen, weights, doubt, misfit, gain, checked)
    return Agreement(misfit, gain, checked)


@compiled
def _keep_worse(
    covariance: FloatArray,
    negligible: FloatArray,
    scale: FloatArray,
    rows: IntArray,
    weights: FloatArray,
    doubt: FloatArray,
    misfits: FloatArray,
    gains: FloatArray,
    checked: BoolArray,
) -> None:
    """Compare `rows` in one band; the last three take its outcome where it fits worse."""
    count = len(rows)
    levels, shared = np.empty(count), np.empty(count)
    for own in range(count):
        predicted = 0.0
        for other in range(count):
            mixed = 0.0
            for term in range(count):
                in_mpa = scale[rows[term]] * scale[rows[other]]
                mixed += weights[own, term] * covariance[rows[term], rows[other]] / in_mpa
            predicted += mixed * weights[own, other]
            if other == own:
                shared[own] = mixed
        levels[own] = math.sqrt(max(predicted, 1e-200))
    strong_level = np.sort(levels)[3 * count // 4]
    for own in range(count):
        row, level = rows[own], levels[own]
        gain = shared[own] / level**2
        # Noise is judged apart from the gain, and more leniently: sound sensors have plenty of it.
        unrelated = math.sqrt(max(covariance[row, row] / scale[row] ** 2 - (gain * level) ** 2, 0))
        floor = math.hypot(
            negligible[row] / abs(scale[row]), math.hypot(CROSSTALK * strong_level, HARMLESS_MPA)
        )
        predictable = doubt[own] < LEAST_PREDICTABLE
        checked[own] |= predictable
        spread = math.hypot(GAIN_TOLERANCE, doubt[own] * (1 if predictable else 2))
        tolerated = spread * level * max(abs(gain), 1)
        misfit = 0.0
        if doubt[own] < ROUGHLY_PREDICTABLE:
            misfit = max(
                abs(gain - 1) * level / math.hypot(tolerated, floor),
                unrelated / math.hypot(UNRELATED_TOLERANCE * level, 2 * floor + HARMLESS_NOISE_MPA),
            )
        if misfit > misfits[own]:
            misfits[own], gains[own] = misfit, gain


@lru_cache(maxsize=4 * KEPT_TURBINES)
def _predictor(expected: BandExpectation, rows: tuple[int, ...]) -> tuple[FloatArray, FloatArray]:
    """Each channel's best linear prediction from the others, and that prediction's error."""
    correlation = expected.correlation[np.ix_(rows, rows)]
    precision = np.linalg.inv(correlation + SHAPE_ERROR**2 * np.eye(len(rows)))
    weights = np.eye(len(rows)) - precision / precision.diagonal()[:, None]
    return weights, 1 / np.sqrt(precision.diagonal())
