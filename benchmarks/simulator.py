"""The simulator's load levels beside OpenFAST's in the same conditions, and its speed."""

import csv
from time import process_time

import numpy as np
import pyarrow.parquet

from benchmarks.reference import VALIDATION
from benchmarks.tables import markdown
from models.arrays import FloatArray
from models.conditions import Conditions
from models.fatigue import count_cycles, equivalent_range
from models.simulation import simulate_record
from service.analysis.files import load_setup

_SEEDS = range(8)
_HEIGHTS_M = (-30, 90, 144)


def _del_nm(moment_nm: FloatArray) -> float:
    return equivalent_range(count_cycles(moment_nm), 5, 600)


def main() -> None:
    if not VALIDATION.exists():
        print(f"{VALIDATION} is absent, so there is nothing to compare with.")
        return
    setup = load_setup(VALIDATION / "turbine.json", VALIDATION / "model.json")
    rows, times_s = [], []
    for case in csv.DictReader((VALIDATION / "cases.csv").read_text().splitlines()):
        conditions = Conditions.model_validate({k: case.get(k) for k in Conditions.model_fields})
        model = setup.model.with_soil_factor(float(case["soil_factor"]))
        heading = {"wave_misalignment_deg": float(case["wave_direction_deg"])}
        runs = []
        for seed in _SEEDS:
            started_s = process_time()
            runs.append(simulate_record(model, setup.turbine.sensors, conditions, seed, **heading))
            times_s.append(process_time() - started_s)
        truth = pyarrow.parquet.read_table(VALIDATION / f"{case['case']}.truth.parquet")
        ratios = []
        for z_m in _HEIGHTS_M:
            node = list(model.node_z_m).index(z_m)
            for column, field in (("my", "fa_nm"), ("mx", "ss_nm")):
                simulated = np.mean([_del_nm(getattr(run.moments, field)[node]) for run in runs])
                ratios.append(simulated / _del_nm(truth[f"{column}_{z_m}"].to_numpy()))
        rows.append([case["case"], *(f"{ratio:.2f}" for ratio in ratios)])
    print(f"The mean DEL (m = 5) of {len(_SEEDS)} seeds over OpenFAST's\n")
    columns = [f"{way} {z_m} m" for z_m in _HEIGHTS_M for way in ("FA", "SS")]
    print(markdown(["Case", *columns], rows))
    print(f"CPU time for 600 s at 20 Hz: {1e3 * np.median(times_s):.0f} ms,", end=" ")
    print(f"and {1e3 * times_s[0]:.0f} ms for a turbine's first record.")


if __name__ == "__main__":
    main()
