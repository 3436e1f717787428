"""Calibration away from the campaign: OpenFAST's IEA 15 MW, FAST's OC3 pile, and our simulator.

python -m benchmarks.calibration_elsewhere [iea] [oc3] [simulator]
"""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from benchmarks import accuracy_records as validation
from benchmarks.calibration_cases import Record, SensorErrors, calibrated
from benchmarks.campaign import model_definition
from benchmarks.reference import definition
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.calibration.parameters import deviate_model
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW, StructureModel
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import ReadOptions, Signals, load_payload, read_file, select_signals
from mudline.service.loads.pipeline import expand_signals
from tests.support.shared_data import SHARED

SEEDS = 10
SIMULATED_SEEDS, SIMULATED_RECORDS, SIMULATED_RATE_HZ = 3, 16, 10.0

_PER_RADIAN = {"acceleration": 9.81, "rotation": 1.0, "displacement": 10.0}
_OC3_MOMENTS = {-20: "-ReactMYss", -10: "M1N1MKye", 0: "M2N1MKye"}
_OC3_MOTIONS = (
    ("PtfmSurge", "displacement", 10, "x", "m"),
    ("PtfmSway", "displacement", 10, "y", "m"),
    ("PtfmRoll", "rotation", 10, "x", "deg"),
    ("PtfmPitch", "rotation", 10, "y", "deg"),
    ("TwHt1TPxi", "displacement", 85.66, "x", "m"),
    ("TwHt1TPyi", "displacement", 85.66, "y", "m"),
)


def _setup(model: StructureModel, sensors: Sequence[Sensor]) -> Setup:
    return Setup(Turbine(model="any", sensors=tuple(sensors)), model, None)


def _del_errors(setup: Setup, records: Sequence[Record], true_nm: FloatArray) -> FloatArray:
    """(records, directions, nodes). A rejected record's are NaN."""
    found = np.full(true_nm.shape, np.nan)
    for at, record in enumerate(records):
        if expansion := expand_signals(setup, *record).expansion:
            moments = np.array([expansion.moments.fa_nm, expansion.moments.ss_nm])
            found[at] = validation.dels(moments, record[0].sample_rate_hz)
    return np.asarray(found / np.maximum(true_nm, 1e-9) - 1)


def _worst(setup: Setup, errors: FloatArray, low_m: float, high_m: float) -> float:
    z_m = setup.model.node_z_m
    return 100 * float(np.nanmax(np.abs(errors[..., (low_m <= z_m) & (z_m <= high_m)])))


def _installed(
    sensors: Sequence[Sensor], exact: Sequence[Record], errors: SensorErrors
) -> list[Record]:
    per_radian = np.array([_PER_RADIAN[sensor.kind] for sensor in sensors])
    return [
        (
            Signals(
                None, signals.sample_rate_hz, errors.read(signals.values, per_radian, 4 + at % 12)
            ),
            conditions.model_copy(
                update={
                    "yaw_deg": conditions.yaw_deg + errors.yaw_deg,
                    "temperature_c": 4 + at % 12,
                }
            ),
        )
        for at, (signals, conditions) in enumerate(exact)
    ]


