"""Each channel against what the others predict for it.

Up to the first mode a tower bends in nearly one shape, whatever loads it and however rough the
model, so a channel that departs from that shape is at fault.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.arrays import BoolArray, FloatArray
from models.expansion import Sensor
from models.quality.channels import ChannelReport
from models.quality.expectation import BandExpectation, Expectation
from models.quality.noise import declared_noise
from models.quality.spectrum import Spectrum

# All are shares of a channel's own level, unless they say otherwise.
SHAPE_ERROR = 0.05
GAIN_TOLERANCE = 0.15
LEAST_PREDICTABLE = 0.35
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
    each = [_compare_band(band, rows, correction) for band in bands]
    misfit, gain, checked = map(np.array, zip(*each, strict=True))
    worst = misfit.argmax(axis=0), np.arange(len(rows))
    return Agreement(misfit[worst], gain[worst], np.asarray(checked.any(axis=0)))


def _compare_band(
    band: BandEvidence, rows: tuple[int, ...], correction: FloatArray | None
) -> tuple[FloatArray, FloatArray, BoolArray]:
    chosen = list(rows)
    weights, doubt = _predictor(band.expected, rows)
    scale = band.expected.reading_per_mpa[chosen]
    if correction is None:
        covariance = band.covariance[chosen][:, chosen]
        negligible = band.negligible[chosen]
    else:
        covariance = correction[chosen] @ band.covariance @ correction[chosen].T
        negligible = np.abs(correction[chosen]) @ band.negligible
    covariance = covariance / np.outer(scale, scale)
    mixed = weights @ covariance
    predicted = np.maximum((mixed * weights).sum(axis=1), 1e-200)
    gain = mixed.diagonal() / predicted
    # Noise is judged apart from the gain, and more leniently: sound sensors have plenty of it.
    unrelated = np.sqrt(np.maximum(covariance.diagonal() - gain**2 * predicted, 0))
    level = np.sqrt(predicted)
    strong_level = np.sort(level)[3 * len(rows) // 4]
    floor = np.hypot(negligible / np.abs(scale), np.hypot(CROSSTALK * strong_level, HARMLESS_MPA))
    larger = level * np.maximum(np.abs(gain), 1)
    misfit = np.maximum(
        np.abs(gain - 1) * level / np.hypot(np.hypot(GAIN_TOLERANCE, doubt) * larger, floor),
        unrelated / np.hypot(UNRELATED_TOLERANCE * level, 2 * floor + HARMLESS_NOISE_MPA),
    )
    checked = doubt < LEAST_PREDICTABLE
    return misfit * checked, gain, checked


@lru_cache(maxsize=256)
def _predictor(expected: BandExpectation, rows: tuple[int, ...]) -> tuple[FloatArray, FloatArray]:
    """Each channel's best linear prediction from the others, and that prediction's error."""
    correlation = expected.correlation[np.ix_(rows, rows)]
    precision = np.linalg.inv(correlation + SHAPE_ERROR**2 * np.eye(len(rows)))
    weights = np.eye(len(rows)) - precision / precision.diagonal()[:, None]
    return weights, 1 / np.sqrt(precision.diagonal())
