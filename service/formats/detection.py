"""Telling a file's format from its content. Each reader is imported only when it is needed."""

import re
from collections.abc import Callable
from importlib import import_module

from mudline.models.errors import InvalidInputError
from mudline.service.formats.archives import ZIP, is_hawc2_header, unpack
from mudline.service.formats.encoding import to_utf8
from mudline.service.formats.other_formats import refuse_by_start
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table

_BINARY_FORMATS = {
    "parquet": re.compile(rb"PAR1"),
    "tdms": re.compile(rb"TDS[mh]"),
    # A block of the writer's own, such as MATLAB's, may come first.
    "hdf5": re.compile(rb"(?s)(?:|.{512}|.{1024}|.{2048})\x89HDF"),
    "matlab": re.compile(rb"(?s)MATLAB.{118}(?:\0\x01IM|\x01\0MI)"),
    "netcdf": re.compile(rb"CDF[\x01\x02]"),
    "openfast_binary": re.compile(rb"[\x01-\x04]\x00"),
}
_TEXT_FORMATS = {
    "json_record": re.compile(rb'\s*+(?://.*+\s*+)?(?:\{|\[\s*+[\[{\]0-9"-])'),
    "toa5": re.compile(rb'"?TOA5\b'),
    "labview": re.compile(rb"LabVIEW Measurement"),
    "catman": re.compile(rb"HBM_CATMAN_DATAFILE"),
    "delimited": re.compile(rb""),
}
_KNOWN_FORMATS = (
    "in a format that Mudline reads: delimited text, TOA5, LabVIEW, catman, JSON, Excel (.xlsx), "
    "Parquet, TDMS, MATLAB, NetCDF, HDF5, OpenFAST, or HAWC2 (send the .dat together with its .sel)"
)


def read_file(
    data: bytes,
    options: ReadOptions | None = None,
    read_text: Callable[[bytes, ReadOptions], Table] | None = None,
) -> Table:
    """`read_text` takes the place of the usual reader of delimited text and of sheets."""
    options = options or ReadOptions()
    data, *companions = unpack(data)
    if is_hawc2_header(data):
        if not companions:
            raise InvalidInputError("this is a HAWC2 .sel file; send it together with its .dat")
        from mudline.service.formats import hawc2

        return hawc2.read(data, companions[0], options)
    if data.startswith(ZIP):
        from mudline.service.formats import delimited, workbook

        return workbook.read(data, options, read_text or delimited.read)
    refuse_by_start(data)
    module = _first_match(_BINARY_FORMATS, data)
    if module is None:
        data = to_utf8(data, options.encoding, _KNOWN_FORMATS)
        module = _first_match(_TEXT_FORMATS, data)
    if module == "delimited" and read_text:
        return read_text(data, options)
    table: Table = import_module(f"{__package__}.{module}").read(data, options)
    if not table.columns:
        raise InvalidInputError(f"the {table.format} file holds no channels")
    return table


def _first_match(formats: dict[str, re.Pattern[bytes]], data: bytes) -> str | None:
    return next((module for module, pattern in formats.items() if pattern.match(data)), None)
