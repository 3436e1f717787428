"""Accelerometers that are not level, and mean readings that no standing tower can give."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor
from mudline.models.expansion.readings import strain_per_moment
from mudline.models.fatigue.datum import mean_weights
from mudline.models.quality.flags import Finding
from mudline.models.quality.installation_errors import Rows
from mudline.models.structure import StructureModel, element_index
from mudline.models.units import GRAVITY_M_S2

# A tower leans by up to 1°, and an ordinary accelerometer's zero is worth as much again.
LARGEST_TILT_DEG = 3.0
# From here on, an axis misses enough of the motion to lose a tenth of the damage.
HARMFUL_TILT_DEG = 12.0
# An axis that is steeper than this has no heading to speak of.
STEEPEST_AXIS_DEG = 70.0
IMPOSSIBLE_MEAN_MPA = 500.0
_GRAVITY_TOLERANCE = 0.2


@dataclass
class Levelling:
    """Levelled channels have lost their mean, so `tilts` keeps it for the steps between records.

    Each is an angle of the instrument times g, as a reading, and the share of a change in it that
    is a tilt of the tower.
    """

    values: FloatArray
    findings: list[Finding] = field(default_factory=list)
    tilts: dict[int, tuple[float, float]] = field(default_factory=dict)


def level_instruments(
    sensors: Sequence[Sensor], values: FloatArray, unusable: Collection[int]
) -> Levelling:
    """Turn x and y into the horizontal plane, wherever a third axis shows that they are not in it.

    x keeps its compass heading. `values` is copied before it is changed.
    """
    found = Levelling(values)
    for rows in _triaxial(sensors, unusable):
        gains, offsets = np.array(
            [[[sensors[r].gain], [sensors[r].offset_si]] for r in rows]
        ).swapaxes(0, 1)
        readings = gains * (values[rows] - offsets)
        gravity = readings @ mean_weights(values.shape[1])
        size = float(np.linalg.norm(gravity))
        if abs(size / GRAVITY_M_S2 - 1) > _GRAVITY_TOLERANCE:
            found.findings += _check_unit(rows, size)
            continue
        # Makers differ on the sign of z, and x and y are declared as they point.
        readings[2] *= np.sign(gravity[2])
        up = np.array([*gravity[:2], abs(gravity[2])]) / size
        tilt_deg = math.degrees(math.acos(min(up[2], 1.0)))
        if tilt_deg <= LARGEST_TILT_DEG or np.abs(up[:2]).max() > _sin(STEEPEST_AXIS_DEG):
            continue
        pitch, roll = math.asin(up[0]), math.atan2(up[1], up[2])
        along_x = (np.eye(3)[0] - up[0] * up) / math.cos(pitch)
        if found.values is values:
            found.values = values.copy()
        level = np.array([along_x, np.cross(up, along_x)]) @ readings
        found.values[rows[:2]] = level / gains[:2] + offsets[:2]
        angles = size * np.array([pitch, roll]) / gains[:2, 0] + offsets[:2, 0]
        found.tilts |= {rows[0]: (angles[0], 1.0), rows[1]: (angles[1], math.cos(pitch))}
        detail = f"is mounted {tilt_deg:.1f}° off level, and was levelled with its third axis"
        found.findings += [Finding(row, "tilt", detail, "repair") for row in rows[:2]]
    return found


def check_means(
    model: StructureModel, sensors: Sequence[Sensor], rows: Rows, means: FloatArray
) -> list[Finding]:
    findings = []
    for row in rows:
        sensor = sensors[row]
        mean = abs(sensor.gain * (means[row] - sensor.offset_si))
        if sensor.kind == "acceleration" and sensor.reads_static and mean <= GRAVITY_M_S2 * 1.05:
            findings += _check_tilt(row, mean / GRAVITY_M_S2)
        elif sensor.reads_static and (meaning := _impossible(model, sensor, mean)):
            detail = (
                f"its mean stands for {meaning}, which cannot be, so the mean moments are wrong. "
                "Check its unit, and declare its offset; an offset alone leaves the damage right"
            )
            findings.append(Finding(row, "offset", detail, "keep"))
    return findings


def _check_tilt(row: int, mean_g: float) -> list[Finding]:
    tilt_deg = math.degrees(math.asin(min(mean_g, 1.0)))
    if tilt_deg <= LARGEST_TILT_DEG:
        return []
    detail = (
        f"its mean of {mean_g:.2f} g is a tilt of {tilt_deg:.0f}°, which no tower has. If it is "
        "not level, declare its third axis (axis: z); if that is its zero, declare its offset"
    )
    if tilt_deg > HARMFUL_TILT_DEG:
        return [Finding(row, "tilt", detail, "exclude")]
    return [Finding(row, "offset", detail, "keep")]


def _impossible(model: StructureModel, sensor: Sensor, mean: float) -> str | None:
    if sensor.kind == "acceleration":
        return f"{mean / GRAVITY_M_S2:.3g} g"
    if sensor.kind in ("rotation", "displacement"):
        height_m = model.elements[-1].z_top_m - model.elements[0].z_bottom_m
        tilt_deg = math.degrees(mean if sensor.kind == "rotation" else mean / height_m)
        return f"a tilt of {tilt_deg:.3g}°" if tilt_deg > LARGEST_TILT_DEG else None
    element = model.elements[element_index(model.node_z_m, sensor.z_m)]
    moment_nm = mean / strain_per_moment(model, sensor)
    stress_mpa = moment_nm * element.outer_radius_m / element.second_moment_m4 / 1e6
    return f"a stress of {stress_mpa:.0f} MPa" if stress_mpa > IMPOSSIBLE_MEAN_MPA else None


def _check_unit(rows: list[int], gravity_m_s2: float) -> list[Finding]:
    """Three axes must add up to 1 g, or to nothing if the logger removes it."""
    for factor in (GRAVITY_M_S2, 1 / GRAVITY_M_S2):
        if abs(gravity_m_s2 / GRAVITY_M_S2 / factor - 1) < _GRAVITY_TOLERANCE / 4:
            detail = f"its three axes add up to {factor:.3g} g: g and m/s2 are confused"
            return [Finding(row, "wrong_scale", detail, "exclude") for row in rows[:2]]
    return []


def _triaxial(sensors: Sequence[Sensor], unusable: Collection[int]) -> list[list[int]]:
    """The rows of x, y and z of each instrument that reads gravity with all three."""
    found = []
    for upright in (row for row, each in enumerate(sensors) if each.axis == "z"):
        third = sensors[upright]
        by_heading: dict[float, dict[str | None, int]] = defaultdict(dict)
        for row, each in enumerate(sensors):
            alike = (each.kind, each.z_m, each.frame) == (third.kind, third.z_m, third.frame)
            if alike and each.axis != "z" and each.reads_static:
                by_heading[each.x_heading_deg][each.axis] = row
        # A third axis needs no heading, unless two instruments share its height.
        lone = len(by_heading) == 1
        axes = next(iter(by_heading.values())) if lone else by_heading[third.x_heading_deg]
        if len(axes) == 2 and not {upright, *axes.values()} & set(unusable):
            found.append([axes["x"], axes["y"], upright])
    return found


def _sin(angle_deg: float) -> float:
    return math.sin(math.radians(angle_deg))
