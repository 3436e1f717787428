"""The checks that need no model: dropouts, flat lines, clipping, spikes and jumps."""

from dataclasses import dataclass, field

import numpy as np

from models.arrays import BoolArray, FloatArray
from models.quality.flags import Finding, FlagKind, Remedy
from models.quality.glitches import Jump, find_glitches, glitch_threshold
from models.quality.plateaus import find_plateaus, resolution_of, runs_of
from models.quality.scan import scan_channels

LONGEST_BRIDGE_S = 5.0
LARGEST_BRIDGED_SHARE = 0.10
LIGHT_CLIPPING_SHARE = 0.02
HOPELESS_CLIPPING_SHARE = 0.25
# In SI units no sensor reads this much; loggers write such numbers for "no reading".
LARGEST_READING = 1e6
JUMP_PERSISTENCE_S = 20.0


@dataclass
class ChannelReport:
    """`values` has NaN wherever a sample must be bridged, and may be the array that came in."""

    values: FloatArray
    deviation: FloatArray
    resolution: FloatArray
    findings: list[Finding] = field(default_factory=list)
    flat_rows: list[int] = field(default_factory=list)


def check_channels(values: FloatArray, sample_rate_hz: float) -> ChannelReport:
    """Find each channel's own faults. Wholly flat channels are listed but not yet judged."""
    scan = scan_channels(values)
    smooth = scan.peak_roughness <= glitch_threshold(scan.usual_roughness, scan.deviation)
    sound = smooth & (scan.deviation < LARGEST_READING) & (np.abs(values[:, 0]) < LARGEST_READING)
    doubtful = np.flatnonzero(~sound | (scan.repeats > 1)).tolist()
    report = ChannelReport(values, scan.deviation, np.zeros(len(values)))
    if not doubtful:
        return report
    report.values = values.copy()
    jumps = {row: _check_channel(report, row, sample_rate_hz, sound[row]) for row in doubtful}
    _settle_jumps(report, jumps, sample_rate_hz)
    return report


def _check_channel(report: ChannelReport, row: int, rate_hz: float, smooth: bool) -> list[Jump]:
    signal = report.values[row]
    faults: dict[FlagKind, BoolArray] = {"dropout": ~(np.abs(signal) < LARGEST_READING)}
    signal[faults["dropout"]] = np.nan
    faults["flat_line"], faults["clipping"] = find_plateaus(signal)
    signal[faults["flat_line"] | faults["clipping"]] = np.nan
    jumps: list[Jump] = []
    if not smooth:
        faults["spike"], jumps = find_glitches(signal)
        signal[faults["spike"]] = np.nan
    remedy = _remedy_for(np.isnan(signal), faults["clipping"], rate_hz)
    report.findings += [
        Finding(row, kind, _describe(kind, mask, rate_hz), remedy)
        for kind, mask in faults.items()
        if mask.any()
    ]
    if remedy == "exclude":
        return []
    report.resolution[row] = resolution_of(signal)
    report.deviation[row] = np.nanstd(signal)
    if np.nanmin(signal) == np.nanmax(signal):
        report.flat_rows.append(row)
    return jumps


def _remedy_for(holes: BoolArray, clipped: BoolArray, rate_hz: float) -> Remedy:
    starts, stops = runs_of(holes)
    longest_s = (stops - starts).max(initial=0) / rate_hz
    lost = (holes & ~clipped).mean() > LARGEST_BRIDGED_SHARE
    if lost or clipped.mean() > HOPELESS_CLIPPING_SHARE:
        return "exclude"
    if longest_s > LONGEST_BRIDGE_S:
        return "exclude"
    # Sensors clip in storms, the records that matter most: restored peaks beat no record.
    return "exclude_or_keep" if clipped.mean() > LIGHT_CLIPPING_SHARE else "repair"


def _describe(kind: FlagKind, mask: BoolArray, rate_hz: float) -> str:
    state = {
        "dropout": "missing",
        "flat_line": "stuck at one value",
        "clipping": "at the end of the sensor's range",
        "spike": "far off the signal",
    }[kind]
    starts, stops = runs_of(mask)
    longest = int(np.argmax(stops - starts))
    return (
        f"{mask.sum()} of {len(mask)} samples {state}, the longest stretch "
        f"{(stops - starts)[longest] / rate_hz:.3g} s from {starts[longest] / rate_hz:.1f} s"
    )


def _settle_jumps(report: ChannelReport, jumps: dict[int, list[Jump]], rate_hz: float) -> None:
    """Take the jumps in a channel's zero out again, and leave those that may be real."""
    reach = round(JUMP_PERSISTENCE_S * rate_hz)
    for row, found in jumps.items():
        signal = report.values[row]
        false = [
            jump
            for number, jump in enumerate(found)
            if _persists(signal, jump, found[max(number - 1, 0) : number + 2], reach)
        ]
        if false:
            shift = np.zeros(len(signal))
            shift[[jump.index for jump in false]] = [jump.height for jump in false]
            shift = np.cumsum(shift)
            signal -= shift - np.median(shift)
            signal[[jump.index for jump in false]] = np.nan
            report.deviation[row] = np.nanstd(signal)
        if found:
            largest = max(false or found, key=lambda jump: abs(jump.height))
            detail = (
                f"{len(false or found)} sudden change(s) of level, the largest "
                f"{largest.height:.3g} in SI units at {largest.index / rate_hz:.1f} s"
            )
            report.findings.append(Finding(row, "jump", detail, "repair" if false else "keep"))


def _persists(signal: FloatArray, jump: Jump, nearby: list[Jump], reach: int) -> bool:
    """Whether the mean level moves with the jump. A sudden load jerks an accelerometer too, but
    that reading swings back."""
    start = max([jump.index - reach, 0] + [j.index for j in nearby if j.index < jump.index])
    stop = min([jump.index + reach] + [j.index for j in nearby if j.index > jump.index])
    change = np.nanmean(signal[jump.index : stop]) - np.nanmean(signal[start : jump.index])
    return bool(change / jump.height > 0.5)
