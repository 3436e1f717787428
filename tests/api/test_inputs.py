"""Files modelled on real exports, each through the route that a user sends it to."""

import json

import numpy as np
import pytest

from mudline.service.formats import read_file, summarise
from tests.support.shared_data import DATA

START = "2026-07-14T10:00:00Z"
LONDON = {"time_zone": "Europe/London"}
YAW_DEG = 240
MAPPINGS = {
    "scada_datelike_heading.csv": {"tp": "peak_period_0"},
    "scada_open_meteo_offset.csv": {"hs": "wave_height"},
}


def content(name):
    return (DATA / "inputs" / name).read_bytes()


def define(mudline, **changes):
    mudline.put("/turbines/A01", json.loads(content("turbine.json")) | changes)


def result(mudline, name, start=None, **query):
    response = mudline.post(content(name), start, **query)
    assert response.status_code == 202, response.text
    mudline.work()
    return mudline.get(response.headers["Location"])


def test_records_in_other_dress_are_the_twin(embedded):
    """The service answers 200 only where the start, the length and every sample are the same."""
    define(embedded)
    assert embedded.post(content("twin_record.csv"), START, yaw=0).status_code == 202
    for name, start in {
        "record_datelike_heading.csv": START,
        "closing_line.out": START,
        "pandas_timedelta.csv": START,
        "bom_on_every_row.csv": None,
        "four_header_rows.csv": None,
        "catman_export.asc": None,
        "labview_measurement.lvm": None,
        "tdms_time_channel.tdms": None,
    }.items():
        response = embedded.post(content(name), start, yaw=0)
        assert response.status_code == 200, (name, response.text)
    define(embedded, **LONDON)
    assert embedded.post(content("spark_int96.parquet"), None, yaw=0).status_code == 200


def test_yaw_in_radians_is_converted(embedded):
    def fore_aft_nm(record):
        return [section["del_fa_nm"] for section in record["sections"]]

    define(embedded)
    twin = fore_aft_nm(result(embedded, "twin_record.csv", 0, yaw=YAW_DEG))
    for start, name, channel in (
        (1, "yaw_channel_named_rad.csv", "yaw_rad"),
        (2, "yaw_channel_rad_labelled.csv", "yaw"),
    ):
        sensors = json.loads(content("turbine.json"))
        embedded.put(f"/turbines/{channel}", sensors | {"yaw_channel": channel})
        record = result(embedded, name, start, turbine_id=channel)
        assert fore_aft_nm(record) == pytest.approx(twin, rel=1e-4)


def test_a_late_channel_is_aligned_and_its_gap_flagged(embedded):
    define(embedded)
    record = result(embedded, "tdms_channel_3s_late.tdms", yaw=0)
    assert (record["start"], record["duration_s"]) == (START, 20)
    assert "ax_90 starts 3 s after" in record["notes"][0]
    assert {flag["channel"] for flag in record["flags"]} >= {"ax_90"}


def test_refusals_name_their_cause(embedded):
    define(embedded)
    for name, route, words in (
        ("tdms_unknown_scale.tdms", "records", ["'ax_45'", "PieceWisePolynomial"]),
        ("outb_nan_scale.outb", f"records?start={START}", ["'ax_90'"]),
        ("bladed_header.txt", "records", ["Bladed", "does not read"]),
        ("scada_nul_in_comment.csv", "scada", ["line 2", "NUL"]),
    ):
        response = embedded.client.post(f"/turbines/A01/{route}", content=content(name))
        assert response.status_code == 422, name
        assert all(word in response.json()["detail"] for word in words), response.text


def test_scada_is_placed_and_read_as_the_file_says(embedded):
    define(embedded, **LONDON)
    for name, start, expected in (
        ("scada_zone_in_preamble.csv", "2021-07-01T00:00", {"wind_speed_m_s": [7.5, 8.5, 9.5]}),
        ("scada_heading_cet.csv", "2026-01-01T11:00", {"wind_speed_m_s": [8.3, 8.4]}),
        ("scada_heading_utc_spaced.csv", "2026-01-01T11:00", {"wind_speed_m_s": [8.3, 8.4]}),
        ("scada_open_meteo_offset.csv", "2026-01-01T11:00", {"hs_m": [1.2, 1.4]}),
        ("scada_stamp_end_stated.txt", "2026-01-09T15:20", {"wind_speed_m_s": [8.3, 8.4]}),
        ("scada_datelike_heading.csv", "2026-01-01T00:00", {"tp_s": [9.5, 9.75]}),
        (
            "scada_datelike_heading_units.csv",
            "2026-01-01T00:00",
            {"wind_speed_m_s": [8, 9], "yaw_deg": [240, 241], "power_kw": [100, 200]},
        ),
        (
            "buoy_realtime_mm.txt",
            "2026-04-02T13:00",
            {"wind_speed_m_s": [4, 5, 6], "hs_m": [1.4, None, 1.5]},
        ),
    ):
        query = MAPPINGS.get(name, {})
        response = embedded.client.post("/turbines/A01/scada", content=content(name), params=query)
        assert response.status_code == 200, (name, response.text)
        rows = embedded.get("/turbines/A01/scada")["intervals"]
        assert rows[0]["start"] == f"{start}:00Z", name
        assert {field: [row.get(field) for row in rows] for field in expected} == expected, name
        embedded.client.delete("/turbines/A01/scada?from=2020-01-01&to=2030-01-01")


def test_hindcasts(embedded):
    def put(name, wind="wind_100m", hs="hs", tp="tp"):
        query = {"wind": wind, "hs": hs, "tp": tp}
        return embedded.client.put("/hindcasts/site", content=content(name), params=query)

    for response in (
        put("twin_hindcast.csv"),
        put("hindcast_netcdf4.nc"),
        put("hindcast_u_v_components.csv", "u100,v100", "swh", "pp1d"),
        put("hindcast_u_v_components.csv", "u100", "swh", "pp1d"),
    ):
        assert response.is_success, response.text
        stored = response.json()
        np.testing.assert_allclose(list(stored["weibull"].values()), [11.0971, 1.92524], rtol=1e-5)
        assert stored["wind_height_m"] == 100
    refusal = put("hindcast_peak_frequency.csv", tp="fp")
    assert refusal.status_code == 422
    assert "'fp' holds no wave periods" in refusal.json()["detail"]


def test_inspect_finds_the_time_channel_of_a_group():
    summary = summarise(read_file(content("tdms_time_channel.tdms")))
    assert (summary.sample_rate_hz, f"{summary.start:%FT%TZ}") == (10, START)
    assert summary.channels[0].name == "ax_45"
