import pytest

from tests.api.test_scada import stored, upload
from tests.support.records import record_file
from tests.support.shared_data import shared_file

SECONDARY = (
    *("water_level_m", "temperature_c", "wind_std_m_s"),
    *("rotor_speed_rpm", "pitch_deg", "wave_direction_deg"),
)


def test_secondary_quantities_are_converted_and_reach_the_record(embedded):
    embedded.define()
    record = embedded.post(record_file(0, 60), 0, pitch=3).headers["Location"]
    table = (
        "time,Tide [cm],Ambient temp (°F),WindSpeedSD,Rotor speed [rad/s],Pitch,Wave dir\n"
        "2026-01-01 00:00:00,350,50,1,1,9,-20\n2026-01-01 00:00:30,450,68,2,1,9,40\n"
    )
    assert upload(embedded, table, water_level_offset_m=-2.5)["notes"] == []
    assert stored(embedded, *SECONDARY)[0] == pytest.approx((1, 10, 1, 9.549297, 9, 340))
    conditions = embedded.get(record)["conditions"]
    assert [conditions[name] for name in SECONDARY] == pytest.approx(
        [1.5, 15, 1.5, 9.549297, 3, 10]
    )


@pytest.mark.parametrize(
    ("headings", "cells", "note"),
    [
        ("tide", "high", "'high'"),
        ("temp,air_temp", "8,9", "pick one with ?temperature=NAME"),
        ("pitch [%]", "5", "cannot be converted"),
        ("rotor_speed", "1500", "outside -5 to 60 rpm"),
    ],
)
def test_a_guessed_column_that_cannot_be_used_is_only_noted(embedded, headings, cells, note):
    embedded.define()
    receipt = upload(embedded, f"time,ws,{headings}\n2026-01-01 00:00,8,{cells}\n")
    assert note in receipt["notes"][0]
    assert stored(embedded, "wind_speed_m_s", *SECONDARY) == [(8, *[None] * 6)]


def test_rival_and_timeless_values_are_refused_only_in_a_named_column(embedded):
    embedded.define()
    table = "time,ws,temp\n2026-01-01 00:00,8,5\n2026-01-01 00:00,8,6\n2026-01-01 00:10,9,7\n,,4\n"
    upload(embedded, table, status=422, temperature="temp")
    upload(embedded, table)
    assert stored(embedded, "wind_speed_m_s", "temperature_c") == [(8, None), (9, 7)]


def test_a_real_export_gives_its_turbulence_and_pitch_but_no_generator_speed(embedded):
    embedded.define()
    table = shared_file("files/scada_res_9turbines.parquet").read_bytes()
    columns = upload(embedded, table, names="MRG_T04:A01")["columns"]
    assert columns.keys() & {"wind_std", "pitch", "temperature", "rotor_speed"} == {
        *("wind_std", "pitch", "temperature")
    }
    assert (0.5, 9.0) in stored(embedded, "wind_std_m_s", "temperature_c")
