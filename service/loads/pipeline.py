"""Check, expand, count: the one path that every record takes."""

from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import Expander, Expansion
from mudline.models.expansion.intervals import DelIntervals
from mudline.models.farm.signature import load_signature
from mudline.models.fatigue import FatiguePlan, Tally, count_record
from mudline.models.fatigue.rounding import with_short_sums
from mudline.models.foundation import measure_foundation
from mudline.models.modal import identify_modes, working_part
from mudline.models.quality import Screening, screen_record
from mudline.models.quality.screening import middle_yaw_deg
from mudline.models.uncertainty import StressSpread, sensitivity_of
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import Signals
from mudline.service.loads.locations import critical_point, location_loads
from mudline.service.loads.record_results import Findings, RecordLocations, YawSource
from mudline.service.loads.reference_checks import check_references
from mudline.service.loads.stopwatch import Stopwatch
from mudline.service.runtime.version import METHOD_VERSION, SOFTWARE_VERSION

# The damage's interval rests on DELs of this exponent, whichever one the turbine's own DELs have.
_SPREAD_EXPONENT = 5.0


@dataclass(frozen=True)
class Expanded:
    """A record on its way to being counted; `expansion` is None if it was rejected."""

    screening: Screening
    expansion: Expansion | None
    rejection: str | None
    yaw_deg: float | FloatArray
    yaw_source: YawSource


@dataclass(frozen=True)
class Analysis:
    findings: Findings
    rejection: str | None = None
    degraded: bool = False
    tally: Tally | None = None
    locations: RecordLocations | None = None
    signature: bytes | None = None


def expand_signals(
    setup: Setup, signals: Signals, conditions: Conditions, stopwatch: Stopwatch | None = None
) -> Expanded:
    stopwatch = stopwatch or Stopwatch()
    turbine, rate_hz = setup.turbine, signals.sample_rate_hz
    known_yaw_deg, yaw_source = record_yaw(signals, turbine, conditions)
    yaw_deg: float | FloatArray = setup.assumed_yaw_deg
    if known_yaw_deg is not None and yaw_source != "assumed":
        yaw_deg = known_yaw_deg + setup.yaw_offset_deg
    screening = screen_record(
        setup.expander, signals.values[: len(turbine.sensors)], rate_hz, yaw_deg, conditions
    )
    stopwatch.lap("check")
    rejection = screening.rejection
    if known_yaw_deg is None and not rejection:
        rejection = f"the yaw channel {turbine.yaw_channel!r} is dead, and no other yaw is known"
    expansion = None
    if not rejection:
        expansion = screening.expander.expand(screening.values, rate_hz, yaw_deg, conditions)
    stopwatch.lap("expand")
    return Expanded(screening, expansion, rejection, yaw_deg, yaw_source)


def analyse_signals(
    setup: Setup, signals: Signals, conditions: Conditions, stopwatch: Stopwatch | None = None
) -> Analysis:
    stopwatch = stopwatch or Stopwatch()
    expanded = expand_signals(setup, signals, conditions, stopwatch)
    screening, expansion, plan = expanded.screening, expanded.expansion, setup.plan
    findings = Findings(
        estimator=setup.turbine.chosen_estimator,
        wohler_exponent=plan.wohler_exponent,
        yaw_source=expanded.yaw_source,
        flags=list(screening.flags),
        excluded_channels=sorted(screening.excluded),
        notes=list(signals.notes),
        caveats=[*screening.expander.caveats(signals.sample_rate_hz), *screening.caveats],
        judged_by_conditions=screening.judged_by_conditions,
        software_version=SOFTWARE_VERSION,
        method_version=METHOD_VERSION,
    )
    if expansion is None:
        return Analysis(findings, expanded.rejection)
    tally = with_short_sums(count_record(plan, expansion.moments, screening.readings))
    stopwatch.lap("count")
    findings.critical = critical_point(plan, tally)
    findings.references = check_references(setup, expansion)
    if screening.spectrum:
        structure = setup.model, *working_part(screening.expander, screening.spectrum)
        yaw_deg = middle_yaw_deg(expanded.yaw_deg)
        findings.modes = identify_modes(*structure, yaw_deg, conditions)
        known_yaw_deg = None if expanded.yaw_source == "assumed" else yaw_deg
        findings.foundation = measure_foundation(
            *structure, conditions.water_level_m, findings.modes, known_yaw_deg
        )
    locations, spread = _record_locations(setup, screening.expander, expansion, tally)
    findings.stress_spread = spread.to_text()
    intervals_nm = [section.del_fa_interval_nm for section in locations.sections]
    signature = load_signature(setup.model, expansion.moments, tally, intervals_nm)
    stopwatch.lap("assess")
    used = (sensor.channel for sensor in setup.turbine.sensors if sensor.estimates)
    degraded = not screening.excluded.isdisjoint(used)
    return Analysis(findings, None, degraded, tally, locations, signature)


