"""One record against another program's true moments, counted by another library."""

import json

import pyarrow.parquet
import pytest
import rainflow

from tests.support.shared_data import DATA

RECORD = DATA / "campaign" / "record.parquet"
SENSORS = [
    {
        "channel": f"acc{axis}_{z_m}",
        "kind": "acceleration",
        "z_m": z_m,
        "axis": axis,
        "unit": "m/s2",
    }
    for z_m in (20, 60, 80)
    for axis in "xy"
]


def true_del_nm(moments_nm):
    cycles = rainflow.count_cycles(moments_nm.to_numpy().astype(float))
    return (sum(count * range_nm**5 for range_nm, count in cycles) / 600) ** (1 / 5)


def test_accelerometers_give_the_true_moments_from_the_soil_to_the_tower(embedded):
    embedded.put("/models/built", json.loads((DATA / "campaign/model_as_built.json").read_text()))
    embedded.put("/turbines/A01", {"model": "built", "sensors": SENSORS})
    address = embedded.post(RECORD.read_bytes(), 0, sample_rate=20, yaw=0).headers["Location"]
    embedded.work()
    sections = {section["z_m"]: section for section in embedded.get(address)["sections"]}
    truth = pyarrow.parquet.read_table(RECORD)
    for z_m in (-32, -20, 0, 20, 60):
        section = sections[z_m]
        assert section["del_fa_nm"] == pytest.approx(true_del_nm(truth[f"my_{z_m}"]), rel=0.03)
        assert section["del_ss_nm"] == pytest.approx(true_del_nm(truth[f"mx_{z_m}"]), rel=0.05)
