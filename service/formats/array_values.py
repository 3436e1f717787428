"""What an array's stored values mean, by the attributes of the CF conventions."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.units import find_unit
from mudline.service.formats.encoding import decode_unmarked
from mudline.service.formats.headings import fold
from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Cells

_SINCE = re.compile(
    r"(?P<step>[a-z]+) since (?P<year>\d{1,4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:[t ]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r" ?(?:z|utc|gmt)? ?(?:(?P<sign>[-+])?(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?"
)
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_FIRST_GREGORIAN_YEAR = 1583
_FARTHEST_S = 1e11
# What NetCDF leaves where nothing was written. That of floats counts as an overflow anyway.
_UNWRITTEN = {"i2": -32767, "i4": -2147483647}
_OTHER_SCALES = ("scale", "gain", "slope", "factor", "scaling", "conversion", "offset")


def as_texts(value: Any) -> list[str]:
    """An array of texts, or one text with commas, as a list; empty for anything else."""
    array = np.asarray(value)
    if array.dtype.kind not in "OSU":
        return []
    texts = [_text(each) for each in array.ravel()]
    return [part.strip() for part in texts[0].split(",")] if len(texts) == 1 else texts


def as_scalar(value: Any) -> str | float | None:
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "fiuOSU":
        return None
    return float(array.item()) if array.dtype.kind in "fiu" else _text(array.item())


def _text(value: object) -> str:
    text = decode_unmarked(bytes(value)) if isinstance(value, bytes) else str(value)
    return text.encode(errors="replace").decode().strip(" \0")


def time_origin(unit: str | None) -> re.Match[str] | None:
    """Matches units such as `hours since 1900-01-01`."""
    return _SINCE.fullmatch((unit or "").lower().strip())


def as_cells(
    name: str,
    stored: NDArray[Any],
    attributes: Mapping[str, Any],
    unit: str | None,
    options: ReadOptions,
) -> Cells:
    if stored.dtype.kind in "OSU":
        from mudline.service.formats.text_cells import text_cells

        return text_cells([_text(each) for each in stored], options.decimal)
    if stored.dtype.kind not in "fiub":
        raise InvalidInputError(f"{name!r} holds neither real numbers nor text")
    with reading("array"), np.errstate(all="ignore"):
        values = _unpacked(name, stored, attributes)
    if origin := time_origin(unit):
        return _dates(name, values, origin, as_scalar(attributes.get("calendar", "standard")))
    if " since " in (unit or ""):
        raise InvalidInputError(f"{name!r} has a unit of time that is not understood: {unit!r}")
    return values


def _unpacked(name: str, stored: NDArray[Any], attributes: Mapping[str, Any]) -> FloatArray:
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    unwritten: Any = (
        _UNWRITTEN.get(stored.dtype.str[1:], []) if "scale_factor" in attributes else []
    )
    missing = np.zeros(len(stored), np.bool_)
    for codes in (attributes.get("_FillValue", unwritten), attributes.get("missing_value", [])):
        if np.asarray(codes).dtype.kind in "fiu":
            missing |= np.isin(stored, np.asarray(codes).astype(stored.dtype))
    if stored.dtype.kind in "iu":
        for key, value in attributes.items():
            if fold(key) in _OTHER_SCALES and as_scalar(value) != (fold(key) != "offset"):
                raise InvalidInputError(
                    f"{name!r} holds whole numbers with the attribute {key!r}, which Mudline does "
                    "not apply; write scaled values, or use scale_factor and add_offset"
                )
        if as_scalar(attributes.get("_Unsigned", "")) == "true":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
    values = stored.astype(np.float64) * np.asarray(scale).item() + np.asarray(offset).item()
    return np.where(missing, np.nan, values)


def _dates(name: str, steps: FloatArray, origin: re.Match[str], calendar: object) -> NDArray[Any]:
    step = find_unit(origin["step"].replace("nano", "n"))
    calendar = str(calendar).lower()
    is_julian = int(origin["year"]) < _FIRST_GREGORIAN_YEAR and calendar != "proleptic_gregorian"
    if step is None or step.dimension != "time" or calendar not in _REAL_CALENDARS or is_julian:
        raise InvalidInputError(
            f"{name!r} counts {origin[0]!r} in the {calendar[:40]} calendar, which is not read; "
            "write it as hours or seconds since a modern date"
        )

    def part(group: str) -> float:
        return float(origin[group] or 0)

    ahead_s = (3600 * part("zone_hours") + 60 * part("zone_minutes")) * (
        -1 if origin["sign"] == "-" else 1
    )
    seconds = steps * step.si_factor
    seconds += 3600 * part("hour") + 60 * part("minute") + part("second") - ahead_s
    known = abs(seconds) < _FARTHEST_S
    with reading("array"):
        day = np.datetime64(f"{origin['year']:0>4}-{origin['month']:0>2}-{origin['day']:0>2}", "us")
    dates = day + np.rint(np.where(known, seconds, 0) * 1e6).astype("m8[us]")
    return np.where(known, dates, np.datetime64("NaT", "us"))
