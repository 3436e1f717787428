import json

import numpy as np
import pytest

from mudline.service.runtime.keys import create_key
from tests.support.shared_data import shared_file

TABLE = "time,wind_speed,yaw,power\n2026-01-01 00:00,11.5,90,900\n2026-01-01 00:10,3,100,-5\n"
FARM = "WTG;Time;Wind speed [km/h]\n" + "".join(
    f"{name};01.01.2026 00:{minute:02};{speed}\n"
    for minute in (0, 10)
    for name, speed in (("a01", "36,0"), ("North 2", "18,0"), ("B07", "7,2"))
)


def upload(harness, table, path="/turbines/A01/scada", status=200, **params):
    response = harness.client.post(path, content=table, params=params)
    assert response.status_code == status, response.text
    return response.json()


def stored(harness, *fields, turbine="A01"):
    intervals = harness.get(f"/turbines/{turbine}/scada")["intervals"]
    return [tuple(interval[field] for field in fields) for interval in intervals]


def test_a_late_yaw_gives_the_damage_of_an_early_one(mudline):
    for turbine in ("early", "A01"):
        mudline.define(turbine)
    upload(mudline, TABLE, "/turbines/early/scada")
    mudline.send(0, turbine_id="early")
    record = mudline.send(0)
    mudline.work()
    without = mudline.get("/turbines/A01/damage")["sections"]

    (change,) = upload(mudline, TABLE)["turbines"]
    assert (change["intervals"], change["records_updated"], change["records_recomputed"]) == (
        2,
        1,
        1,
    )
    mudline.work()
    late = mudline.get("/turbines/A01/damage")["sections"]
    assert late == mudline.get("/turbines/early/damage")["sections"] != without
    conditions = mudline.get(record)["conditions"]
    assert (conditions["wind_speed_m_s"], conditions["state"]) == (11.5, "production")
    assert upload(mudline, TABLE)["turbines"][0]["records_updated"] == 0

    span = {"from": "2026-01-01T00:00Z", "to": "2026-01-02T00:00Z"}
    assert mudline.client.delete("/turbines/A01/scada", params=span).json()["intervals"] == 2
    mudline.work()
    assert mudline.get("/turbines/A01/damage")["sections"] == without


@pytest.mark.parametrize("order", [1, -1])
def test_hourly_waves_join_ten_minute_rows(embedded, order):
    embedded.define()
    for table in (TABLE, "time,Hs,Tp\n2026-01-01 00:00,2,8\n2026-01-01 01:00,99,9\n")[::order]:
        upload(embedded, table)
    assert stored(embedded, "duration_s", "yaw_deg", "state", "hs_m", "tp_s") == [
        (600, 90, "production", 2, 8),
        (600, 100, "idling", 2, 8),
        (2400, None, None, 2, 8),
        (3600, None, None, None, 9),
    ]


def test_the_mapping(embedded):
    embedded.define(time_zone="Europe/Berlin")
    table = "Stempel,V (knots),Gondel,Code\n2026-01-01 01:20,10,350,6\n2026-01-01 01:10,999,10,0\n"
    receipt = upload(
        embedded,
        table,
        wind_speed="v",
        yaw="Gondel",
        state="Code",
        states="6:production,0:locked",
        stamp="end",
        yaw_offset_deg=15,
    )
    assert "line 3, column 'V'" in receipt["notes"][0]
    assert stored(embedded, "start", "wind_speed_m_s", "yaw_deg", "state") == [
        ("2026-01-01T00:00:00Z", None, 25, "locked"),
        ("2026-01-01T00:10:00Z", pytest.approx(5.14444, 1e-5), 5, "production"),
    ]


def test_a_farms_table(embedded):
    for turbine in ("A01", "A02"):
        embedded.define(turbine)
    upload(embedded, FARM)
    assert stored(embedded, "start", turbine="A02") == []
    assert upload(embedded, FARM, "/scada", names="north 2:A02")["unknown_turbines"] == ["B07"]
    assert stored(embedded, "wind_speed_m_s") == [(pytest.approx(10),)] * 2
    assert stored(embedded, "wind_speed_m_s", turbine="A02") == [(pytest.approx(5),)] * 2


def test_each_turbine_passes_the_repeated_hour_twice(embedded):
    for turbine in ("A01", "A02"):
        embedded.define(turbine, time_zone="Europe/Berlin")
    times = ("02:00", "02:30", "02:00", "02:30")
    rows = (
        f"{name},2026-10-25 {time},{n}\n" for n, time in enumerate(times) for name in ("A01", "A02")
    )
    upload(embedded, "turbine,time,wind\n" + "".join(rows), "/scada")
    starts = [start[11:16] for (start,) in stored(embedded, "start", turbine="A02")]
    assert starts == ["00:00", "00:30", "01:00", "01:30"]


