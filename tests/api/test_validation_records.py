"""The whole service against simulations of the IEA 15 MW turbine with known section moments."""

import itertools
import json

import numpy as np
import pyarrow.parquet
import pytest
import rainflow

from tests.support.records import start_time
from tests.support.running import serving
from tests.support.shared_data import MODELLED_SOIL_CASES, shared_file

PARTS = [f"production_12_part{number}" for number in (1, 2, 3)]


def definition(name):
    return json.loads(shared_file(f"validation/{name}.json").read_text())


def sensors(case):
    return shared_file(f"validation/{case}.sensors.parquet").read_bytes()


def truth(case):
    return pyarrow.parquet.read_table(shared_file(f"validation/{case}.truth.parquet"))


def fifth_power_sum(signal):
    return sum(count * size**5 for size, count in rainflow.count_cycles(signal))


def test_a_running_service_meets_the_true_dels(tmp_path):
    model = definition("model")
    with serving(tmp_path, "--workers", 1) as server:
        server.client.put("/models/iea-15mw-openfast", json=model).raise_for_status()
        server.client.put("/turbines/A01", json=definition("turbine")).raise_for_status()
        for step, case in enumerate(MODELLED_SOIL_CASES):
            sent = server.client.post(
                "/turbines/A01/records", params={"start": start_time(step)}, content=sensors(case)
            )
            result = server.client.get(sent.headers["Location"], params={"wait": 150}).json()
            assert (result["status"], result["flags"]) == ("done", [])
            true = truth(case)
            sections = [section for section in result["sections"] if -60 <= section["z_m"] <= 105]
            assert len(sections) == 22
            for section, (field, column) in itertools.product(
                sections, (("fa", "my"), ("ss", "mx"))
            ):
                moment_nm = true[f"{column}_{section['z_m']:g}"].to_pylist()
                expected_nm = (fifth_power_sum(moment_nm) / 600) ** 0.2
                assert section[f"del_{field}_nm"] == pytest.approx(expected_nm, rel=0.05), case


def test_consecutive_records_give_the_damage_of_the_true_joined_moments(embedded):
    embedded.put("/models/iea-15mw-openfast", definition("model"))
    totals = []
    for number, order in enumerate(itertools.permutations(range(3))):
        embedded.put(f"/turbines/T{number}", definition("turbine"))
        for step in order * 2:
            assert embedded.post(sensors(PARTS[step]), step, f"T{number}").is_success
            embedded.work()
        totals.append(embedded.get(f"/turbines/T{number}/damage")["sections"])
    assert all(total == totals[0] for total in totals)
    fa_nm, ss_nm = (
        np.concatenate([truth(part)[f"{column}_-30"].to_numpy() for part in PARTS]).astype(float)
        for column in ("my", "mx")
    )
    mpa_per_nm = 5.0 / 21.4 / 1e6
    expected = max(
        fifth_power_sum(((fa_nm * np.cos(angle) + ss_nm * np.sin(angle)) * mpa_per_nm).tolist())
        for angle in np.radians(np.arange(0, 180, 15))
    )
    mudline = next(section for section in totals[0] if section["z_m"] == -30)
    assert mudline["damage"] == pytest.approx(expected / 10**15.606, rel=0.10, abs=0)
