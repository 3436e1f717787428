"""Noise and hum, told from the frequencies above the first mode, where the tower is quiet."""

from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor
from mudline.models.quality.channels import ChannelReport
from mudline.models.quality.expectation import Expectation
from mudline.models.quality.flags import Finding
from mudline.models.quality.installation_errors import Rows
from mudline.models.quality.spectrum import Spectrum

BANDS = 8
FEWEST_LINES_PER_BAND = 16
# Above this, the drive train may well shake one level far more than the others.
HIGHEST_HZ = 10.0
TIMES_LOUDER_THAN_PEERS = 8.0
FEWEST_PEERS = 4
TIMES_DECLARED_NOISE = 7.0
# White noise is this even, in amplitude, across at least half of the bands.
WHITE_SPREAD = 1.5
AUDIBLE_SHARE_OF_DEVIATION = 0.01
# The mean absolute third difference per standard deviation: √20 · √(2/π).
ROUGHNESS_OF_WHITE_NOISE = 3.57


def declared_noise(sensors: Sequence[Sensor]) -> FloatArray:
    """Per √Hz in SI, before the gain; zero where none is declared."""
    return np.array([(sensor.noise_si or 0.0) / abs(sensor.gain) for sensor in sensors])


def check_noise(
    sensors: Sequence[Sensor],
    rows: Rows,
    expectation: Expectation,
    spectrum: Spectrum,
    report: ChannelReport,
) -> list[Finding]:
    first_mode = expectation.first_mode
    width_hz = (min(spectrum.highest_hz, HIGHEST_HZ) - first_mode.high_hz) / BANDS
    edges_hz = [first_mode.high_hz + edge * width_hz for edge in range(BANDS + 1)]
    if width_hz < FEWEST_LINES_PER_BAND * spectrum.step_hz:
        return []
    levels = np.sqrt(spectrum.variances(edges_hz) / width_hz)
    floor = levels.min(axis=0)
    white = 2 * (levels < WHITE_SPREAD * floor).sum(axis=0) >= BANDS
    # One sudden load has a white spectrum too, but noise is there all the time.
    steady = report.usual_roughness / ROUGHNESS_OF_WHITE_NOISE / np.sqrt(spectrum.highest_hz)
    floor = np.minimum(floor, steady)
    declared = declared_noise(sensors)
    harmless = np.maximum(
        (AUDIBLE_SHARE_OF_DEVIATION * report.deviation + report.resolution / 2) / np.sqrt(width_hz),
        TIMES_DECLARED_NOISE * declared,
    )
    details = {}
    # A slowly sampled record has no quiet band in which the noise would show.
    for row in rows if spectrum.highest_hz >= expectation.fast.high_hz else ():
        if declared[row] and white[row] and floor[row] > harmless[row]:
            quietest = int(levels[:, row].argmin())
            covariance = spectrum.covariance(edges_hz[quietest], edges_hz[quietest + 1])
            own = np.sqrt(_unshared_variance(covariance, rows, row) / width_hz)
            if own > harmless[row]:
                details[row] = f"has {own / declared[row]:.0f} times its declared noise"
    details |= _louder_than_peers(sensors, rows, levels, harmless, edges_hz)
    return [
        Finding(row, "implausible_level", text, "exclude_or_keep") for row, text in details.items()
    ]


def _unshared_variance(covariance: FloatArray, rows: Rows, row: int) -> float:
    """What regression on the other channels leaves: they all see the tower, but not this noise."""
    others = [other for other in rows if other != row]
    size = np.sqrt(covariance.diagonal()[others]) + 1e-100
    shared = covariance[others, row] / size
    weights = np.linalg.lstsq(covariance[np.ix_(others, others)] / np.outer(size, size), shared)[0]
    return max(float(covariance[row, row] - shared @ weights), 0.0)


def _louder_than_peers(
    sensors: Sequence[Sensor],
    rows: Rows,
    levels: FloatArray,
    harmless: FloatArray,
    edges_hz: Sequence[float],
) -> dict[int, str]:
    details = {}
    for kind in sorted({sensors[row].kind for row in rows}):
        peers = [row for row in rows if sensors[row].kind == kind]
        if len(peers) < FEWEST_PEERS:
            continue
        calibrated = levels[:, peers] * np.abs([sensors[row].gain for row in peers])
        second, loudest = np.sort(calibrated, axis=1)[:, -2:].T
        for band in np.flatnonzero(loudest > TIMES_LOUDER_THAN_PEERS * second).tolist():
            row = peers[calibrated[band].argmax()]
            if levels[band, row] > harmless[row]:
                details[row] = (
                    f"is far louder from {edges_hz[band]:.2g} to {edges_hz[band + 1]:.2g} Hz than "
                    f"any other {kind} channel"
                )
    return details
