"""Too little motion: a calm, or sensors that are cut off? The known conditions decide."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.quality.expectation import Expectation
from mudline.models.quality.flags import Finding, Remedy
from mudline.models.quality.installation_errors import Rows
from mudline.models.quality.noise import FEWEST_LINES_PER_BAND, HIGHEST_HZ
from mudline.models.quality.spectrum import Spectrum

STIRRING_WIND_M_S = 6.0
STIRRING_WAVES_M = 1.0
WORKING_ROTOR_RPM = 4.0
# Standard deviations of stress. The lightest wind at work gives thirty times the first.
LEAST_MOTION_MPA = 0.03
LEAST_GUSTS_MPA = 1.5
FAINTEST_GUSTS_MPA = 0.6
LEAST_THRUST_MPA = 1.5
NO_THRUST_MPA = 0.3
# Of the motion in the first mode: what a record shows of the gusts if it does not read the tilt.
GUSTS_WITHOUT_TILT = 0.1
# Below this, the tilt is ten times the true acceleration.
GUSTS_HZ = 0.015
_BANDS = 8
# Amplitudes of white noise stay within these factors of their median, in wide and narrow bands.
_WIDE_SPREAD, _NARROW_SPREAD = 1.25, 2.0
# The other channels show this many times a channel's noise, so it cannot have missed the motion.
_CLEARLY_ABOVE_NOISE = 10.0
_UNRELATED, _CLOSELY_RELATED = 0.55, 0.85
_FEWEST_LINES_TO_CORRELATE = 25


class Expected(NamedTuple):
    """All that the quality checks take from a record's conditions."""

    motion: bool = False
    thrust: bool = False


def expected_from(conditions: Conditions) -> Expected:
    thrust = conditions.state == "production" or (
        conditions.state is None and (conditions.rotor_speed_rpm or 0) >= WORKING_ROTOR_RPM
    )
    stirred = (
        conditions.state in ("startup", "shutdown")
        or (conditions.wind_speed_m_s or 0) >= STIRRING_WIND_M_S
        or (conditions.hs_m or 0) >= STIRRING_WAVES_M
    )
    return Expected(thrust or stirred, thrust)


def check_for_life(
    sensors: Sequence[Sensor],
    rows: Rows,
    expectation: Expectation,
    spectrum: Spectrum,
    must_move: bool,
) -> list[Finding]:
    """The channels that hold nothing of the tower, or one finding for the record if all do."""
    chosen, mode = list(rows), expectation.first_mode
    covariance = spectrum.covariance(mode.low_hz, mode.high_hz)[np.ix_(rows, rows)]
    in_mode_mpa = np.sqrt(covariance.diagonal()) / np.abs(mode.reading_per_mpa[chosen])
    white = _is_white(expectation, spectrum)[chosen]
    lines = (mode.high_hz - mode.low_hz) / spectrum.step_hz
    related = np.abs(mode.correlation[np.ix_(rows, rows)]) > _CLOSELY_RELATED
    if (
        white.all()
        or (expectation.variances_mpa2(spectrum)[chosen] < LEAST_MOTION_MPA**2).all()
        or (lines >= _FEWEST_LINES_TO_CORRELATE and _are_unrelated(covariance, related))
    ):
        detail = "no channel shows anything but noise"
        if must_move:
            detail += ", though the wind, the waves or the rotor were moving the tower: the "
            detail += "sensors are cut off, or their unit is far too small"
            return [Finding(None, "flat_line", detail, "reject")]
        detail += ": either a dead calm, or the sensors are cut off"
        return [Finding(None, "flat_line", detail, "keep")]
    dead = white & (_CLEARLY_ABOVE_NOISE * in_mode_mpa < in_mode_mpa[~white].max())
    if not dead.any() or _is_one_still_direction([sensors[row] for row in rows], dead):
        return []
    remedy: Remedy = "exclude" if must_move else "exclude_or_keep"
    detail = "shows nothing but noise while the tower moves"
    return [Finding(row, "disagreement", detail, remedy) for row in np.array(rows)[dead].tolist()]


