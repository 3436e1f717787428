import numpy as np
import pytest

from mudline.api.examples import TURBINE
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from mudline.service.assessment.data_quality import reference_gauges
from mudline.service.definitions.turbine import Turbine
from tests.support.records import RATE_HZ, as_parquet

GAUGE = {"channel": "check", "kind": "strain", "z_m": 15, "azimuth_deg": 20, "unit": "strain"}
SENSORS = [*TURBINE["sensors"], GAUGE | {"reference": True}]
ADDRESS = "/turbines/A01/references"


def send(mudline, step, gauge_factor):
    sensors = Turbine.model_validate(TURBINE | {"sensors": SENSORS}).sensors
    conditions = Conditions(wind_speed_m_s=12, state="production")
    values = simulate_record(IEA_15MW, sensors, conditions, step, 600, RATE_HZ).values
    columns = {sensor.channel: row for sensor, row in zip(sensors, values, strict=True)}
    columns |= {"time": np.arange(values.shape[1]) / RATE_HZ, "check": gauge_factor * values[-1]}
    return mudline.post(as_parquet(columns), step).headers["Location"]


def test_the_series_follows_the_records_and_shows_a_drift(mudline):
    mudline.define(sensors=SENSORS)
    records = [send(mudline, *each) for each in ((0, 1.0), (1, 1.0), (2, 0.0), (144, 1.1))]
    mudline.work()
    first, second = mudline.get(ADDRESS)["series"]
    assert (first["records"], second["records"]) == (2, 1)
    assert first["predicted_over_measured"] == pytest.approx(1, abs=0.02)
    assert second["predicted_over_measured"] == pytest.approx(1 / 1.1, abs=0.02)

    checks = [check for record in records for check in mudline.get(record)["references"]]
    answer = mudline.get(ADDRESS, interval="record")
    ratios = [check["predicted_over_measured"] for check in checks]
    assert [step["predicted_over_measured"] for step in answer["series"]] == pytest.approx(ratios)
    (total,) = answer["gauges"]
    measured = np.array([check["measured_del_microstrain"] for check in checks])
    assert total["measured_del_microstrain"] == pytest.approx(np.mean(measured**5) ** 0.2)
    assert total["scatter"] == pytest.approx(np.std(np.log(ratios), ddof=1))

    assert mudline.get(ADDRESS, to="2026-01-01T00:10:00Z")["gauges"][0]["records"] == 1
    assert len(mudline.client.get(ADDRESS, params={"format": "csv"}).text.splitlines()) == 3
    mudline.client.delete(records[-1])
    assert mudline.get(ADDRESS, interval="month")["series"][0]["records"] == 2


def test_a_series_past_its_limit_is_refused(embedded, monkeypatch):
    monkeypatch.setattr(reference_gauges, "MAX_STEPS", 1)
    embedded.define(sensors=SENSORS)
    send(embedded, 0, 1.0)
    send(embedded, 1, 1.0)
    embedded.work()
    response = embedded.client.get(ADDRESS, params={"interval": "record"})
    assert response.status_code == 422
    assert "narrow it" in response.json()["detail"]


def test_a_turbine_without_a_gauge_has_an_empty_answer(embedded):
    assert embedded.client.get(ADDRESS).status_code == 404
    embedded.define()
    answer = embedded.get(ADDRESS)
    assert (answer["gauges"], answer["series"]) == ([], [])


def test_an_ac_coupled_gauge_a_moment_and_an_accelerometer_may_be_references(embedded):
    place = {"z_m": 15, "axis": "x", "reference": True}
    references = [
        GAUGE | {"reference": True, "high_pass_hz": 0.1},
        place | {"channel": "moment", "kind": "moment", "unit": "Nm", "axis": "y"},
        place | {"channel": "motion", "kind": "acceleration", "unit": "m/s2"},
    ]
    definition = TURBINE | {"sensors": [*TURBINE["sensors"], *references]}
    embedded.put("/turbines/A01", definition)
    sensors = Turbine.model_validate(definition).sensors
    conditions = Conditions(wind_speed_m_s=12, state="production")
    values = simulate_record(IEA_15MW, sensors, conditions, 0, 600, RATE_HZ).values
    columns = {sensor.channel: row for sensor, row in zip(sensors, values, strict=True)}
    address = embedded.post(as_parquet(columns), 0, sample_rate=RATE_HZ).headers["Location"]
    embedded.work()
    record = embedded.get(address)
    _, moment, motion = record["references"]
    ratios = [each["predicted_over_measured"] for each in embedded.get(ADDRESS)["gauges"]]
    assert ratios == pytest.approx([1, 1, 1], abs=0.03)
    (section,) = (each for each in record["sections"] if each["z_m"] == 15)
    assert moment["measured_del"] == pytest.approx(section["del_fa_nm"], rel=0.03)
    assert motion["predicted_del_nm"] == pytest.approx(section["del_fa_nm"], rel=1e-3)
