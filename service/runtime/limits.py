"""The stated limits on files. Each is far above real use; docs/records.md lists them."""

from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.memory_gate import LARGE_BYTES, expect_memory

MAX_BODY_BYTES = 256 * 2**20
"""A file as sent, and again after decompression."""

MAX_DOCUMENT_BYTES = 4 * 2**20
"""A JSON or YAML definition."""

MAX_DOCUMENT_NODES = 200_000
"""Values in a definition, with every YAML alias expanded."""

MAX_NESTING = 32
MAX_CHANNELS = 2_000

MAX_SAMPLES = 5_000_000
"""Rows in a file, and samples per channel once gaps are filled."""

MAX_VALUES = 50_000_000
"""Channels times samples: 400 MB once decoded."""

MAX_JSON_VALUES = 20_000_000
"""Lower than MAX_VALUES, because a parsed JSON number takes four times the memory."""

MAX_SCADA_ROWS = 1_000_000

MAX_LISTED_RECORDS = 60_000
"""In one CSV: a little over a year."""

MAX_WORKBOOK_CELLS = 3_000_000
MAX_WORKBOOK_TEXT_BYTES = 16 * 2**20

MAX_INFLATION = 200
"""How many times its packed size a large file may unpack to. Measurements reach about 20."""


def check_size(size_bytes: int, what: str = "the file") -> None:
    if size_bytes > MAX_BODY_BYTES:
        raise TooLargeError(f"{what} is larger than the limit of {MAX_BODY_BYTES // 2**20} MiB")
    expect_memory(size_bytes)


def check_inflation(packed_bytes: int, unpacked_bytes: int) -> None:
    """Call while measuring a compressed file, before any of it is kept."""
    if unpacked_bytes > MAX_BODY_BYTES:
        check_size(unpacked_bytes, "the file, once decompressed,")
    if unpacked_bytes > max(LARGE_BYTES, MAX_INFLATION * packed_bytes):
        raise TooLargeError(
            f"the file unpacks to more than {MAX_INFLATION} times its size, which measurements "
            "do not; if it really holds data, send it uncompressed"
        )


def check_shape(channels: int, samples: int) -> None:
    """Call with what a header promises, before anything is allocated."""
    for count, limit, what in (
        (channels, MAX_CHANNELS, "channels"),
        (samples, MAX_SAMPLES, "samples per channel"),
        (channels * samples, MAX_VALUES, "values (channels times samples)"),
    ):
        if count > limit:
            raise TooLargeError(f"the file has {count:,} {what}; the limit is {limit:,}")
    expect_memory(8 * channels * samples)
