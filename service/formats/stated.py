"""A sample rate, a start and a time zone that a file states beside its columns."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

from mudline.models.errors import InvalidInputError
from mudline.service.formats.headings import fold
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.spellings import is_time
from mudline.service.formats.table import Sampling, Stamp, held, make_column

RATE_KEYS = (
    *("sample_rate_hz", "sample_rate", "sampling_rate_hz", "sampling_rate", "samplerate"),
    *("sampling_frequency", "rate_hz", "fs"),
)
START_KEYS = ("start", "start_time", "starttime", "start_utc")
# An offset comes first: Open-Meteo names a zone too, but keeps one offset through the year.
ZONE_KEYS = (
    *("utc_offset_seconds", "utc_offset_minutes", "utc_offset", "utc_offset_hours", "gmt_offset"),
    *("time_zone", "timezone", "time_zone_offset", "tz", "zeitzone"),
)
_STEP_KEYS = ("dt", "time_step", "sample_interval", "sampling_interval")
_OFFSETS_IN_AN_HOUR = {"utc_offset_seconds": 3600, "utc_offset_minutes": 60}
_PLACE = r"(?P<place>end|start|beginning|begin|middle|mid|cent(?:re|er))"
_INTERVAL = r"(?:time ?step|interval|period|averag)"
_STAMP_PHRASES = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?:stamps?|times?)\b\D{{0,40}}?\b{_PLACE} of .{{0,30}}{_INTERVAL}",
        rf"time ?stamps?(?: convention| position| alignment)? ?[:=] ?(?:{_INTERVAL} )?{_PLACE}\b",
        rf"(?:interval|period|hour)[- ]{_PLACE}ing\b(?! ?[:=]? ?\d)",
    )
)
_STAMPS: dict[str, Stamp] = {"e": "end", "s": "start", "b": "start", "m": "middle", "c": "middle"}


def stated_sampling(entries: Mapping[str, object], options: ReadOptions) -> Sampling:
    stated = {fold(key): value for key, value in entries.items() if value is not None}
    rate = next((stated[key] for key in RATE_KEYS if key in stated), None)
    start = next((stated[key] for key in START_KEYS if key in stated), None)
    zone = next((_zone(key, stated[key]) for key in ZONE_KEYS if key in stated), None)
    return Sampling(
        None if rate is None else checked_rate(rate),
        None if start is None else _parse_start(start, options, zone),
        zone=zone,
    )


def sampling_in_attributes(entries: Mapping[str, object], options: ReadOptions) -> Sampling:
    """Among arrays, a `start` of 0 is no date, and the rate may be stated as a step."""
    usable = {
        fold(key): value
        for key, value in entries.items()
        if fold(key) not in START_KEYS or is_time(str(value)) or _is_epoch(value)
    }
    step_s = next((usable[key] for key in _STEP_KEYS if key in usable), None)
    if isinstance(step_s, float) and step_s > 0 and not usable.keys() & set(RATE_KEYS):
        usable["fs"] = 1 / step_s
    return stated_sampling(usable, options)


def _is_epoch(value: object) -> bool:
    return isinstance(value, float) and 1e9 < value < 3e9


def start_at_rate(start: str, step_s: str | None, options: ReadOptions) -> Sampling:
    """From a logger's header, in which a clock that was never set shows no real date."""
    is_dated = is_time(start) and ":" in start and not start.startswith("1904")
    rate_hz = 1 / checked_rate(step_s) if step_s else None
    return stated_sampling({"start": start if is_dated else None, "fs": rate_hz}, options)


def stamp_in_sentence(text: str) -> Stamp | None:
    words = text.lower().replace("_", " ")
    found = next(filter(None, (phrase.search(words) for phrase in _STAMP_PHRASES)), None)
    return _STAMPS[found["place"][0]] if found else None


def stamp_in_heading(heading: str) -> Stamp | None:
    """From a time column's heading, such as `Interval end` or `EndTime`."""
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    found = re.search(rf"(?<![a-z]){_PLACE}(?:ing)?(?![a-z])", words)
    return _STAMPS[found["place"][0]] if found else None


def _zone(key: str, value: object) -> str | None:
    text = str(value).strip()[:100]
    with suppress(ValueError):
        if key in _OFFSETS_IN_AN_HOUR:
            return f"{float(text) / _OFFSETS_IN_AN_HOUR[key]:+g}"
    return text or None


def checked_rate(rate: object) -> float:
    try:
        rate_hz = float(str(rate))
    except ValueError:
        rate_hz = math.nan
    if not 1e-9 <= rate_hz <= 1e9:
        raise InvalidInputError(f"the sample rate must be a positive number, not {str(rate)[:40]}")
    return rate_hz


def _parse_start(start: object, options: ReadOptions, zone: str | None) -> datetime:
    from mudline.service.formats.clock import clock_of_columns
    from mudline.service.formats.text_cells import text_cells

    cells = held(text_cells([str(start)[:80]]))
    column = make_column(
        "start", cells, locate=lambda _: "the header", sampling=Sampling(zone=zone)
    )
    origin = clock_of_columns([column], options).origin
    if origin is None:
        raise InvalidInputError(f"the file's start, {str(start)[:40]!r}, is not a date and time")
    return origin
