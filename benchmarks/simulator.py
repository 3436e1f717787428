"""The simulator's load levels beside OpenFAST's in the same conditions, and its speed."""

from time import process_time

import numpy as np

from benchmarks.accuracy_records import (
    MUDLINE_Z_M,
    RATE_HZ,
    WOHLER_EXPONENT,
    dels,
    node_at,
    validation_cases,
    validation_records,
)
from benchmarks.reference import reference_setups
from benchmarks.tables import markdown
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record

_SEEDS = range(8)
_HEIGHTS_M = (MUDLINE_Z_M, 90, 144)


def main() -> None:
    setup, nodes = reference_setups()["multiband"], [node_at(z_m) for z_m in _HEIGHTS_M]
    rows, times_s = [], []
    for case, truth in zip(validation_cases(), validation_records(), strict=True):
        conditions = Conditions.model_validate({k: case.get(k) for k in Conditions.model_fields})
        model = setup.model.with_soil_factor(truth.soil_factor)
        heading = {"wave_misalignment_deg": float(case["wave_direction_deg"])}
        dels_nm = []
        for seed in _SEEDS:
            started_s = process_time()
            run = simulate_record(model, setup.turbine.sensors, conditions, seed, **heading).moments
            times_s.append(process_time() - started_s)
            dels_nm.append(dels(np.array([run.fa_nm[nodes], run.ss_nm[nodes]]), RATE_HZ))
        ratios = np.mean(dels_nm, axis=0) / truth.dels_nm[:, nodes]
        rows.append([case["case"], *(f"{ratio:.2f}" for ratio in ratios.T.ravel())])
    print(f"The mean DEL (m = {WOHLER_EXPONENT}) of {len(_SEEDS)} seeds over OpenFAST's\n")
    columns = [f"{way} {z_m} m" for z_m in _HEIGHTS_M for way in ("FA", "SS")]
    print(markdown(["Case", *columns], rows))
    print(f"CPU time for 600 s at 20 Hz: {1e3 * np.median(times_s):.0f} ms,", end=" ")
    print(f"and {1e3 * times_s[0]:.0f} ms for a turbine's first record.")


if __name__ == "__main__":
    main()
