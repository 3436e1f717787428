"""The campaign's errors as drawn and once calibrated, for every layout.

python -m benchmarks.calibration [--seeds N] [--layouts A,B] [--keep FOLDER]
"""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.calibration_cases import Record, calibrated
from benchmarks.campaign import HEIGHTS_M, LAYOUTS, Installation, install, stress_errors
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.fatigue import count_record
from mudline.service.assessment.calibration.from_records import CalibrationResult
from mudline.service.definitions.setup import Setup
from mudline.service.loads.pipeline import expand_signals

TRUE_SOIL_FACTOR = 2.0


def errors_of(setup: Setup, records: Sequence[Record]) -> FloatArray:
    """Of the damage-equivalent stress at each of HEIGHTS_M."""
    plan, damage = setup.plan, 0.0
    for record in records:
        expansion = expand_signals(setup, *record).expansion
        assert expansion, "the campaign has no faulty record"
        damage = damage + count_record(plan, expansion.moments).damage_short_term
    sections = [
        {"z_m": z_m, "azimuth_deg": bearings[around.argmax()], "damage_short_term": around.max()}
        for z_m, bearings, around in zip(plan.z_m, plan.point_azimuths_deg, damage, strict=True)
    ]
    errors = stress_errors(sections)
    return np.array([errors[z_m] for z_m in HEIGHTS_M])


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


def _worst(errors: FloatArray) -> list[str]:
    """Over the seeds: from -32 to 60 m, at the mudline, and at 80 m."""
    parts = errors[:, :-1], errors[:, HEIGHTS_M.index(-20)], errors[:, -1]
    return [f"{100 * part.flat[np.abs(part).argmax()]:+.1f} %" for part in parts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--layouts", default=",".join(LAYOUTS))
    parser.add_argument("--keep", type=Path, help="Where the installations are kept for next time")
    options = parser.parse_args()
    rows, held = [], defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for layout in options.layouts.split(","):
            before, after, soils = [], [], []
            for seed in range(1, options.seeds + 1):
                installation = install(options.keep or Path(scratch), seed)
                drawn = installation.setup(layout)
                records = [
                    (installation.signals(drawn, at), conditions)
                    for at, conditions in enumerate(installation.conditions)
                ]
                setup, result = calibrated(drawn, records)
                before.append(errors_of(drawn, records))
                after.append(errors_of(setup, records))
                soils.append(result.soil_factor)
                for name, holds in _held(installation, drawn, result):
                    held[name].append(holds)
                errors = np.round(100 * after[-1], 1).tolist()
                print(layout, seed, f"soil {soils[-1]:.2f}", errors, *result.warnings, flush=True)
            pairs = zip(_worst(np.array(before)), _worst(np.array(after)), strict=True)
            soil = f"{min(soils):.2f} to {max(soils):.2f}"
            rows.append([f"`{layout}`", *(" → ".join(pair) for pair in pairs), soil])
    print(markdown(["Layout", "-32 to 60 m", "Mudline", "80 m", "Soil factor"], rows))
    shares = [f"{100 * np.mean(each):.0f} % of {len(each)}" for each in held.values()]
    print(markdown(list(held), [shares]))


if __name__ == "__main__":
    main()
