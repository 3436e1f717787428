"""MATLAB, NetCDF and HDF5 files."""

import io
import struct
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from mudline.models.errors import InvalidInputError
from mudline.service.formats import epoch_seconds, read_file
from tests.service.formats.writers import SWAY, TILT, TIME, VALUES, select

START = datetime(2026, 7, 14, 10, tzinfo=UTC)
CHANNELS = {"ux_45": SWAY, "ry_45": TILT}
NAMES = np.array(list(CHANNELS), object)


def matlab(compress=False, **variables):
    buffer = io.BytesIO()
    savemat(buffer, variables, do_compression=compress)
    return buffer.getvalue()


def hdf5(datasets, attributes=(), **settings):
    """`attributes` are by the path of their dataset or group."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", **settings) as file:
        for name, values in datasets.items():
            file[name] = values
        for name, entries in dict(attributes).items():
            file[name].attrs.update(entries)
    return buffer.getvalue()


def matlab_73():
    """Arrays are transposed, and a text is a column of 16-bit characters."""
    letters = np.array([list(map(ord, name)) for name in CHANNELS], np.uint16).T
    data = hdf5(
        {"data": VALUES, "names": letters, "fs": [[20.0]]},
        {"names": {"MATLAB_class": np.bytes_("char")}},
        userblock_size=512,
    )
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + data[128:]


def netcdf(variables, **dimensions):
    """`variables` holds each one's dimensions, values and attributes."""
    buffer = io.BytesIO()
    with netcdf_file(buffer, "w") as file:
        for name, length in dimensions.items():
            file.createDimension(name, length)
        for name, (axes, values, attributes) in variables.items():
            variable = file.createVariable(name, values.dtype, axes)
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
        file.flush()
        return buffer.getvalue()


UNDATED = {
    "matlab": matlab(t=TIME, **CHANNELS),
    "matlab structure": matlab(compress=True, run={"Fs": 20, "start": 0, **CHANNELS}),
    "matlab matrix": matlab(dt=0.05, data=VALUES.T, names=NAMES),
    "matlab 7.3": matlab_73(),
    "hdf5 groups": hdf5({"time": TIME, "low/ux_45": SWAY, "high/ry_45": TILT}),
    "hdf5 matrix": hdf5({"data": VALUES}, {"data": {"columns": list(CHANNELS), "fs": 20}}),
    "hdf5 table": hdf5({"rows": np.rec.fromarrays([TIME, *VALUES], names=["time", *CHANNELS])}),
}
DATED = {
    "hdf5": hdf5(
        CHANNELS, {"/": {"start": "2026-07-14T10:00Z", "sample_rate": 20}, "ux_45": {"unit": "m"}}
    ),
    "netcdf": netcdf(
        {
            "time": (["time"], TIME, {"units": "seconds since 2026-07-14 12:00:00 +02:00"}),
            **{name: (["time"], values, {}) for name, values in CHANNELS.items()},
        },
        time=None,
    ),
    "matlab datenum": matlab(time=740_177 + (36_000 + TIME) / 86_400, **CHANNELS),
}
FILES = UNDATED | DATED


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_same_record(name):
    signals = select(FILES[name])
    assert (signals.sample_rate_hz, signals.start) == (20, START if name in DATED else None)
    np.testing.assert_array_equal(signals.values, VALUES)


def test_a_unit_in_an_attribute_is_checked():
    with pytest.raises(InvalidInputError, match="is in 'm' in the file"):
        select(DATED["hdf5"], [("ux_45", "mm")])


def reanalysis(latitudes):
    packing = {"scale_factor": np.float64(0.5), "add_offset": 10.0, "_FillValue": np.int16(-9)}
    heights = np.tile(np.int16([[2], [-9], [-4]]), latitudes)
    return netcdf(
        {
            "time": (["time"], np.int32([0, 1, 2]), {"units": "hours since 1970-1-2 00:00:0.0"}),
            "latitude": (["latitude"], np.arange(latitudes) + 54.0, {"units": "degrees_north"}),
            "swh": (["time", "latitude"], heights, packing),
        },
        time=3,
        latitude=latitudes,
    )


def test_packed_values_at_one_grid_point():
    table = read_file(reanalysis(1))
    np.testing.assert_array_equal(table.column("swh").numbers(), [11, np.nan, 8])
    assert list(epoch_seconds(table)) == [86_400, 90_000, 93_600]
    with pytest.raises(InvalidInputError, match="one grid point"):
        read_file(reanalysis(2)).column("swh").numbers()


def test_a_profile_has_a_column_for_each_height():
    data = hdf5({"height": [10, 100], "wind": VALUES.T}, {"height": {"units": "m"}})
    assert read_file(data).names == ["wind_10m", "wind_100m"]


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"gain": 0.01}, "'gain', which Mudline does not apply"),
        ({"units": "days since 2000-01-01", "calendar": "360_day"}, "360_day calendar"),
        ({"units": "months since 2000-01-01"}, "not read"),
    ],
)
def test_what_cannot_be_applied_is_refused(attributes, message):
    with pytest.raises(InvalidInputError, match=message):
        read_file(hdf5({"a": [1, 2, 3]}, {"a": attributes})).column("a").numbers()


def test_a_damaged_heap_is_refused_before_the_library_loops_on_it():
    data = bytearray(DATED["hdf5"])
    heap = data.index(b"GCOL")
    data[heap + 16 : heap + 32] = bytes(16)
    with pytest.raises(InvalidInputError, match="heap of texts"):
        read_file(bytes(data))


@pytest.mark.parametrize(
    ("data", "damage"),
    [
        (hdf5({"a": SWAY}, {"a": {"names": ["m", "s"]}}), b"\x7f"),
        (hdf5({"a": SWAY}, {"a": {"unit": "m"}}), b"\x7f\xff"),
        (hdf5({"a": SWAY, "names": ["m", "s"]}), b"\x7f\xff"),
    ],
    ids=["list", "attribute", "dataset"],
)
def test_a_damaged_length_of_a_text_is_refused_before_the_library_allocates_it(data, damage):
    assert read_file(data).names == ["a"]
    place = data.index(struct.pack("<IQ", 1, data.index(b"GCOL"))) + 3
    with pytest.raises(InvalidInputError, match="longer than the file"):
        read_file(data[:place] + damage + data[place + len(damage) :])


def test_a_wrong_matlab_type_is_refused_before_the_library_crashes_on_it():
    data = bytearray(UNDATED["matlab"])
    data[data.index(SWAY.tobytes()) - 8] = 99
    with pytest.raises(InvalidInputError, match="do not fit"):
        read_file(bytes(data))
