"""Cut, corrupt and oversized files give clear errors, in bounded memory."""

import contextlib
import gzip
import json
import struct
import tracemalloc

import h5py
import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import bundle_parts, read_file, summarise
from mudline.service.runtime import limits
from mudline.service.runtime.errors import TooLargeError
from tests.service.formats import writers
from tests.service.formats.test_array_files import FILES as ARRAYS
from tests.service.formats.test_array_files import matlab
from tests.service.formats.test_formats import EXACT, PACKED, zipped
from tests.service.formats.test_workbooks import RECORD, workbook
from tests.service.formats.writers import csv_text, select

FILES = {
    name: data.encode() if isinstance(data, str) else data
    for name, data in (EXACT | PACKED | ARRAYS | {"xlsx": workbook(Data=RECORD)}).items()
}
BINARY = ("outb 1", "outb 2", "outb 3", "outb 4", "tdms", "parquet", "gtsdf", "gzip", "zip")
BINARY += ("matlab structure", "netcdf")
MEMORY_BOUND_BYTES = 64 * 2**20

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@contextlib.contextmanager
def bounded_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < MEMORY_BOUND_BYTES
    finally:
        tracemalloc.stop()


def corrupt(data, generator):
    """Overwrites a few bytes, mostly in the header or the footer, where the counts are."""
    spoilt = bytearray(data)
    for _ in range(generator.integers(1, 4)):
        place = int(generator.choice([1, 1, -1]) * generator.exponential(len(data) / 12)) % len(
            data
        )
        patch = [generator.bytes(1), generator.bytes(4), b"\xff\xff\xff\x7f", bytes(4)]
        chosen = patch[generator.integers(4)]
        spoilt[place : place + len(chosen)] = chosen
    return bytes(spoilt)


def read_or_refuse(data):
    with contextlib.suppress(InvalidInputError):
        json.dumps(summarise(read_file(data)).model_dump(exclude={"start"}), allow_nan=False)
    with contextlib.suppress(InvalidInputError):
        assert not np.isinf(select(data).values).any()


@pytest.mark.parametrize("name", [*BINARY, "xlsx", "hdf5", "json columns"])
def test_every_cut_is_refused(name):
    data = FILES[name]
    for length in [*np.random.default_rng(0).integers(0, len(data), 60), len(data) - 1]:
        with pytest.raises(InvalidInputError):
            select(data[:length])


@pytest.mark.parametrize("name", [*BINARY, "matlab matrix", "csv", "toa5", "json columns"])
def test_corruption_gives_a_result_or_a_clear_error(name):
    generator = np.random.default_rng(1)
    assert np.isfinite(select(FILES[name]).values).all()
    with bounded_memory():
        for _ in range(30):
            read_or_refuse(corrupt(FILES[name], generator))


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("part", [0, 1], ids=["sel", "dat"])
def test_hawc2_halves(binary, part):
    generator = np.random.default_rng(2)

    def with_part(change):
        files = list(writers.hawc2(binary))
        files[part] = change(files[part])
        return bundle_parts([("a", files[0]), ("b", files[1])])

    with bounded_memory():
        for _ in range(20):
            with pytest.raises(InvalidInputError):
                select(with_part(lambda data: data[: generator.integers(len(data) - 120)]))
            with contextlib.suppress(InvalidInputError):
                read_or_refuse(with_part(lambda data: corrupt(data, generator)))


def replacing_data(make):
    def change(file):
        del file["block0000/data"]
        make(file["block0000"])

    return writers.gtsdf(change)


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(bytes(2**24), 1) * 17,
        lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))),
        lambda: zipped(**{str(number): "" for number in range(200)}),
        lambda: zipped(**{"xl/workbook.xml": bytes(2**25)}),
        lambda: matlab(compress=True, a=np.zeros(2**25, np.uint8)),
        lambda: b"[" * 100_000,
        lambda: ("a," * 3000 + "\n" + "1," * 3000).encode(),
        lambda: b"a\n" + b"1\n" * (limits.MAX_SAMPLES + 1),
        lambda: writers.parquet({"a": np.zeros(limits.MAX_SAMPLES + 1, np.int8)}),
        lambda: struct.pack("<hii", 3, 2000, 2**31 - 1) + bytes(100),
        lambda: replacing_data(
            lambda block: block.create_dataset("data", (10**10, 2), chunks=True, dtype="f8")
        ),
    ],
    ids=[
        "gzip",
        "layers",
        "zip",
        "xlsx",
        "mat",
        "nesting",
        "channels",
        "rows",
        "parquet",
        "outb",
        "hdf5",
    ],
)
def test_input_past_a_limit_is_refused_without_being_loaded(make):
    data = make()
    with bounded_memory(), pytest.raises(TooLargeError):
        read_file(data)


def test_hdf5_may_not_reach_other_files(tmp_path):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["data"] = np.zeros((60, 2))
    layout = h5py.VirtualLayout((60, 2), "f8")
    layout[:] = h5py.VirtualSource(other, "data", (60, 2))
    for make in (
        lambda block: block.__setitem__("data", h5py.ExternalLink(other, "data")),
        lambda block: block.create_virtual_dataset("data", layout),
        lambda block: block.create_dataset("data", (60, 2), "f8", external=[(other, 0, 960)]),
    ):
        with pytest.raises(InvalidInputError, match=r"elsewhere|another file"):
            read_file(replacing_data(make))


def test_hdf5_text_of_variable_length_is_read():
    def as_python_strings(file):
        del file["attribute_names"]
        file["attribute_names"] = ["ux_45", "ry_45"]

    assert read_file(writers.gtsdf(as_python_strings)).names[1:] == ["ux_45", "ry_45"]


def test_hdf5_that_was_never_written_is_not_read_as_zeros():
    with pytest.raises(InvalidInputError, match="not written in full"):
        read_file(replacing_data(lambda block: block.create_dataset("data", (60, 2), "f8")))


def test_a_long_fast_record_is_within_the_limits():
    time_s = np.arange(6000 * 20) / 20
    columns = {f"c{number}": np.zeros(len(time_s), np.float32) for number in range(48)}
    assert select(writers.parquet({"time": time_s, **columns}), [("c7", "g")]).duration_s == 6000
    assert select(csv_text(time_s / 10, values=[time_s] * 2)).sample_rate_hz == 200
