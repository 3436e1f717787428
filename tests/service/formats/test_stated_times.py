"""Zones, stamps and headers as portals and loggers state them."""

from datetime import UTC, datetime

import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, epoch_seconds, read_file
from mudline.service.intake.scada.columns import ScadaMapping
from mudline.service.intake.scada.scada_file import read_scada
from tests.service.formats import writers
from tests.service.formats.writers import SWAY, TILT, TIME, VALUES, csv_text, select


def noon_in_utc(head, month=7, turbine_zone="Asia/Tokyo", **options):
    """The hour in UTC of a row that is stamped 12:00."""
    text = f"{head},wind\n2026-{month:02}-15 12:00,8\n2026-{month:02}-15 12:10,9\n"
    table = read_file(text.encode(), ReadOptions(**options).in_default_zone(turbine_zone))
    return epoch_seconds(table)[0] % 86_400 / 3600


@pytest.mark.parametrize(
    ("head", "hour"),
    [
        ("time", 3),
        ("Time (local)", 3),
        ("TEST TIME", 3),
        ("Time (UTC \u2212 3)", 15),
        ("Time [GMT+05:30]", 6.5),
        ("Time (+02:00)", 10),
        ("time_cest", 10),
        ("Time (CET/CEST)", 10),
        ("Time (Europe/London)", 11),
        ("# Time zone: UTC+1 (no DST)\ntime", 11),
        ("Timezone,America/New_York\ntime", 16),
        ("# Site: North; time zone = -5\ntime", 17),
        ("All times are in UTC.\ntime", 12),
        ("Portal export\n# Time zone: UTC\n# time", 12),
        ("# Time zone: local\ntime", 3),
        ("# Exported 2026-08-01 10:00:00 UTC\ntime", 3),
        ("# Time zone: UTC\nTime (UTC+2)", 10),
    ],
)
def test_a_stated_zone_outranks_the_turbines(head, hour):
    assert noon_in_utc(head) == hour


@pytest.mark.parametrize(
    "head",
    [
        "Time (IST)",
        "# Time zone: W. Europe Standard Time\ntime",
        "# Time zone: (UTC+01:00) Amsterdam, Berlin\ntime",
        "Time (UTC+5.20)",
        "Time (CET)",
    ],
)
def test_an_unclear_zone_is_refused_until_the_sender_names_one(head):
    with pytest.raises(InvalidInputError, match=r"states the time zone.*option time_zone"):
        noon_in_utc(head)
    assert noon_in_utc(head, time_zone="Etc/GMT-1") == 11


def test_cet_is_clear_in_winter_and_for_a_turbine_in_that_zone():
    assert noon_in_utc("Time (CET)", month=1) == 11
    assert noon_in_utc("Time (CET)", turbine_zone="Europe/Copenhagen") == 10


def test_a_zone_in_a_column_or_in_json():
    table = read_file(b"time,timezone,wind\n2026-07-15 12:00,CEST,8\n2026-07-15 12:10,CEST,9\n")
    assert epoch_seconds(table)[0] % 86_400 == 36_000
    text = '{"timezone": "UTC+2", "start": "2026-07-15 12:00", "fs": 1, "channels": {"a": [1, 2]}}'
    assert select(text, [("a", "m")]).start == datetime(2026, 7, 15, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ("head", "stamp", "minute"),
    [
        ("Interval end", None, 20),
        ("TIMESTAMP_END", None, 20),
        ("# Timestamps mark the middle of each averaging period\ntime", None, 25),
        ("Times mark the\xa0end of the interval\ntime", None, 20),
        ("# Time stamp: end\ntime", None, 20),
        ("# Time stamp: end\ntime", "start", 30),
        ("# End time: 2026-01-09 15:40\n# Period ending 9 January\ntime", None, 30),
        ("End time\ntime", None, 30),
    ],
)
def test_scada_follows_the_stated_stamp(head, stamp, minute):
    table = read_file(f"{head},wind\n2026-01-09 15:30,8\n2026-01-09 15:40,9\n".encode())
    upload = read_scada(
        table, ScadaMapping(**{"stamp": stamp} if stamp else {}), {"A01": "UTC"}, "A01"
    )
    assert upload.timelines["A01"].start_ms[0] // 60_000 % 60 == minute


@pytest.mark.parametrize("heading", ["strain_gauge_1", "gear temp 2", "1_2_3", "45", "may_1_2"])
@pytest.mark.parametrize("units", ["", "\ns,m,rad,V"])
def test_a_heading_may_look_like_a_value(heading, units):
    text = csv_text(header=f"time,ux_45,ry_45,{heading}{units}", values=[SWAY, TILT, TIME])
    np.testing.assert_array_equal(select(text).values, VALUES)


@pytest.mark.parametrize(
    "rows", ["s,m,rad\n,avg,avg", ",P1,P2\n,N123,N456\n[s],[m],[rad]", ",avg,avg"]
)
def test_rows_between_the_names_and_the_data(rows):
    text = csv_text(header=f"time,ux_45,ry_45\n{rows}")
    np.testing.assert_array_equal(select(text).values, VALUES)
    if "m" in rows:
        assert read_file(text.encode()).column("ux_45").unit == "m"


@pytest.mark.parametrize("closing", ["END", "\nRun ended on Jul 14, 2026\n-----\n", "Finished,,\n"])
def test_prose_below_the_table_is_noted(closing):
    signals = select(csv_text() + closing)
    np.testing.assert_array_equal(signals.values, VALUES)
    assert closing.strip("\n-,") in signals.notes[0]


def test_a_faulty_last_row_is_no_prose():
    with pytest.raises(InvalidInputError, match="line 122"):
        select(csv_text() + "oops,1,2\n")


def test_bytes_after_the_samples_of_an_outb_are_noted():
    signals = select(writers.openfast_binary(2) + bytes(40))
    np.testing.assert_allclose(signals.values, VALUES, atol=1e-5)
    assert signals.notes == ("40 bytes after the samples were ignored",)


@pytest.mark.parametrize("late", [0, 1])
def test_a_late_channel_is_aligned_whichever_comes_first(late):
    start = np.datetime64("2026-07-14T10:00:00", "us")
    channels = [
        ("g", name, row[40 * (index == late) :], {"wf_increment": 0.05, "wf_start_time": first})
        for index, (name, row) in enumerate([("ux_45", SWAY), ("ry_45", TILT)])
        for first in [start + np.timedelta64(2 * (index == late), "s")]
    ]
    expected = VALUES.copy()
    expected[late, :40] = np.nan
    np.testing.assert_allclose(select(writers.tdms(channels)).values, expected, atol=1e-12)


def test_labview_without_times_takes_its_step_and_decimal_comma_from_the_header():
    head = "LabVIEW Measurement\t\nDecimal_Separator\t,\n***End_of_Header***\n\n"
    head += "Y_Unit_Label\tm\trad\nDelta_X\t0,05\t0,05\n***End_of_Header***\n"
    rows = [f"\t{a}\t{b}".replace(".", ",") for a, b in VALUES.T]
    rows[0] += "\ta comment"
    signals = select(head + "X_Value\tux_45\try_45\tComment\n" + "\n".join(rows) + "\n")
    assert (signals.sample_rate_hz, signals.start) == (20, None)
    np.testing.assert_array_equal(signals.values, VALUES)