def test_a_key_feeds_only_its_turbines(embedded):
    for turbine in ("A01", "B07"):
        embedded.define(turbine)
    database = embedded.service.database
    embedded.client.headers["X-API-Key"] = create_key(
        database, "logger", "ingest", ("A01",), "test"
    )
    assert "B07" in upload(embedded, FARM, "/scada", status=403)["detail"]
    assert [change["turbine"] for change in upload(embedded, FARM)["turbines"]] == ["A01"]


def test_refusals_name_the_cause_and_store_nothing(embedded):
    embedded.define()
    for table, params, message in [
        ("time,a\n2026-01-01,1\n", {}, "?wind_speed=NAME"),
        (TABLE, {"yaw": "heading"}, "no column 'heading'"),
        (TABLE, {"interval_s": -1}, "interval_s"),
        (TABLE, {"yaw_offset_deg": "nan"}, "yaw_offset_deg"),
        (TABLE, {"yaw": "x" * 400}, "yaw"),
        (TABLE.replace("yaw", "ws"), {}, "'wind_speed' or 'ws'"),
        (TABLE.replace("yaw", "yaw [kW]"), {}, "cannot be converted to deg"),
        (TABLE.replace("00:10", "00:00"), {}, "line 2 and line 3"),
        (TABLE.replace("power", "state"), {}, "?states=900:production"),
        (TABLE.replace("2026-01-01", "01/02/2026"), {}, "date_order"),
        (TABLE + ",14.5,190,895\n", {}, "line 4 has no time"),
        ("time,yaw\n0,1\n600,2\n", {}, "holds no dates"),
        (FARM.replace("a01", "T1"), {}, "?names=T1:A01"),
    ]:
        assert message in upload(embedded, table, status=422, **params)["detail"]
    upload(embedded, TABLE, "/turbines/nobody/scada", status=404)
    assert stored(embedded, "start") == []


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("scada_nrel_ge.csv", ["A01"]),
        ("scada_res_9turbines.parquet", [f"MRG_T0{n + 1}" for n in range(9)]),
    ],
)
def test_real_tables(embedded, name, names):
    expected = json.loads(shared_file("files/expected.json").read_text())[name]
    for turbine in names:
        embedded.define(turbine)
    path = "/scada" if len(names) > 1 else "/turbines/A01/scada"
    receipt = upload(embedded, shared_file(f"files/{name}").read_bytes(), path)
    assert receipt["columns"].keys() >= {"wind_speed", "yaw", "power"}
    rows = [row for n in names for row in stored(embedded, "power_kw", "wind_speed_m_s", turbine=n)]
    for values, channel in zip(np.array(rows).T, expected["channels"], strict=True):
        assert len(values) == expected["n_samples"] - channel["n_nan"]
        assert (values.mean(), values.std()) == pytest.approx((channel["mean"], channel["std"]))


@pytest.mark.parametrize("order", [1, -1])
def test_a_stated_state_outranks_power_whichever_table_comes_first(embedded, order):
    embedded.define()
    address = embedded.send(0)
    for name, value in [("state", "fault"), ("power", "0")][::order]:
        table = f"time,{name}\n2026-01-01 00:00,{value}\n2026-01-01 00:10,{value}\n"
        assert embedded.client.post("/turbines/A01/scada", content=table).is_success
    assert embedded.get(address)["conditions"]["state"] == "fault"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("wind_km_h", 36), ("wind_kmh_avg", 36), ("wind_kn", 19.438), ("wind [kn]", 19.438)],
)
def test_a_wind_speeds_unit_is_found_in_its_name(embedded, heading, cell):
    embedded.define()
    upload(embedded, f"time,{heading}\n2026-01-01 00:00,{cell}\n", wind_speed=heading)
    assert stored(embedded, "wind_speed_m_s") == [(pytest.approx(10, 1e-4),)]


def test_a_code_for_missing_power_does_not_mean_idling(embedded):
    embedded.define()
    cells = (15_000, -9999, -999, -99)
    rows = (f"2026-01-01 00:{10 * row:02},12,{cell}\n" for row, cell in enumerate(cells))
    upload(embedded, "time,wind,power\n" + "".join(rows))
    assert stored(embedded, "state") == [("production",), (None,), (None,), ("idling",)]


def test_a_table_that_names_one_stranger_is_taken_with_a_note(embedded):
    embedded.define()
    (note,) = upload(embedded, "turbine,time,wind\nA02,2026-01-01 00:00,5\n")["notes"]
    assert "'A02'" in note and "A01" in note


def test_a_table_with_no_rows_is_refused(embedded):
    embedded.define()
    table = "TOA5,logger\nturbine,time,wind\n,,m/s\n,,Avg\n# nothing yet\n"
    assert "no rows" in upload(embedded, table, "/scada", status=422)["detail"]


def test_states_that_no_column_uses_are_not_ignored_in_silence(embedded):
    embedded.define()
    table = "time,power,Code\n2026-01-01 00:00,0,4\n"
    (note,) = upload(embedded, table, states="4:fault")["notes"]
    assert "?state=NAME" in note
