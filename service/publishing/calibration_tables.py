"""A calibration's findings as rows of text, for the report and the terminal."""

from mudline.models.calibration.findings import Interval, SensorFinding
from mudline.models.calibration.limitations import STRUCTURE_WORDS
from mudline.service.assessment.calibration.from_records import CalibrationResult

STRUCTURE_HEADER = ("Quantity", "Found", "90 % interval", "Mostly from")
SENSOR_HEADER = ("Channel", "Unit", "Gain", "Turned by (°)", "Zero", "Zero per K", "Clock (s)")

_UNTOLD = "\N{EN DASH}"


def structure_rows(result: CalibrationResult) -> list[list[str]]:
    rows = [
        [
            f"{STRUCTURE_WORDS[each.name].capitalize()}, over the drawing's",
            f"{each.factor:.2f}",
            "{:.2f} to {:.2f}".format(*each.interval),
            "the records" if each.determined else "the prior",
        ]
        for each in result.structure
    ]
    if result.yaw_offset_deg is not None and result.yaw_offset_interval_deg:
        interval = "{:+.1f} to {:+.1f}".format(*result.yaw_offset_interval_deg)
        rows.append(["The yaw's offset (°)", f"{result.yaw_offset_deg:+.1f}", interval, ""])
    return rows


def sensor_rows(result: CalibrationResult) -> list[list[str]]:
    """Each value with half the width of its 90 % interval."""
    return [_sensor_row(sensor) for sensor in result.sensors if sensor.used]


def summary_lines(result: CalibrationResult) -> list[str]:
    left_out = len(result.records_left_out)
    lines = [
        f"Records used: {result.records_used}" + f"; left out: {left_out}" * bool(left_out) + "."
    ]
    lines += [
        f"The frequency of mode {each.label} is measured at {each.measured_hz:.4f} Hz. The model "
        f"has {each.drawn_hz:.4f} Hz as drawn and {each.calibrated_hz:.4f} Hz as calibrated."
        for each in result.frequencies
    ]
    if (change := result.critical_damage_change) is not None:
        lines.append(f"Adopting it changes the critical damage by about {100 * change:+,.0f} %.")
    return lines


def _sensor_row(sensor: SensorFinding) -> list[str]:
    return [
        sensor.channel,
        sensor.unit,
        _plus_minus(sensor.gain, sensor.gain_interval),
        _plus_minus(sensor.heading_error_deg, sensor.heading_interval_deg),
        _plus_minus(sensor.offset, sensor.offset_interval),
        _plus_minus(sensor.offset_per_kelvin, sensor.offset_per_kelvin_interval),
        _plus_minus(sensor.clock_offset_s, sensor.clock_offset_interval_s),
    ]


def _plus_minus(value: float | None, interval: Interval | None) -> str:
    """Both to the second digit of the half width."""
    if value is None or interval is None:
        return _UNTOLD
    reach = (interval[1] - interval[0]) / 2
    decimals = max(1 - int(f"{reach:e}".partition("e")[2]), 0)
    return f"{value:z.{decimals}f}\N{NO-BREAK SPACE}±{reach:.{decimals}f}"
