"""Other people's files, against what established readers find in them."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import (
    epoch_seconds,
    load_payload,
    read_file,
    select_signals,
    summarise,
)
from tests.support.shared_data import shared_file

FILES = (
    "owt_BB-C01_20200409_220000.tdms",
    "tdms_multirate_2groups.tdms",
    "tdms_tp_dead_channels.tdms",
    "tdms_2grp2chan.tdms",
    "openfast_aoc.out",
    "openfast_id2_10min.outb",
    "openfast_id3_aoc.outb",
    "hawc2_ascii.sel",
    "hawc2_bin.sel",
    "gtsdf_hawc2.hdf5",
    "toa5_20hz.dat",
    "toa5_metmast_10min.csv",
    "bridge_strain_100hz.csv",
    "scada_nrel_ge.csv",
    "scada_res_9turbines.parquet",
)


def read(name):
    return read_file(load_payload(shared_file(f"files/{name}")))


@pytest.mark.parametrize("name", FILES)
def test_reads_as_established_readers_do(name):
    expected = json.loads(shared_file("files/expected.json").read_text())[name]
    summary = summarise(read(name))
    assert len(summary.channels) == expected["n_channels"]
    assert summary.samples == expected["n_samples"]
    rate_hz = expected["sample_rate_hz"]
    assert summary.sample_rate_hz == (rate_hz and pytest.approx(rate_hz, rel=1e-6))
    if "first_time" in expected:
        assert summary.start == datetime.fromisoformat(expected["first_time"]).replace(tzinfo=UTC)
    for wanted in expected["channels"]:
        channel = summary.channels[wanted["index"]]
        assert (channel.name, channel.unit) == (wanted["name"], wanted["unit"])
        assert channel.missing == wanted["n_nan"]
        assert channel.mean == pytest.approx(wanted["mean"], rel=1e-6)
        assert channel.std == pytest.approx(wanted["std"], rel=1e-6)


def test_offshore_record_comes_in_si_with_its_start():
    signals = select_signals(read(FILES[0]), [("tp_acc_lat19_315deg_x", "g")])
    assert signals.start == datetime(2020, 4, 9, 22, tzinfo=UTC)
    assert (signals.sample_rate_hz, signals.duration_s) == (30, 600)
    assert signals.values.std() == pytest.approx(0.00236545 * 9.80665, rel=1e-5)


def test_jittering_stamps_give_an_even_record():
    signals = select_signals(read("bridge_strain_100hz.csv"), [("DMS_CN", "microstrain")])
    assert (signals.sample_rate_hz, signals.duration_s) == (100, 120)
    assert signals.values.mean() == pytest.approx(-144.538e-6, rel=1e-5)


def test_a_repeated_name_must_be_picked():
    table = read("hawc2_bin.dat")
    with pytest.raises(InvalidInputError, match=r"matches 27 channels.*Vy#1"):
        table.column("WSP gl. coo.,Vy")
    signals = select_signals(table, [("WSP gl. coo.,Vy#2", "m/s")])
    assert signals.values.mean() == pytest.approx(-1473.4754)
    with pytest.raises(InvalidInputError, match="'GroupA/ColA' or 'GroupB/ColA'"):
        read("tdms_2grp2chan.tdms").column("ColA")


@pytest.mark.parametrize(
    ("name", "column", "first", "start", "step_s", "rows"),
    [
        ("NORA3_lon1.32_lat53.324_2000.csv", "HS", 0.79, "2000-01-01", 3600, 8784),
        ("coastDat2_2014.csv", "Significant wave height", 1.9692, "2014-01-01", 3600, 8760),
        ("ndbc_46097_201908.txt", "WSPD", 1.6, "2019-08-01", 600, 4464),
    ],
)
def test_hindcasts_read_as_tables(name, column, first, start, step_s, rows):
    table = read(name)
    start_s = datetime.fromisoformat(start).replace(tzinfo=UTC).timestamp()
    assert table.column(column).numbers()[0] == first
    assert np.array_equal(epoch_seconds(table), start_s + step_s * np.arange(rows))
