"""Channels that never move: dead, or only too coarse for calm weather, or zero by design."""

from collections.abc import Sequence

import numpy as np

from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.quality.channels import ChannelReport
from mudline.models.quality.flags import Finding

# A level that moves several times less than one with this many steps may stay on a single step.
COARSE_STEPS = 3.0
_SAME_DIRECTION = 1e-6


def judge_flat_channels(
    sensors: Sequence[Sensor], report: ChannelReport, usable: list[int]
) -> list[Finding]:
    moving = [row for row in usable if row not in report.flat_rows]
    findings = []
    for row in report.flat_rows:
        if sensors[row].axis == "z" and np.nanmax(np.abs(report.values[row])):
            continue  # The tower hardly moves up and down, so gravity is all there is to read.
        peers = [other for other in moving if sensors[other].kind == sensors[row].kind]
        if peers and (report.deviation[peers] < COARSE_STEPS * report.resolution[peers]).all():
            detail = "does not change, but the tower moves too little for its resolution"
            findings.append(Finding(row, "flat_line", detail, "keep"))
        elif moving and _is_in_still_direction(sensors, report, moving, row):
            detail = "is exactly zero, like every channel in its direction; taken as no motion"
            findings.append(Finding(row, "flat_line", detail, "keep"))
        else:
            findings.append(Finding(row, "flat_line", "does not change at all", "exclude"))
    return findings


def _is_in_still_direction(
    sensors: Sequence[Sensor], report: ChannelReport, moving: list[int], row: int
) -> bool:
    """As in a simulation of one plane. Several sensors do not die along one axis and no other."""
    directions = sensor_directions(sensors, 0.0)
    along = np.abs(directions @ directions[row]) > _SAME_DIRECTION
    still = [other for other in report.flat_rows if along[other]]
    return (
        len(still) > 1 and not along[moving].any() and not np.nanmax(np.abs(report.values[still]))
    )
