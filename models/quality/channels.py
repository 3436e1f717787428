"""The checks that need no model: dropouts, flat lines, clipping, spikes and jumps."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.expansion import Sensor
from mudline.models.quality.flags import Finding, FlagKind, Remedy
from mudline.models.quality.glitches import (
    Jump,
    find_glitches,
    glitch_threshold,
    persists,
    remove_jumps,
    stand_alone,
)
from mudline.models.quality.plateaus import (
    find_plateaus,
    resolution_of,
    runs_of,
    starts_at_rest,
)
from mudline.models.quality.scan import scan_channels

LONGEST_BRIDGE_S = 5.0
LARGEST_BRIDGED_SHARE = 0.10
LIGHT_CLIPPING_SHARE = 0.02
HOPELESS_CLIPPING_SHARE = 0.25
JUMP_MEMORY_S = 20.0
_SAMPLE_STATES: dict[FlagKind, str] = {
    "dropout": "missing",
    "flat_line": "stuck at one value",
    "clipping": "at the end of the sensor's range",
    "spike": "far off the signal",
}


@dataclass
class ChannelReport:
    """`values` has NaN wherever a sample must be bridged, and may be the array that came in."""

    values: FloatArray
    deviation: FloatArray
    usual_roughness: FloatArray
    resolution: FloatArray
    starts_at_rest: bool
    findings: list[Finding] = field(default_factory=list)
    flat_rows: list[int] = field(default_factory=list)
    clipped: dict[int, BoolArray] = field(default_factory=dict)

    def correct(self, correction: FloatArray) -> None:
        """Exchange or rescale channels by a matrix with one entry in each row."""
        self.values = correction @ self.values
        for sizes in (self.deviation, self.usual_roughness, self.resolution):
            sizes[:] = np.abs(correction) @ sizes


def check_channels(
    sensors: Sequence[Sensor], values: FloatArray, sample_rate_hz: float
) -> ChannelReport:
    """Find each channel's own faults. Wholly flat channels are listed but not yet judged."""
    scan = scan_channels(values)
    smooth = scan.peak_roughness <= glitch_threshold(scan.usual_roughness, scan.deviation)
    largest = [sensor.largest_reading_si for sensor in sensors]
    smooth &= scan.deviation * np.sqrt(values.shape[1]) + np.abs(values[:, 0]) < largest
    doubtful = np.flatnonzero(~smooth | (scan.repeats > 1)).tolist()
    report = ChannelReport(
        values.copy() if doubtful else values,
        scan.deviation,
        scan.usual_roughness,
        np.zeros(len(values)),
        bool(doubtful) and starts_at_rest(values),
    )
    if report.starts_at_rest:
        detail = "all channels begin flat; taken as a tower at rest, not as a late start"
        report.findings.append(Finding(None, "flat_line", detail, "keep"))
    for row in doubtful:
        _check_channel(report, row, sensors[row], sample_rate_hz, smooth[row])
    return report


def _check_channel(
    report: ChannelReport, row: int, sensor: Sensor, rate_hz: float, smooth: bool
) -> None:
    signal = report.values[row]
    faults: dict[FlagKind, BoolArray] = {"dropout": ~(np.abs(signal) < sensor.largest_reading_si)}
    signal[faults["dropout"]] = np.nan
    faults["flat_line"], faults["clipping"] = find_plateaus(signal, report.starts_at_rest)
    signal[faults["flat_line"] | faults["clipping"]] = np.nan
    jumps: list[Jump] = []
    if not smooth:
        faults["spike"], jumps = find_glitches(signal, round(LONGEST_BRIDGE_S * rate_hz))
        signal[faults["spike"]] = np.nan
    remedy = _remedy_for(np.isnan(signal), faults["clipping"], rate_hz)
    if sensor.kind == "acceleration":
        jumps = [jump for jump in jumps if persists(signal, jump, round(JUMP_MEMORY_S * rate_hz))]
        # What is left of a jump after the best correction would still read as a large tilt.
        remedy = "exclude" if jumps else remedy
    elif jumps and not stand_alone(signal, jumps):
        # To shift back only the steps that were found would add up to a false drift.
        detail = "its zero keeps stepping, by too many or too small steps to shift them all back"
        report.findings.append(Finding(row, "jump", detail, "exclude"))
        return
    report.findings += [
        Finding(row, kind, _describe(kind, mask, rate_hz), remedy)
        for kind, mask in faults.items()
        if mask.any()
    ]
    if jumps:
        report.findings.append(Finding(row, "jump", _describe_jumps(jumps, rate_hz), remedy))
        remove_jumps(signal, jumps)
    if faults["dropout"].any():
        # The scan could not measure it, so it must not vouch for the channel.
        report.usual_roughness[row] = sensor.largest_reading_si
    if remedy == "exclude":
        return
    if faults["clipping"].any():
        report.clipped[row] = faults["clipping"]
    report.resolution[row] = resolution_of(signal)
    report.deviation[row] = np.nanstd(signal)
    if np.nanmin(signal) == np.nanmax(signal):
        report.flat_rows.append(row)


def _remedy_for(holes: BoolArray, clipped: BoolArray, rate_hz: float) -> Remedy:
    lost = holes & ~clipped
    if lost.mean() > LARGEST_BRIDGED_SHARE or clipped.mean() > HOPELESS_CLIPPING_SHARE:
        return "exclude"
    if _longest_run(lost)[1] > LONGEST_BRIDGE_S * rate_hz:
        return "exclude"
    # Sensors clip in storms, the records that matter most: restored peaks beat no record.
    return "exclude_or_keep" if clipped.mean() > LIGHT_CLIPPING_SHARE else "repair"


def _longest_run(mask: BoolArray) -> tuple[int, int]:
    """Its start and its length."""
    starts, stops = runs_of(mask)
    if not len(starts):
        return 0, 0
    longest = np.argmax(stops - starts)
    return int(starts[longest]), int(stops[longest] - starts[longest])


def _describe(kind: FlagKind, mask: BoolArray, rate_hz: float) -> str:
    start, length = _longest_run(mask)
    return (
        f"{mask.sum()} of {len(mask)} samples {_SAMPLE_STATES[kind]}, the longest stretch "
        f"{length / rate_hz:.3g} s from {start / rate_hz:.1f} s"
    )


def _describe_jumps(jumps: list[Jump], rate_hz: float) -> str:
    largest = max(jumps, key=lambda jump: abs(jump.height))
    others = f", and {len(jumps) - 1} more by less" if len(jumps) > 1 else ""
    return f"its zero jumps by {largest.height:.3g} (SI) at {largest.index / rate_hz:.1f} s{others}"