def record_yaw(
    signals: Signals, turbine: Turbine, conditions: Conditions
) -> tuple[float | FloatArray | None, YawSource]:
    """The yaw in degrees; None if the yaw channel is dead and nothing else gives it."""
    if turbine.yaw_channel:
        yaw_rad = signals.values[-1]
        # Loggers write 999 or -9999 when the encoder fails.
        known = np.flatnonzero(np.abs(yaw_rad) <= np.radians(900.0))
        if len(known) >= len(yaw_rad) / 2:
            unwrapped = np.degrees(np.unwrap(yaw_rad[known]))
            if np.ptp(unwrapped) == 0:
                return float(unwrapped[0]), "channel"
            return np.interp(np.arange(len(yaw_rad)), known, unwrapped), "channel"
    if conditions.yaw_deg is not None:
        return conditions.yaw_deg, "conditions"
    return (None if turbine.yaw_channel else 0.0), "assumed"


def _record_locations(
    setup: Setup, expander: Expander, expansion: Expansion, tally: Tally
) -> tuple[RecordLocations, StressSpread]:
    plan, nodes = setup.plan, setup.plan.node_count
    loads = location_loads(plan, tally)
    of_fit, intervals = _del_intervals(setup, expander, expansion, tally, plan.wohler_exponent)
    observed = [None] * nodes if of_fit is None else of_fit.observed.tolist()
    # More digits would say nothing, and take room.
    bounds_nm = intervals.bounds_nm.astype(np.float32).T.tolist()
    for section, (fa, ss), seen in zip(loads[:nodes], bounds_nm, observed, strict=True):
        section.update(del_fa_interval_nm=fa, del_ss_interval_nm=ss, observed=seen)
    locations = RecordLocations.model_validate({"sections": loads[:nodes], "welds": loads[nodes:]})
    if plan.wohler_exponent != _SPREAD_EXPONENT:
        axes = FatiguePlan(plan.locations[:nodes], np.array([0.0, 90.0]), _SPREAD_EXPONENT)
        again = count_record(axes, replace(expansion.moments, yaw_deg=0.0))
        _, intervals = _del_intervals(setup, expander, expansion, again, _SPREAD_EXPONENT)
    return locations, StressSpread.of_record(intervals, tally.z_m)


def _del_intervals(
    setup: Setup, expander: Expander, expansion: Expansion, tally: Tally, exponent: float
) -> tuple[DelIntervals | None, DelIntervals]:
    """From the record's own fit, and widened by what is unknown of the installation."""
    nodes = setup.plan.node_count
    fa_nm, ss_nm = dels_nm = np.array([tally.del_fa_nm[:nodes], tally.del_ss_nm[:nodes]])
    of_fit = expansion.del_intervals(fa_nm, ss_nm, exponent)
    return of_fit, sensitivity_of(expander, setup.uncertainty, exponent).widen(dels_nm, of_fit)
