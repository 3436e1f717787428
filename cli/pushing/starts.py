"""When a record's file starts."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from mudline.models.errors import InvalidInputError
from mudline.service.formats import ReadOptions, read_file, summarise

_TIME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_./]?([01]\d)[-_./]?([0-3]\d)([-_T /]?)([0-2]\d)[-_.:h]?([0-5]\d)"
    r"(?:[-_.:m]?([0-5]\d)(?:\.\d+)?)?(?!\d)",
    re.IGNORECASE,
)
_UTC = re.compile(r"Z|_?UTC", re.IGNORECASE)
# A minus may also lead to the record's end or its number, so it counts only in these forms.
_AFTER_UTC = re.compile(r"_?UTC([-+])([01]?\d)(?::?(00|30|45))?(?!\d)", re.IGNORECASE)
_EAST = re.compile(r"(\+)([01]\d):?([0-5]\d)(?!\d)")
_ISO_WEST = re.compile(r"(-)(0[1-9]|1[0-2]):?(00|30)(?![-_.:]?\d)")


def start_in_name(relative: Path) -> str | None:
    """As ISO 8601. Without a zone in the name, the service takes the turbine's."""
    match = _TIME.search(relative.name) or _TIME.search(relative.as_posix())
    if match is None:
        return None
    year, month, day, separator, hour, minute, second = match.groups("")
    zone = _zone(match.string[match.end() :], is_iso=separator == "T" and second != "")
    with suppress(ValueError):
        text = f"{year}-{month}-{day}T{hour}:{minute}:{second or '00'}{zone}"
        return datetime.fromisoformat(text).isoformat()
    return None


def _zone(after_time: str, is_iso: bool) -> str:
    offset = _AFTER_UTC.match(after_time) or _EAST.match(after_time)
    if offset is None and is_iso:
        offset = _ISO_WEST.match(after_time)
    if offset:
        sign, hours, minutes = offset.groups("00")
        return f"{sign}{hours:0>2}:{minutes}"
    return "Z" if _UTC.match(after_time) else ""


def states_its_start(payload: bytes, options: ReadOptions) -> bool:
    """False too for a file that cannot be read here: the service will say what is wrong."""
    with suppress(InvalidInputError):
        return summarise(read_file(payload, options)).start is not None
    return False
