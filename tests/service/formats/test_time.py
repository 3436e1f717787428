"""Clocks, zones, gaps and rates."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, epoch_seconds, read_file
from tests.service.formats.writers import SWAY, TIME, VALUES, csv_text, select, tdms

START = datetime(2026, 3, 15, 13, 59, 58, tzinfo=UTC)
ONE = [("ux_45", "m")]


def stamped(form, start=START, header="time,ux_45,ry_45"):
    return csv_text([(start + timedelta(seconds=t)).strftime(form) for t in TIME], header)


def table_times(*cells, **options):
    text = "time,kw\n" + "".join(f"{cell},1\n" for cell in cells)
    seconds = epoch_seconds(read_file(text.encode(), ReadOptions(**options)))
    return [f"{datetime.fromtimestamp(second, UTC):%m-%d %H:%M}" for second in seconds]


def sine(time_s):
    return np.sin(2 * np.pi * 0.5 * time_s)


@pytest.mark.parametrize(
    "text",
    [
        stamped("%Y-%m-%dT%H:%M:%S.%fZ"),
        stamped("%Y-%m-%d %H:%M:%S.%f-03:30", START - timedelta(hours=3.5)),
        stamped("%Y/%m/%d %H:%M:%S.%f UTC"),
        stamped("%d.%m.%Y %H:%M:%S.%f"),
        stamped("%d/%m/%y %H:%M:%S.%f"),
        stamped("%m/%d/%Y %I:%M:%S.%f %p"),
        stamped("%d-%b-%Y %H:%M:%S.%f"),
        stamped('"%a, %B %d, %Y %H:%M:%S.%f"'),
        stamped("%Y%m%dT%H%M%S.%f"),
        stamped("%Y-%m-%d %H:%M:%S"),
        stamped("%d.%m.%Y,%H:%M:%S.%f", header="Date,Time,ux_45,ry_45"),
        stamped("%Y,%m,%d,%H,%M,%S.%f", header="year,month,day,hour,minute,second,ux_45,ry_45"),
        stamped("%F %T.%f", START + timedelta(hours=2), "Time (UTC+2),ux_45,ry_45"),
        stamped("%F %T.%f").replace(",", "   "),
        csv_text(START.timestamp() + TIME),
        csv_text(np.rint((START.timestamp() + TIME) * 1e3).astype(int)),
        csv_text(np.rint((START.timestamp() + TIME) * 1e3).astype(int) * 10**6),
        csv_text((START.timestamp() + TIME) / 86400 + 25569),
    ],
    ids=lambda text: text.split("\n")[1][:32],
)
def test_spellings_of_time(text):
    signals = select(text)
    assert (signals.start, signals.sample_rate_hz) == (START, 20)
    assert np.array_equal(signals.values, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        csv_text(TIME + 36000),
        csv_text(TIME * 1000, "time [ms],ux_45,ry_45"),
        stamped("%H:%M:%S.%f", START + timedelta(hours=10)),
        stamped("%M:%S.%f"),
    ],
    ids=range(4),
)
def test_times_without_a_date_take_the_given_start(text):
    assert select(text).start is None
    signals = select(text, start=START)
    assert (signals.start, signals.sample_rate_hz, signals.duration_s) == (START, 20, 6)


def test_naive_times_are_in_the_turbines_zone_but_epochs_are_not():
    local = stamped("%F %T.%f", START + timedelta(hours=1))
    assert select(local, time_zone="Europe/Berlin").start == START
    assert select(csv_text(START.timestamp() + TIME), time_zone="Europe/Berlin").start == START


def test_a_temperature_or_a_bare_date_is_not_taken_for_the_time():
    for header, other in (("Stempel,T,ux_45", 12.5), ("t,Date,ux_45", "2026-03-15")):
        text = csv_text(START.timestamp() + TIME, header, ([other] * 120, SWAY))
        named = {"time_column": "stempel"} if header.startswith("S") else {}
        assert select(text, ONE, **named).start == START
    assert select(stamped("%F %T.%f", header="Stempel,T,ry_45"), [("ry_45", "rad")]).start == START


def test_day_and_month():
    with pytest.raises(InvalidInputError, match=r"line 2.*'01/02/2026 10:00'.*date_order"):
        table_times("01/02/2026 10:00", "01/02/2026 10:10")
    with pytest.raises(InvalidInputError, match="date_order"):
        table_times("01/01/2026", "01/02/2026", "01/03/2026")
    assert table_times("01/02/2026 10:00", date_order="mdy") == ["01-02 10:00"]
    assert table_times("01/02/2026 23:50", "02/02/2026 00:00") == ["02-01 23:50", "02-02 00:00"]
    assert table_times("01/02/2026 23:50", "01/03/2026 00:00") == ["01-02 23:50", "01-03 00:00"]
    assert table_times("202601020310") == table_times("46024.131944") == ["01-02 03:10"]
    with pytest.raises(InvalidInputError, match=r"line 3.*exists"):
        table_times("2026-02-28 00:00", "2026-02-30 00:00")


def test_daylight_saving():
    berlin = {"time_zone": "Europe/Berlin"}
    with pytest.raises(InvalidInputError, match=r"line 2.*happens twice.*repeated_hour"):
        table_times("2026-10-25 02:30", **berlin)
    with pytest.raises(InvalidInputError, match="does not exist in Europe/Berlin"):
        table_times("2026-03-29 02:30", **berlin)
    assert table_times("2026-10-25 02:30", repeated_hour="second", **berlin) == ["10-25 01:30"]
    both = table_times(*(f"2026-10-25 {t}" for t in ("02:00", "02:30", "02:00", "03:00")), **berlin)
    assert both == ["10-25 00:00", "10-25 00:30", "10-25 01:00", "10-25 02:00"]


@pytest.mark.parametrize("rate_hz", [8, 10, 12.5, 20, 25.6, 30, 50, 1 / 0.03, 60, 128, 200])
@pytest.mark.parametrize("spoil", [np.float32, lambda time_s: time_s.round(3)], ids=["f32", "ms"])
def test_the_rate_snaps(rate_hz, spoil):
    time_s = np.arange(1500) / rate_hz + 600
    assert select(csv_text(spoil(time_s), values=[time_s] * 2)).sample_rate_hz == rate_hz


def test_a_rate_that_is_not_round_is_kept():
    time_s = np.arange(1500) / 19.9713
    assert select(csv_text(time_s, values=[time_s] * 2)).sample_rate_hz == pytest.approx(
        19.9713, 1e-4
    )


@pytest.mark.parametrize("jitter", [0.05, 0.2, 0.35])
@pytest.mark.parametrize("lost", [[], [700], [5, 300, 301, 302, 1100]])
def test_jitter_in_the_stamps_leaves_the_samples_alone(jitter, lost):
    time_s = np.arange(1200) / 20
    stamps = time_s + np.random.default_rng(1).uniform(-jitter, jitter, 1200) / 20
    rows = np.delete(np.array([stamps, sine(time_s)]), lost, axis=1)
    signals = select(csv_text(rows[0], "time,ux_45", rows[1:]), ONE)
    expected = sine(time_s)
    expected[lost] = np.nan
    assert signals.sample_rate_hz == 20
    assert np.array_equal(signals.values[0], expected, equal_nan=True)


def test_samples_really_taken_unevenly_are_interpolated():
    time_s = np.arange(1200) / 20
    stamps = time_s + np.random.default_rng(2).uniform(-0.01, 0.01, 1200)
    signals = select(csv_text(stamps, "time,ux_45", [sine(stamps)]), ONE)
    assert (
        np.abs(signals.values[0] - sine(time_s)).max()
        < 3e-3
        < np.abs(sine(stamps) - sine(time_s)).max()
    )


def test_a_repeated_row_is_dropped_but_a_rival_is_refused():
    rows = np.insert(np.arange(120), 30, 30)
    assert np.array_equal(select(csv_text(TIME[rows], values=VALUES[:, rows])).values, VALUES)
    with pytest.raises(InvalidInputError, match=r"line 33.*time repeats"):
        select(csv_text(TIME[rows], values=[np.arange(121)] * 2))


def test_a_last_sample_that_starts_the_next_record_is_dropped():
    time_s = np.arange(12001) / 20
    assert select(csv_text(time_s, values=[time_s] * 2)).duration_s == 600


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        (csv_text(np.roll(TIME, 20)), {}, "line 22: time runs backwards"),
        (csv_text([*TIME[:-1], 1e7]), {}, "time jumps"),
        (csv_text(np.r_[0:15:0.05, 15:33:0.06], values=np.ones((2, 600))), {}, "rate changes"),
        (csv_text(), {"sample_rate_hz": 25}, "sample_rate is 25 Hz.*20 Hz"),
        (stamped("%F %T.%f"), {"start": START + timedelta(hours=1)}, "check the time zone"),
        (stamped("%F %H:%M"), {}, "rounded too coarsely"),
    ],
    ids=range(6),
)
def test_contradictions(text, given, message):
    with pytest.raises(InvalidInputError, match=message):
        select(text, **given)


def test_a_slower_channel_is_interpolated():
    slow = [value if row % 2 == 0 else "" for row, value in enumerate(SWAY)]
    in_tdms = tdms(
        [
            ("a", "ux_45", SWAY[::2], {"wf_increment": 0.1}),
            ("b", "ry_45", VALUES[1], {"wf_increment": 0.05}),
        ]
    )
    for data in (csv_text(values=(slow, VALUES[1])), in_tdms):
        signals = select(data)
        assert signals.values == pytest.approx(VALUES, abs=2e-5)
        assert signals.notes == ("ux_45 was interpolated from 10 Hz to 20 Hz",)


def test_slow_yaw_passes_north_but_a_slow_accelerometer_is_a_gap():
    yaw = np.array([357.0, 358, 359, 0, 1, 2])
    fast, slow = {"wf_increment": 0.05}, {"wf_increment": 1.0}
    data = tdms([("a", "ux", SWAY, fast), ("a", "yaw", yaw, slow), ("a", "acc", yaw, slow)])
    values = select(data, [("ux", "m"), ("yaw", "deg"), ("acc", "g")]).values
    assert np.degrees(values[1]) == pytest.approx(np.minimum(357 + TIME, 362))
    assert np.isnan(values[2]).all()


@pytest.mark.parametrize("step_s", [0.05, 0.1])
def test_a_channel_that_stops_early_is_not_padded(step_s):
    channels = [
        ("ux_45", SWAY, {"wf_increment": 0.05}),
        ("ry_45", SWAY[:30], {"wf_increment": step_s}),
    ]
    with pytest.raises(InvalidInputError, match=r"'ry_45'.*truncated"):
        select(tdms([("g", *channel) for channel in channels]))
