"""Levels that no agreement among the channels makes plausible."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Expander, Sensor, sensor_directions
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.quality.expectation import Expectation
from mudline.models.quality.flags import Finding, Remedy
from mudline.models.quality.installation_errors import Rows
from mudline.models.quality.spectrum import Spectrum
from mudline.models.units import GRAVITY_M_S2

# Thin-walled S355 buckles before it yields, so a design keeps its stress within about ±250 MPa.
IMPOSSIBLE_RANGE_MPA = 500.0
SUSPICIOUS_RANGE_MPA = 300.0
# Below this rough standard deviation of stress, the exact range need not be worked out.
UNREMARKABLE_MPA = 25.0
# Sensors' offsets are arbitrary. Means that fit a bending shape this well are a true deflection.
STATIC_MISFIT = 0.015
FEWEST_STATIC_READINGS = 6
STATIC_SIDEWAYS_RATIO = 2.0
LEAST_STATIC_MPA = 20.0
LARGEST_STATIC_MPA = 200.0
OVERHANG_TOLERANCE = 1.4


def is_remarkable(expectation: Expectation, spectrum: Spectrum, rows: Rows) -> bool:
    """Whether the stress may be high enough to be worth working out."""
    return bool(expectation.variances_mpa2(spectrum)[list(rows)].mean() > UNREMARKABLE_MPA**2)


def check_stress_range(
    expander: Expander, expectation: Expectation, values: FloatArray, sample_rate_hz: float
) -> list[Finding]:
    moments = expander.expand(values, sample_rate_hz).moments
    ranges_nm = np.maximum(np.ptp(moments.fa_nm, axis=1), np.ptp(moments.ss_nm, axis=1))
    ranges_mpa = ranges_nm * expectation.mpa_per_nm
    node = int(ranges_mpa.argmax())
    if ranges_mpa[node] <= SUSPICIOUS_RANGE_MPA:
        return []
    impossible = ranges_mpa[node] > IMPOSSIBLE_RANGE_MPA
    detail = (
        f"the readings imply a stress range of {ranges_mpa[node]:.0f} MPa at z = "
        f"{moments.z_m[node]:g} m, {'more than' if impossible else 'near the most that'} a steel "
        "tower can bear: check the units and gains"
    )
    return [Finding(None, "implausible_level", detail, "reject" if impossible else "keep")]


def check_static_loads(
    expander: Expander,
    expectation: Expectation,
    rows: Rows,
    means: FloatArray,
    yaw_deg: float,
    remarkable: bool,
) -> list[Finding]:
    """Faults that all channels share, told from the mean deflection.

    Thrust and the rotor's overhang bend the tower fore-aft, and the overhang's moment is known.
    Unknown zeros may fit a deflection by chance, so only `remarkable` motion leads to a rejection.
    """
    loads = _static_loads(expander.sensors, expectation, rows, means, yaw_deg)
    if loads is None:
        return []
    findings = []
    fore_aft_mpa, side_side_mpa = np.abs(loads @ expectation.static_stress_mpa.T).max(axis=1)
    # With headings declared, a yaw of exactly zero most likely means that none was given.
    yaw_known = yaw_deg != 0 or all(sensor.x_heading_deg == 180 for sensor in expander.sensors)
    sideways = side_side_mpa > max(STATIC_SIDEWAYS_RATIO * fore_aft_mpa, LEAST_STATIC_MPA)
    if yaw_known and sideways and side_side_mpa < LARGEST_STATIC_MPA:
        detail = (
            f"the mean bending is side-side ({side_side_mpa:.0f} MPa against {fore_aft_mpa:.0f} "
            "fore-aft): x and y are swapped at every level, or the yaw is far off"
        )
        findings.append(Finding(None, "swapped_axes", detail, "keep"))
    rna = expander.model.rna
    overhang_nm = abs(rna.mass_kg * GRAVITY_M_S2 * rna.cog_m[0]) if rna else 0.0
    share = np.hypot(*loads[:, 1]) / overhang_nm if overhang_nm else 1.0
    suspects: tuple[tuple[float, str, Remedy], ...] = (
        (GRAVITY_M_S2, "large", "reject"),
        (1 / GRAVITY_M_S2, "small", "keep"),
    )
    for factor, size, remedy in suspects:
        if factor / OVERHANG_TOLERANCE < share < factor * OVERHANG_TOLERANCE:
            detail = (
                f"the mean moment at the top is {share:.2g} times that of the rotor's overhang: "
                f"all channels seem to read 9.81 times too {size}"
            )
            bearable = not remarkable or max(fore_aft_mpa, side_side_mpa) < SUSPICIOUS_RANGE_MPA
            findings.append(Finding(None, "wrong_scale", detail, "keep" if bearable else remedy))
    return findings


class _StaticShapes(NamedTuple):
    """Weighted means are `scales * (means[rows] - offsets)`; `shapes` holds theirs at yaw 0."""

    rows: list[int]
    scales: FloatArray
    offsets: FloatArray
    shapes: FloatArray
    inverse: FloatArray


def _static_loads(
    sensors: tuple[Sensor, ...],
    expectation: Expectation,
    rows: Rows,
    means: FloatArray,
    yaw_deg: float,
) -> FloatArray | None:
    """Top force and moment (columns) in each plane (rows); None if the means are no deflection."""
    static = _static_shapes(sensors, expectation, rows)
    if static is None:
        return None
    measured = static.scales * (means[static.rows] - static.offsets)
    loads = static.inverse @ measured
    misfit = static.shapes @ loads - measured
    if misfit @ misfit >= STATIC_MISFIT**2 * (measured @ measured):
        return None
    cos, sin = math.cos(math.radians(yaw_deg)), math.sin(math.radians(yaw_deg))
    return np.asarray(np.array([[cos, -sin], [sin, cos]]) @ loads.reshape(2, 2))


@lru_cache(maxsize=KEPT_TURBINES)
def _static_shapes(
    sensors: tuple[Sensor, ...], expectation: Expectation, rows: Rows
) -> _StaticShapes | None:
    """None if the sensors that read a steady value leave no equations spare."""
    static = [
        row
        for row in rows
        if sensors[row].reads_static
        and sensors[row].frame == "tower"
        and expectation.static_readings[row, 0]
    ]
    if len(static) < FEWEST_STATIC_READINGS:
        return None
    chosen = [sensors[row] for row in static]
    readings = expectation.static_readings[static]
    weights = 1 / np.abs(readings[:, 0])
    shapes = sensor_directions(chosen, 0.0)[:, :, None] * (weights[:, None] * readings)[:, None]
    shapes = shapes.reshape(len(static), -1)
    if np.linalg.cond(shapes) > 1e9:
        return None
    gains, offsets = np.array([(each.gain, each.offset_si) for each in chosen]).T
    return _StaticShapes(
        static, weights * gains, offsets, shapes, np.asarray(np.linalg.pinv(shapes))
    )
