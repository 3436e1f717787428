"""The validation records, sensors for them, and DEL errors against their true moments."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyarrow.parquet

from benchmarks.reference import VALIDATION, definition
from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import EstimatorName, Sensor, build_expander
from mudline.models.fatigue import count_cycles, equivalent_range
from mudline.models.structure import StructureModel

RATE_HZ = 20.0
WOHLER_EXPONENT = 5
MUDLINE_Z_M = -30
# Below this the pile carries too little moment for a relative error to mean anything.
LOWEST_LOADED_Z_M = -60
THREE_LEVELS = (45, 90, 135)
DISPLACEMENTS_AND_ROTATIONS = ("u", "r")
ACCELEROMETERS = ("acc",)
ACCELEROMETER_NOISE_PER_SQRT_HZ = 2.45e-4
_KINDS: dict[str, dict[str, Any]] = {
    "u": {"kind": "displacement", "unit": "m"},
    "r": {"kind": "rotation", "unit": "rad"},
    "acc": {
        "kind": "acceleration",
        "unit": "m/s2",
        "noise_per_sqrt_hz": ACCELEROMETER_NOISE_PER_SQRT_HZ,
    },
}


@dataclass(frozen=True)
class Record:
    soil_factor: float
    channels: dict[str, FloatArray]
    moments_nm: FloatArray  # (fore-aft and side-side, nodes, samples)
    dels_nm: FloatArray
    sea: Conditions | None = None

    def values(self, sensors: Sequence[Sensor]) -> FloatArray:
        return np.array([self.channels[sensor.channel] for sensor in sensors])

    def part(self, samples: slice) -> "Record":
        channels = {name: values[samples] for name, values in self.channels.items()}
        moments_nm = self.moments_nm[..., samples]
        return Record(self.soil_factor, channels, moments_nm, dels(moments_nm, RATE_HZ))


@dataclass(frozen=True)
class Outcome:
    """Both are (records, directions, nodes); `covered` is False without an interval."""

    errors: FloatArray
    covered: BoolArray

    def worst(self, low_m: float, high_m: float) -> float:
        """The largest relative error between two heights, with its sign."""
        z_m = validation_model().node_z_m
        errors = self.errors[..., (z_m >= low_m) & (z_m <= high_m)]
        return float(errors.flat[np.abs(errors).argmax()])

    @property
    def coverage(self) -> float:
        """The toe is left out: it carries no moment."""
        return float(self.covered[..., 1:].mean())


@cache
def validation_model() -> StructureModel:
    return StructureModel.model_validate(definition("model"))


def validation_cases() -> list[dict[str, str]]:
    """The name and conditions of each record, in the order of `validation_records`."""
    return list(csv.DictReader((VALIDATION / "cases.csv").read_text().splitlines()))


@cache
def validation_records() -> tuple[Record, ...]:
    z_m, records = validation_model().node_z_m, []
    for case in validation_cases():
        sensors, truth = (_columns(f"{case['case']}.{part}") for part in ("sensors", "truth"))
        moments = np.array([[truth[f"{about}_{z:g}"] for z in z_m] for about in ("my", "mx")])
        soil_factor = float(case["soil_factor"])
        sea = Conditions(hs_m=float(case["hs_m"]), tp_s=float(case["tp_s"]))
        records.append(Record(soil_factor, sensors, moments, dels(moments, RATE_HZ), sea))
    return tuple(records)


def node_at(z_m: float) -> int:
    return list(validation_model().node_z_m).index(z_m)


def modelled_soil_records() -> list[Record]:
    return [record for record in validation_records() if record.soil_factor == 1]


def sensors_at(
    prefixes: Iterable[str], levels_m: Sequence[int], **fields: Any
) -> tuple[Sensor, ...]:
    """An x and a y sensor at each level, named as the records' columns."""
    return tuple(
        Sensor(channel=f"{prefix}{axis}_{z_m}", z_m=z_m, axis=axis, **_KINDS[prefix] | fields)
        for prefix in prefixes
        for z_m in levels_m
        for axis in ("x", "y")
    )


def dels(moments_nm: FloatArray, rate_hz: float) -> FloatArray:
    duration_s = moments_nm.shape[-1] / rate_hz
    return np.apply_along_axis(
        lambda each: equivalent_range(count_cycles(each), WOHLER_EXPONENT, duration_s),
        -1,
        moments_nm,
    )


def evaluate(
    sensors: tuple[Sensor, ...],
    estimator: EstimatorName = "interface-load",
    records: Iterable[Record] | None = None,
    soil_factor: float = 1.0,
    readings: Callable[[Record, Sequence[Sensor]], FloatArray] = Record.values,
    rate_hz: float = RATE_HZ,
    states_sea: bool = False,
) -> Outcome:
    expander = build_expander(validation_model().with_soil_factor(soil_factor), sensors, estimator)
    errors, covered = [], []
    for record in modelled_soil_records() if records is None else records:
        sea = record.sea if states_sea else None
        expansion = expander.expand(readings(record, sensors), rate_hz, conditions=sea)
        found = dels(np.array([expansion.moments.fa_nm, expansion.moments.ss_nm]), rate_hz)
        errors.append(found / np.maximum(record.dels_nm, 1e-9) - 1)
        inside = np.zeros(found.shape, dtype=bool)
        if interval := expansion.del_intervals(found[0], found[1], WOHLER_EXPONENT):
            low_nm, high_nm = interval.bounds_nm
            inside = (low_nm <= record.dels_nm) & (record.dels_nm <= high_nm)
        covered.append(inside)
    return Outcome(np.array(errors), np.array(covered))


def _columns(name: str) -> dict[str, FloatArray]:
    table = pyarrow.parquet.read_table(VALIDATION / f"{name}.parquet")
    return {column: table[column].to_numpy().astype(np.float64) for column in table.column_names}