def check_for_tilt(
    sensors: Sequence[Sensor], rows: Rows, expectation: Expectation, spectrum: Spectrum
) -> list[Finding]:
    """Accelerometers that should read the tilt, but show no thrust: faults if the rotor works."""
    instruments = defaultdict(list)
    for row in rows:
        sensor = sensors[row]
        if sensor.kind == "acceleration" and sensor.reads_static and sensor.z_m > 0:
            instruments[sensor.z_m, sensor.frame].append(row)
    if not instruments:
        return []
    mode = expectation.first_mode
    gusts, _, swaying = spectrum.variances([0.0, GUSTS_HZ, mode.low_hz, mode.high_hz])
    per_n = np.abs(expectation.static_stress_mpa[:, 0]).max()
    holds_gusts = spectrum.step_hz <= GUSTS_HZ / 4
    found = []
    for axes in (each for each in instruments.values() if len(each) > 1):
        per_mpa = expectation.static_readings[axes, 0] / per_n / [sensors[a].gain for a in axes]
        # A logger that removes the mean leaves a reading of zero, whatever offset is declared.
        thrust_mpa = np.linalg.norm(spectrum.means[axes] / per_mpa)
        gusts_mpa = np.sqrt(np.sum(gusts[axes] / per_mpa**2))
        sway_mpa = np.sqrt(np.sum(swaying[axes] / mode.reading_per_mpa[axes] ** 2))
        if (
            thrust_mpa < NO_THRUST_MPA
            or (thrust_mpa < LEAST_THRUST_MPA and gusts_mpa < LEAST_GUSTS_MPA)
            or (holds_gusts and gusts_mpa < min(GUSTS_WITHOUT_TILT * sway_mpa, FAINTEST_GUSTS_MPA))
        ):
            found += axes
    detail = (
        "shows no tilt although the turbine is producing: if the sensor or its logger removes "
        "gravity or slow changes, declare includes_gravity: false or high_pass_hz"
    )
    return [Finding(row, "no_tilt", detail, "exclude_or_keep") for row in found]


def _is_white(expectation: Expectation, spectrum: Spectrum) -> BoolArray:
    """For each channel: whether it is as loud up to the first mode as above, hum aside."""
    top_hz, highest_hz = expectation.first_mode.high_hz, min(spectrum.highest_hz, HIGHEST_HZ)
    if highest_hz - top_hz < _BANDS * FEWEST_LINES_PER_BAND * spectrum.step_hz:
        return np.zeros(len(spectrum.means), dtype=bool)
    # The slowest of these narrow bands is left out, since even a loose wire drifts.
    count = int(np.clip(top_hz / spectrum.step_hz / FEWEST_LINES_PER_BAND, 1, _BANDS))
    narrow = _densities(spectrum, np.linspace(top_hz / _BANDS, top_hz, count + 1))
    wide = _densities(spectrum, np.linspace(top_hz, highest_hz, _BANDS + 1))
    usual = np.sort(wide, axis=0)[_BANDS // 2]
    even = (wide <= _WIDE_SPREAD * usual) & (_WIDE_SPREAD * wide >= usual)
    return np.asarray(
        (2 * even.sum(axis=0) >= _BANDS) & (narrow.max(axis=0) <= _NARROW_SPREAD * usual)
    )


def _densities(spectrum: Spectrum, edges_hz: FloatArray) -> FloatArray:
    return np.asarray(np.sqrt(spectrum.variances(edges_hz.tolist()) / (edges_hz[1] - edges_hz[0])))


def _are_unrelated(covariance: FloatArray, related: BoolArray) -> bool:
    """Whether no two channels move together, although some should."""
    apart = ~np.eye(len(covariance), dtype=bool)
    together = covariance**2 > _UNRELATED**2 * np.outer(*[covariance.diagonal()] * 2)
    return bool(related[apart].any() and not together[apart].any())


def _is_one_still_direction(sensors: Sequence[Sensor], dead: BoolArray) -> bool:
    """As in a simulation of one plane. Several sensors do not die along one axis and no other."""
    directions = sensor_directions(sensors, 0.0)
    along = np.abs(directions @ directions[dead.argmax()]) > 1e-6
    heights_m = {sensor.z_m for sensor, each in zip(sensors, dead, strict=True) if each}
    return len(heights_m) > 1 and bool((along == dead).all())
