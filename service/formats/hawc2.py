"""HAWC2 results: a .sel header with its .dat, in text or as scaled 16-bit integers."""

import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.encoding import to_utf8
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Column, Sampling, Table, make_column
from mudline.service.runtime import limits

_SHAPE = re.compile(r"Scans.{0,100}\n *(\d{1,12}) +(\d{1,12}) +(\d{1,9}\.\d{0,9}) +(ASCII|BINARY)")
_CHANNEL_LINE = re.compile(r"^ {0,6}(\d{1,6}) {2,}\S.*", re.MULTILINE)
_NAME, _UNIT = slice(12, 43), slice(43, 54)
_MAX_HEADER_BYTES = 2**21


def read(header: bytes, data: bytes, options: ReadOptions) -> Table:
    if len(header) > _MAX_HEADER_BYTES:
        raise _damaged(".sel", "it is too long for a header")
    text = to_utf8(header, options.encoding, "a HAWC2 .sel header").decode()
    shape = _SHAPE.search(text)
    if shape is None or not int(shape[1]) * int(shape[2]) * float(shape[3]):
        raise _damaged(".sel", "it does not state the scans, channels, time and format")
    samples, channels = int(shape[1]), int(shape[2])
    limits.check_shape(channels, samples)
    listing, _, factors = text[shape.end() :].partition("Scale factors:")
    lines = list(_CHANNEL_LINE.finditer(listing))
    if [int(line[1]) for line in lines] != list(range(1, channels + 1)) or "____" not in listing:
        raise _damaged(".sel", f"it does not list channels 1 to {channels}")
    names, units = ([line[0][part].strip() for line in lines] for part in (_NAME, _UNIT))
    if shape[4] == "BINARY":
        columns = _binary_columns(data, names, units, samples, _scale_factors(factors, channels))
    else:
        columns = _text_columns(data, names, units, samples, options)
    # The time channel is scaled to 16 bits like any other, so the header is the better clock.
    sampling = Sampling(rate_hz=samples / float(shape[3]))
    timed = (make_column(c.heading, c.decode, c.unit, sampling=sampling) for c in columns)
    return Table("HAWC2", tuple(timed), options, timed_by_header=True)


def _damaged(part: str, reason: str) -> InvalidInputError:
    return InvalidInputError(f"the HAWC2 {part} file is truncated or damaged: {reason}")


def _scale_factors(text: str, channels: int) -> list[float]:
    factors = re.findall(r"(?m)^ *([-+]?\d\.\d{1,20}E[-+]\d\d) *$", text)
    if len(factors) != channels:
        raise _damaged(".sel", f"it has {len(factors)} scale factors for {channels} channels")
    return list(map(float, factors))


def _binary_columns(
    data: bytes, names: list[str], units: list[str], samples: int, factors: list[float]
) -> tuple[Column, ...]:
    expected = 2 * samples * len(names)
    if len(data) != expected:
        raise _damaged(".dat", f"it has {len(data):,} bytes where the .sel promises {expected:,}")
    packed = np.frombuffer(data, "<i2").reshape(len(names), samples)
    decoders = [partial(_scaled, row, factor) for row, factor in zip(packed, factors, strict=True)]
    return tuple(map(make_column, names, decoders, units))


def _scaled(packed: NDArray[Any], factor: float) -> FloatArray:
    return packed.astype(np.float64) * factor


def _text_columns(
    data: bytes, names: list[str], units: list[str], samples: int, options: ReadOptions
) -> tuple[Column, ...]:
    from mudline.service.formats.delimited import read_laid_out
    from mudline.service.formats.text_layout import SPACES, Layout

    text = to_utf8(data, options.encoding, "the text .dat that its HAWC2 .sel promises")
    layout = Layout(SPACES, headings=names, units=units, data_line=0, sample=[])
    columns = read_laid_out(text, layout, options, "HAWC2").columns
    rows = len(columns[0].cells) if columns else 0
    if rows != samples:
        raise _damaged(".dat", f"it has {rows:,} rows where the .sel promises {samples:,}")
    return columns
