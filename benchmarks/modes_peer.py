"""The identified modes beside those of pyOMA2, on simulated and on field records."""

import logging
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow.parquet
from scipy.signal import resample_poly

from benchmarks import campaign, field_record, modes
from benchmarks.accuracy_records import (
    RATE_HZ,
    THREE_LEVELS,
    sensors_at,
    validation_model,
    validation_records,
)
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.modal import MODE_LABELS, IdentifiedMode, identify_modes
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import IEA_15MW, StructureModel
from tests.support.shared_data import SHARED

NACELLE_RECORD = SHARED / "files" / "nacelle_tilted_1h.parquet"
# By the mode's order: the rate to which the record is thinned, and the model orders tried.
_PEER_RATE_HZ = {"1": 1.25, "2": 5.0}
_PEER_ORDERS = {"1": range(4, 9, 2), "2": range(10, 19, 2)}
_BLOCK_ROWS = 20


@dataclass(frozen=True)
class Case:
    model: StructureModel
    sensors: tuple[Sensor, ...]
    values: FloatArray
    rate_hz: float
    conditions: Conditions


def peer_mode(motions: FloatArray, rate_hz: float, mode: IdentifiedMode) -> tuple[float, float]:
    """By covariance-driven subspace identification: the frequency and damping of the pole nearest
    to the mode, as medians over several model orders. `motions` are those in its direction."""
    os.environ.setdefault("TQDM_DISABLE", "1")
    from pyoma2.functions import ssi

    logging.getLogger("pyoma2").setLevel(logging.WARNING)
    thinning, orders = round(rate_hz / _PEER_RATE_HZ[mode.label[-1]]), _PEER_ORDERS[mode.label[-1]]
    thinned = resample_poly(motions - motions.mean(axis=1, keepdims=True), 1, thinning, axis=1)
    hankel, _ = ssi.build_hank(thinned, thinned, _BLOCK_ROWS, "cov")
    matrices = ssi.SSI_fast(hankel, _BLOCK_ROWS, orders[-1])[1]
    nearest = []
    for order in orders:
        poles = np.log(np.linalg.eigvals(matrices[order]) + 0j) * rate_hz / thinning
        pole = poles[np.abs(poles - 2j * np.pi * mode.frequency_hz).argmin()]
        nearest.append((abs(pole) / (2 * np.pi), -pole.real / abs(pole)))
    frequency_hz, damping_ratio = np.median(nearest, axis=0)
    return float(frequency_hz), float(damping_ratio)


def compare(case: Case) -> Iterator[tuple[IdentifiedMode, tuple[float, float]]]:
    """The sensors must come in pairs, one pair to a level."""
    yaw_deg = case.conditions.yaw_deg or 0.0
    directions = sensor_directions(case.sensors, yaw_deg).reshape(-1, 2, 2)
    planes = np.linalg.solve(directions, case.values.reshape(len(directions), 2, -1))
    spectrum = record_spectrum(case.values, case.rate_hz)
    for mode in identify_modes(case.model, case.sensors, spectrum, yaw_deg, case.conditions):
        yield mode, peer_mode(planes[:, int(mode.label.startswith("SS"))], case.rate_hz, mode)


def oscillator_case(seed: int) -> Case:
    values = modes.oscillating(seed)
    return Case(IEA_15MW, modes.NACELLE_SENSORS, values, modes.RATE_HZ, Conditions())


def tower_field_case() -> Case:
    expander, values, rate_hz = field_record.load_record()
    return Case(expander.model, expander.sensors, values, rate_hz, Conditions())


def nacelle_field_cases() -> list[Case]:
    """The hour in six parts. Its structure is unknown, so another says where to look."""
    table = pyarrow.parquet.read_table(NACELLE_RECORD)
    values = np.array([table[name].to_numpy() for name in table.column_names[:2]], dtype=float)
    model = campaign.drawn_model()
    top = {"z_m": model.node_z_m[-1]}
    sensors = tuple(each.model_copy(update=top) for each in modes.NACELLE_SENSORS)
    return [Case(model, sensors, part, 31.25, Conditions()) for part in np.split(values, 6, axis=1)]


def _simulated_cases() -> dict[str, list[Case]]:
    sensors = sensors_at(["acc"], THREE_LEVELS)
    cases = {
        "Oscillators": [oscillator_case(seed) for seed in range(20)],
        "IEA 15 MW, OpenFAST": [
            Case(validation_model(), sensors, record.values(sensors), RATE_HZ, Conditions())
            for record in validation_records()
        ],
    }
    with TemporaryDirectory() as folder:
        installed = campaign.install(Path(folder), 1)
        setup = installed.setup("three_levels")
        cases["Campaign, three levels"] = [
            Case(setup.model, setup.turbine.sensors, values, campaign.RATE_HZ, conditions)
            for record, conditions in enumerate(installed.conditions)
            for values in [installed.signals(setup, record).values]
        ]
    return cases


def main() -> None:
    cases = _simulated_cases()
    cases |= {"Field, tower": [tower_field_case()], "Field, nacelle": nacelle_field_cases()}
    rows = []
    for name, records in cases.items():
        pairs = [pair for case in records for pair in compare(case)]
        for label in MODE_LABELS:
            found = [(m.frequency_hz, m.damping_ratio, *p) for m, p in pairs if m.label == label]
            if not found:
                rows.append([name, label, f"0 of {len(records)}", *[""] * 5])
                continue
            own_hz, own_damping, peer_hz, peer_damping = np.array(found, dtype=float).T
            apart = 100 * np.abs(own_hz / peer_hz - 1)
            figures = [
                *(f"{np.median(each):.3f}" for each in (own_hz, peer_hz)),
                f"{np.median(apart):.1f} ({apart.max():.1f})",
                *(f"{100 * np.nanmedian(each):.1f}" for each in (own_damping, peer_damping)),
            ]
            rows.append([name, label, f"{len(found)} of {len(records)}", *figures])
    header = ["Records", "Mode", "Found", "Hz", "pyOMA2, Hz", "Apart, % (worst)", "Damping, %"]
    print(markdown([*header, "pyOMA2, %"], rows))


if __name__ == "__main__":
    main()
