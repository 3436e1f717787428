"""The conditions that change what sensors read, whether they come with the record or later."""

import pytest

from tests.support.records import TURBINE

SCADA = "time,wind_speed,water_level_m,temperature_c\n2026-01-01 00:00,12,2.5,30\n"
DRIFTING = [sensor | {"offset_per_kelvin": 1e-3} for sensor in TURBINE["sensors"]]


def test_a_late_tide_and_temperature_give_what_stating_them_gives(embedded):
    def damage(turbine_id):
        embedded.work()
        return [
            each["damage"] for each in embedded.get(f"/turbines/{turbine_id}/damage")["sections"]
        ]

    for turbine_id, stated in (("A01", {}), ("A02", {"water_level": 2.5, "temperature": 30})):
        embedded.define(turbine_id, sensors=DRIFTING)
        embedded.send(0, turbine_id=turbine_id, wind_speed=12, **stated)
        embedded.send(1, seed=1, turbine_id=turbine_id)
    assert damage("A01") != pytest.approx(damage("A02"), rel=1e-3, abs=0)
    table = SCADA + "2026-01-01 00:10,,,\n"
    assert embedded.client.post("/turbines/A01/scada", content=table).status_code == 200
    assert damage("A01") == damage("A02")
