"""Formats that Mudline knows by sight but does not read, so that a refusal can name them."""

import re
from collections.abc import Collection

from mudline.models.errors import InvalidInputError

_SAVE = "save it as .xlsx or CSV"
_EXPORT = "export the channels as CSV or Parquet"
_REPACK = "unpack it, or use gzip or zip"
_SEND_DATA = "send the data file itself"
_SNIFFED_BYTES = 2048

_BY_START = (
    (rb"\xd0\xcf\x11\xe0", "an old (.xls) or password-protected Excel workbook", _SAVE),
    (rb"(?s)<\?xml.*office:spreadsheet", "an Excel 2003 XML workbook", _SAVE),
    (rb"(?sm)(?=.*^NDIMENS\s)(?=.*^(?:FILE|VARIAB)\s)", "the header of a Bladed result", _EXPORT),
    (rb'"TOB[123]"', "Campbell binary (TOB)", "convert it to TOA5"),
    (rb"(?:MDF {5}|UnFinMF )\d", "ASAM MDF", _EXPORT),
    (rb"MULTI_STREAM_FILE", "a Dewesoft recording", _EXPORT),
    (rb"\|CF,\d", "imc FAMOS", _EXPORT),
    (rb" {4}-1 *\r?\n +\d+b?\s", "a Universal File (UFF)", _EXPORT),
    (rb"\d{6}[DRQM][ \0][ -~]{12}[\x07\x08]", "miniSEED", _EXPORT),
    (rb"(?s)RIFF....WAVE", "a WAV recording", _EXPORT),
    (rb"(?s)GRIB...[\x01\x02]", "GRIB", "download or convert it as NetCDF"),
    (rb"CDF\x05", "NetCDF with 64-bit data (CDF-5)", "convert it to NetCDF-4"),
    (rb"\x0e\x03\x13\x01", "HDF4", "convert it to HDF5"),
    (rb"(?s)[\0\x01\n]\0\0\0.{8}\0{4}.\0\0\0[A-Za-z]", "MATLAB version 4", "save it with -v7"),
    (rb"ARROW1\0|FEA1", "Arrow (Feather)", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _REPACK),
    (rb"Rar!\x1a", "a RAR archive", _REPACK),
    (rb"BZh\d1AY", "compressed with bzip2", _REPACK),
    (rb"\xfd7zXZ", "compressed with xz", _REPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _REPACK),
    (rb"(?s).{257}ustar[\0 ][0 ][0\0]", "a tar archive", _REPACK),
    (rb"%PDF-\d", "a PDF document", _SEND_DATA),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", _SEND_DATA),
    (rb"(?i)\s*<(?:!doctype html|html)", "a web page (HTML)", _SEND_DATA),
    (rb"(?:\xef\xbb\xbf)?<\?xml", "XML", _EXPORT),
    (rb"version https://git-lfs", "a Git LFS pointer", _SEND_DATA),
)
_BY_MEMBER = (
    (r"content\.xml", "an OpenDocument file (.ods)", _SAVE),
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _SAVE),
    (r"Index/Document\.iwa", "an Apple Numbers workbook", _SAVE),
    (r"word/document\.xml", "a Word document", _SEND_DATA),
    (r".*\.npy", "a NumPy archive (.npz)", _EXPORT),
)


def refuse_by_start(data: bytes) -> None:
    head = data[:_SNIFFED_BYTES]
    for pattern, what, remedy in _BY_START:
        if re.match(pattern, head):
            raise _refusal(what, remedy)


def refuse_by_members(names: Collection[str]) -> None:
    """For the formats that are zip archives inside."""
    for pattern, what, remedy in _BY_MEMBER:
        if any(re.fullmatch(pattern, name) for name in names):
            raise _refusal(what, remedy)


def _refusal(what: str, remedy: str) -> InvalidInputError:
    return InvalidInputError(f"the file is {what}, which Mudline does not read; {remedy}")
