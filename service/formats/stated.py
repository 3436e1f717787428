"""A sample rate and a start that a file states beside its columns."""

import math
import re
from collections.abc import Mapping
from datetime import datetime

from mudline.models.errors import InvalidInputError
from mudline.service.formats.headings import fold
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.spellings import is_number
from mudline.service.formats.table import Sampling, held, make_column

RATE_KEYS = (
    *("sample_rate_hz", "sample_rate", "sampling_rate_hz", "sampling_rate", "samplerate"),
    *("sampling_frequency", "rate_hz", "fs"),
)
START_KEYS = ("start", "start_time", "starttime", "start_utc")
_ENTRY = re.compile(
    r'[#%/\s"]*+([A-Za-z_ ]{2,24}?)(?: ?[(\[]Hz[)\]])?"?\s*[:=,;\t][\s,;"]*(.{1,60}?)[\s,;"]*'
)
_DATE_AND_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]\d\d?:\d\d.*")


def stated_sampling(entries: Mapping[str, object], options: ReadOptions) -> Sampling:
    stated = {fold(key): value for key, value in entries.items() if value is not None}
    rate = next((stated[key] for key in RATE_KEYS if key in stated), None)
    start = next((stated[key] for key in START_KEYS if key in stated), None)
    return Sampling(
        None if rate is None else checked_rate(rate),
        None if start is None else _parse_start(start, options),
    )


def sampling_in_preamble(lines: list[str], options: ReadOptions) -> Sampling:
    """From lines such as `# start: 2026-01-01 00:00` and `Sample rate;20 Hz`."""
    entries = {}
    for line in lines:
        if entry := _ENTRY.fullmatch(line.rstrip(",; \t")[:120]):
            key, value = fold(entry[1]), entry[2]
            number = value.lower().removesuffix("hz").strip()
            if key in RATE_KEYS and is_number(number):
                entries[key] = number.replace(",", ".")
            elif key in START_KEYS and _DATE_AND_TIME.fullmatch(value):
                entries[key] = value
    return stated_sampling(entries, options)


def checked_rate(rate: object) -> float:
    try:
        rate_hz = float(str(rate))
    except ValueError:
        rate_hz = math.nan
    if not 1e-9 <= rate_hz <= 1e9:
        raise InvalidInputError(f"the sample rate must be a positive number, not {str(rate)[:40]}")
    return rate_hz


def _parse_start(start: object, options: ReadOptions) -> datetime:
    from mudline.service.formats.clock import clock_of_columns
    from mudline.service.formats.text_cells import text_cells

    column = make_column(
        "start", held(text_cells([str(start)[:80]])), locate=lambda _: "the header"
    )
    origin = clock_of_columns([column], options).origin
    if origin is None:
        raise InvalidInputError(f"the file's start, {str(start)[:40]!r}, is not a date and time")
    return origin
