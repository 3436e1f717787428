"""On the campaign, as drawn and as calibrated: how often the intervals hold, and how wide they are.

`python -m benchmarks.intervals [SEEDS [LAYOUT...]]` prints docs/validation/intervals.md's tables.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import campaign
from benchmarks.accuracy_records import dels
from benchmarks.calibration_cases import Record, calibrated
from benchmarks.tables import markdown
from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.fatigue import join_tallies
from mudline.models.uncertainty import SpreadSum, StressSpread
from mudline.service.definitions.setup import Setup
from mudline.service.loads.locations import location_loads
from mudline.service.loads.pipeline import analyse_signals

NACELLE = [
    {"channel": f"acc{axis}_nacelle", "kind": "acceleration", "axis": axis, "unit": "m/s2"}
    | {"frame": "nacelle", "z_m": 89.567}
    for axis in "xy"
]
_HEIGHTS_M = campaign.HEIGHTS_M
_MUDLINE = _HEIGHTS_M.index(-20)


@dataclass(frozen=True)
class Outcome:
    """Of one installation. The last axis runs over the campaign's heights."""

    dels_held: BoolArray
    damage_held: BoolArray
    damage_spans: FloatArray
    stress_errors: FloatArray


def assess(setup: Setup, records: Sequence[Record]) -> Outcome:
    plan = setup.plan
    nodes = [plan.z_m.tolist().index(z_m) for z_m in _HEIGHTS_M]
    tallies, spreads, dels_held = [], [], []
    for number, record in enumerate(records):
        analysis = analyse_signals(setup, *record)
        tally, locations, spread = (
            analysis.tally,
            analysis.locations,
            analysis.findings.stress_spread,
        )
        if not (tally and locations and spread):
            raise SystemExit(f"record {number} was rejected: {analysis.rejection}")
        sections = [locations.sections[node] for node in nodes]
        low, high = np.array([(s.del_fa_interval_nm, s.del_ss_interval_nm) for s in sections]).T
        dels_held.append((low <= _true_dels_nm(number)) & (_true_dels_nm(number) <= high))
        tallies.append(tally)
        spreads.append(SpreadSum.of(tally, StressSpread.from_text(spread)))
    total, mean = join_tallies(plan, tallies), SpreadSum.joined(spreads, plan.z_m).mean
    assert mean
    loads = location_loads(plan, total)
    for section, around, short_term in zip(
        loads, total.damage, total.damage_short_term, strict=True
    ):
        section["damage_short_term"] = short_term[around.argmax()]
    over_truth = np.array(list(campaign.damage_ratios(loads, joined=True).values()))
    low, high = np.exp(campaign.SLOPE * mean.log_ratios[:, nodes]) * over_truth
    errors = np.array(list(campaign.stress_errors(loads).values()))
    return Outcome(np.array(dels_held), (low <= 1) & (high >= 1), high / low, errors)


@cache
def _true_dels_nm(record: int) -> FloatArray:
    moments_nm = campaign.true_moments_nm(record)
    return dels(np.array([moments_nm[z_m] for z_m in _HEIGHTS_M]), campaign.RATE_HZ).T


def _outcomes(installation: campaign.Installation, layout: str) -> tuple[Outcome, Outcome]:
    if layout == "nacelle":
        setup = installation.setup(campaign.LAYOUTS[0], sensors=NACELLE)
    else:
        setup = installation.setup(layout)
    records = [
        (installation.signals(setup, number), conditions)
        for number, conditions in enumerate(installation.conditions)
    ]
    return assess(setup, records), assess(calibrated(setup, records)[0], records)


def _interval_cells(outcomes: Sequence[Outcome]) -> list[str]:
    spans = [each.damage_spans[_MUDLINE] for each in outcomes]
    return [
        f"{100 * np.mean([each.dels_held for each in outcomes]):.0f}",
        f"{100 * np.mean([each.damage_held for each in outcomes]):.0f}",
        f"{np.median(spans):.2f}",
        f"{max(spans):.2f}",
    ]


def _error_cells(outcomes: Sequence[Outcome]) -> list[str]:
    errors = np.array([each.stress_errors for each in outcomes])
    return [f"{100 * max(column, key=abs):+.1f}" for column in errors.T]


def main() -> None:
    seeds = range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 10))
    intervals, errors = [], []
    with TemporaryDirectory() as folder:
        installations = [campaign.install(Path(folder), seed) for seed in seeds]
        for layout in sys.argv[2:] or (*campaign.LAYOUTS, "nacelle"):
            both = zip(*(_outcomes(each, layout) for each in installations), strict=True)
            for state, outcomes in zip(("as drawn", "calibrated"), both, strict=True):
                intervals.append([f"`{layout}`", state, *_interval_cells(outcomes)])
                errors.append([f"`{layout}`", state, *_error_cells(outcomes)])
    held = ["DELs held (%)", "Damage held (%)", "Mudline span, median", "Widest"]
    print(markdown(["Layout", "Definitions", *held], intervals))
    print("The worst error of the damage-equivalent stress in %, over the seeds\n")
    print(markdown(["Layout", "Definitions", *(f"{z_m} m" for z_m in _HEIGHTS_M)], errors))


if __name__ == "__main__":
    main()
