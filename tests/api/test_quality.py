"""Faults that must not change /damage in silence."""

import json

import numpy as np

from tests.support.records import CHANNELS, as_parquet, record_columns
from tests.support.shared_data import shared_file


def test_cut_cables_leave_the_totals_once_scada_tells_of_wind(mudline, no_forecasts):
    mudline.define()
    mudline.send(0)
    columns, random = record_columns(), np.random.default_rng(0)
    columns |= {name: 1e-3 * random.standard_normal(6000) for name in CHANNELS}
    mudline.post(as_parquet(columns), 1)
    mudline.work()
    before = mudline.get("/turbines/A01/damage")
    assert before["records"] == 2 and any("suspect" in each for each in before["warnings"])
    scada = "time,wind_speed\n2026-01-01T00:00:00Z,15\n2026-01-01T00:10:00Z,15\n"
    assert mudline.client.post("/turbines/A01/scada", content=scada).is_success
    mudline.work()
    after = mudline.get("/turbines/A01/damage")
    assert (after["records"], after["rejected"], after["monitored_s"]) == (1, 1, 600)


def test_undeclared_gravity_free_sensors_are_named_in_the_totals(embedded, no_forecasts):
    embedded.put("/turbines/A01", json.loads(shared_file("inputs/turbine.json").read_text()))
    file = shared_file("inputs/gravity_free_undeclared.csv.gz").read_bytes()
    embedded.post(file, 0, state="production", wind_speed=8)
    embedded.work()
    warnings = " ".join(embedded.get("/turbines/A01/damage")["warnings"])
    assert all(words in warnings for words in ("no tilt", "includes_gravity", "high_pass_hz"))