def iea() -> str:
    cases = [case for case in validation.validation_cases() if case["soil_factor"] == "1"]
    truth = validation.modelled_soil_records()
    true_nm, rows = np.array([record.dels_nm for record in truth]), []
    layouts = {"Accelerometers": "turbine_accelerometers", "Displacements and rotations": "turbine"}
    for title, name in layouts.items():
        sensors = Turbine.model_validate(definition(name)).sensors
        sensors = tuple(sorted(sensors, key=lambda sensor: (sensor.kind, sensor.z_m, sensor.axis)))
        drawn = _setup(validation.validation_model(), sensors)
        exact = [
            (
                Signals(None, 20.0, record.values(sensors)),
                Conditions(yaw_deg=0, state=case["state"]),
            )
            for record, case in zip(truth, cases, strict=True)
        ]
        worst = []
        for seed in range(SEEDS + 1):
            records = _installed(sensors, exact, SensorErrors(seed, len(sensors) // 2))
            setup, result = calibrated(drawn, records)
            errors = [_del_errors(each, records, true_nm) for each in (drawn, setup)]
            worst.append([_worst(drawn, each, -60, 105) for each in errors])
            print(title, seed, np.round(worst[-1], 1), f"soil {result.soil_factor:.2f}", flush=True)
        exactly, installed = worst[0], np.array(worst[1:])
        pairs = exactly, np.median(installed, axis=0), installed.max(axis=0)
        halved = np.sum(installed[:, 1] <= installed[:, 0] / 2)
        rows.append([title, *(f"{a:.1f} % → {b:.1f} %" for a, b in pairs), f"{halved} of {SEEDS}"])
    header = ["Sensors", "No errors", "With errors, median seed", "Worst seed", "Halved in"]
    return markdown(header, rows)


def oc3() -> str:
    """The campaign's drawing above the mudline, clamped there as FAST has it."""
    drawing = model_definition()
    model = StructureModel.model_validate(
        {
            "elements": [each for each in drawing["elements"] if each["z_bottom_m"] >= -20],
            "rna": drawing["rna"],
            "water": {"depth_m": 20},
            "clamped_toe": True,
        }
    )
    fields = ("channel", "kind", "z_m", "axis", "unit")
    drawn = _setup(model, [Sensor(**dict(zip(fields, row, strict=True))) for row in _OC3_MOTIONS])
    table = read_file(load_payload(SHARED / "files/fast_oc3_monopile.outb"), ReadOptions())
    motions = select_signals(table, [(row[0], row[-1]) for row in _OC3_MOTIONS], None, None)
    moments = select_signals(table, [(name, "Nm") for name in _OC3_MOMENTS.values()], None, None)
    nodes = [model.node_z_m.tolist().index(z_m) for z_m in _OC3_MOMENTS]
    true_nm = np.ones((1, 2, len(model.node_z_m)))
    true_nm[0, 0, nodes] = validation.dels(moments.values, moments.sample_rate_hz)
    records = [(motions, Conditions())]
    setups = {"As drawn": drawn, "Calibrated": calibrated(drawn, records)[0]}
    rows = [
        [
            title,
            *(f"{100 * each:+.1f} %" for each in _del_errors(setup, records, true_nm)[0, 0, nodes]),
        ]
        for title, setup in setups.items()
    ]
    return markdown(["Fore-aft DEL", *(f"{z_m} m" for z_m in _OC3_MOMENTS)], rows)


def _accelerometers(*levels_m: float, **fields: Any) -> list[Sensor]:
    fields |= {"kind": "acceleration", "unit": "m/s2"}
    return [
        Sensor(channel=f"{axis}{z_m}", z_m=z_m, axis=axis, **fields)
        for z_m in levels_m
        for axis in "xy"
    ]


def _simulated(
    built: StructureModel, sensors: Sequence[Sensor], seed: int
) -> tuple[list[Record], FloatArray]:
    random, records, true_nm = np.random.default_rng(seed), [], []
    for at in range(SIMULATED_RECORDS):
        conditions = Conditions(
            wind_speed_m_s=random.uniform(4, 24),
            yaw_deg=random.uniform(0, 360),
            state="production" if at % 5 else "idling",
        )
        record = simulate_record(
            built, sensors, conditions, 100 * seed + at, 600, SIMULATED_RATE_HZ
        )
        records.append((Signals(None, SIMULATED_RATE_HZ, record.values), conditions))
        moments = np.array([record.moments.fa_nm, record.moments.ss_nm])
        true_nm.append(validation.dels(moments, SIMULATED_RATE_HZ))
    return records, np.array(true_nm)


def simulator() -> str:
    """The built-in IEA 15 MW, built with a lighter rotor and a thicker tower than drawn."""
    three, nacelle = _accelerometers(15, 75, 135), _accelerometers(148, frame="nacelle")
    cases = (
        ("Three levels", three, 0.2),
        ("Three levels", three, 0.5),
        ("Three levels and the nacelle", three + nacelle, 0.5),
        ("The nacelle alone", nacelle, 0.2),
    )
    rows = []
    for title, sensors, soil in cases:
        as_built = {"soil": np.log(soil), "rna_mass": -0.02, "tower_wall": 0.015}
        exact, true_nm = _simulated(deviate_model(IEA_15MW, as_built), sensors, 1)
        drawn, worst, found, held = _setup(IEA_15MW, sensors), [], [], 0
        for seed in range(1, SIMULATED_SEEDS + 1):
            records = _installed(sensors, exact, SensorErrors(seed, len(sensors) // 2))
            setup, result = calibrated(drawn, records)
            # Over all records, as the campaign's error is.
            errors = [
                (
                    np.nansum((true_nm * (1 + _del_errors(each, records, true_nm))) ** 5, axis=0)
                    / np.maximum(np.sum(true_nm**5, axis=0), 1e-9)
                )
                ** 0.2
                - 1
                for each in (drawn, setup)
            ]
            worst.append([_worst(drawn, each, -40, 105) for each in errors])
            found.append(result.soil_factor)
            held += result.soil_factor_interval[0] <= soil <= result.soil_factor_interval[1]
        before, after = np.max(worst, axis=0)
        soils = f"{min(found):.2f} to {max(found):.2f}", f"{held} of {SIMULATED_SEEDS}"
        rows.append([title, f"{soil:g}", *soils, f"{before:.1f} % → {after:.1f} %"])
    return markdown(["Sensors", "True soil factor", "Found", "In its interval", "Worst DEL"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (iea, oc3, simulator)}
    for name in sys.argv[1:] or parts:
        print(parts[name](), flush=True)


if __name__ == "__main__":
    main()
