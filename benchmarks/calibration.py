"""The campaign's errors and intervals, as drawn and once calibrated, for every layout.

python -m benchmarks.calibration [--seeds FIRST LAST] [--layouts A,B] [--keep FOLDER]
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks import campaign
from benchmarks.accuracy_records import dels
from benchmarks.calibration_cases import Record, calibrated
from benchmarks.campaign import Installation
from benchmarks.tables import markdown
from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.fatigue import join_tallies
from mudline.models.uncertainty import SpreadSum, StressSpread
from mudline.service.assessment.calibration.from_records import CalibrationResult
from mudline.service.definitions.setup import Setup
from mudline.service.loads.locations import location_loads
from mudline.service.loads.pipeline import analyse_signals

TRUE_SOIL_FACTOR = 2.0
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


def _held(
    installation: Installation, setup: Setup, result: CalibrationResult
) -> Iterator[tuple[str, bool]]:
    """Whether each 90 % interval holds the value that was installed."""
    checks = [
        ("Soil factor", result.soil_factor_interval, TRUE_SOIL_FACTOR),
        ("Yaw offset", result.yaw_offset_interval_deg, -installation.errors["yaw_offset_deg"]),
    ]
    for sensor, found in zip(setup.turbine.sensors, result.sensors, strict=True):
        true = installation.errors[sensor.channel.removeprefix("ac_")]
        declared_deg = found.heading_deg - found.heading_error_deg
        checks += [
            ("Gain", found.gain_interval, 1 / true["gain"]),
            ("Heading", found.heading_interval_deg, declared_deg + true["heading_deg"]),
            # The campaign's zeros are those at 11 °C.
            ("Zero", found.offset_interval, true["zero"] - true["zero_per_kelvin"]),
            ("Drift", found.offset_per_kelvin_interval, true["zero_per_kelvin"]),
        ]
    return ((name, span[0] <= value <= span[1]) for name, span, value in checks if span)


@dataclass(frozen=True)
class Trial:
    """One layout of one installation."""

    drawn: Outcome
    calibrated: Outcome
    result: CalibrationResult
    parameters_held: list[tuple[str, bool]]


def _trial(installation: Installation, layout: str) -> Trial:
    if layout == "nacelle":
        drawn = installation.setup(campaign.LAYOUTS[0], sensors=NACELLE)
    else:
        drawn = installation.setup(layout)
    records = [
        (installation.signals(drawn, at), conditions)
        for at, conditions in enumerate(installation.conditions)
    ]
    setup, result = calibrated(drawn, records)
    held = list(_held(installation, drawn, result))
    return Trial(assess(drawn, records), assess(setup, records), result, held)


def _error_cells(outcomes: Sequence[Outcome]) -> list[str]:
    errors = np.array([each.stress_errors for each in outcomes])
    parts = errors[:, :-1], errors[:, _MUDLINE], errors[:, -1]
    return [f"{100 * max(part.flat, key=abs):+.1f}" for part in parts]


def _interval_cells(outcomes: Sequence[Outcome]) -> list[str]:
    return [
        f"{100 * np.mean([each.dels_held for each in outcomes]):.0f}",
        f"{100 * np.mean([each.damage_held for each in outcomes]):.0f}",
        f"{max(each.damage_spans[_MUDLINE] for each in outcomes):.2f}",
    ]


def _tables(trials: dict[str, list[Trial]]) -> Iterator[str]:
    """Each arrow leads from the figure as drawn to the one once calibrated."""
    errors, intervals = [], []
    for layout, found in trials.items():
        both = [each.drawn for each in found], [each.calibrated for each in found]
        before, after = (np.abs([o.stress_errors[:-1] for o in side]).max(axis=1) for side in both)
        soils = [each.result.soil_factor for each in found]
        errors.append(
            [
                f"`{layout}`",
                *map(" → ".join, zip(*map(_error_cells, both), strict=True)),
                f"{np.sum(after < before)} of {len(found)}",
                f"{min(soils):.2f} to {max(soils):.2f}",
            ]
        )
        cells = zip(*map(_interval_cells, both), strict=True)
        intervals.append([f"`{layout}`", *map(" → ".join, cells)])
    heights = ["-32 to 60 m (%)", "Mudline (%)", "80 m (%)"]
    yield markdown(["Layout", *heights, "Seeds improved", "Soil factor"], errors)
    yield markdown(["Layout", "DELs held (%)", "Damage held (%)", "Widest mudline span"], intervals)
    held: dict[str, list[bool]] = {}
    for name, holds in (p for found in trials.values() for t in found for p in t.parameters_held):
        held.setdefault(name, []).append(holds)
    shares = [f"{100 * np.mean(each):.0f} % of {len(each)}" for each in held.values()]
    yield markdown(list(held), [shares])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(1, 10))
    parser.add_argument("--layouts", default=",".join([*campaign.LAYOUTS, "nacelle"]))
    parser.add_argument("--keep", type=Path, help="Where the installations are kept for next time")
    options = parser.parse_args()
    first, last = options.seeds
    trials: dict[str, list[Trial]] = {layout: [] for layout in options.layouts.split(",")}
    with tempfile.TemporaryDirectory() as scratch:
        for seed, layout in product(range(first, last + 1), trials):
            trial = _trial(campaign.install(options.keep or Path(scratch), seed), layout)
            trials[layout].append(trial)
            print(layout, seed, f"soil {trial.result.soil_factor:.2f}", *trial.result.warnings)
            for each in (trial.drawn, trial.calibrated):
                errors = np.round(100 * each.stress_errors, 1).tolist()
                print(" ", errors, *_interval_cells([each]), flush=True)
    print(*_tables(trials), sep="\n")


if __name__ == "__main__":
    main()
