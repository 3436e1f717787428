"""What the lines above a table say of its times."""

import re
from dataclasses import replace
from itertools import pairwise

from mudline.service.formats.headings import fold
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.spellings import is_missing, is_number
from mudline.service.formats.stated import (
    RATE_KEYS,
    START_KEYS,
    ZONE_KEYS,
    stamp_in_sentence,
    stated_sampling,
)
from mudline.service.formats.table import Sampling
from mudline.service.formats.zones import zone_in_text

_ENTRY = re.compile(
    r'[#%/\s"]*+([A-Za-z_ ]{2,24}?)(?: ?[(\[]Hz[)\]])?"?\s*[:=,;\t][\s,;"]*(.{1,90}?)[\s,;"]*'
)
_DATE_AND_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]\d\d?:\d\d.*")
_ZONE_WITHIN_A_LINE = re.compile(r"time[ _]?zone\s*[:=]\s*([^,;|\t\"]+)", re.IGNORECASE)
_SENTENCE_ON_TIMES = re.compile(
    r"\b(?:times|time ?stamps?|dates|time(?= is| in| zone)|time (?:base|reference|standard))\b"
    r"\D{0,40}?(?:\b(?:in|are|is)\b|[:=])(.{2,60})",
    re.IGNORECASE,
)
_CELL_MARK = re.compile(r'"?\s*[,;\t]\s*"?')
_LONGEST_LINE = 400


def sampling_in_preamble(
    lines: list[str], options: ReadOptions, zone: str | None = None
) -> Sampling:
    """From lines such as `# start: 2026-01-01 00:00`, `Sample rate;20 Hz` and `Time zone: UTC`.

    `zone` holds unless the lines state one.
    """
    lines = [line[:_LONGEST_LINE].replace("\xa0", " ").rstrip(",; \t") for line in lines]
    entries = {}
    for line in lines:
        if found := _ZONE_WITHIN_A_LINE.search(line):
            zone = found[1].strip()
        elif (sentence := _SENTENCE_ON_TIMES.search(line)) and not re.search(r"\d:\d\d:", line):
            zone = zone_in_text(sentence[1]) or zone
        if entry := _ENTRY.fullmatch(line[:120]):
            key, value = fold(entry[1]), entry[2]
            number = value.lower().removesuffix("hz").strip()
            if key in RATE_KEYS and is_number(number):
                entries[key] = number.replace(",", ".")
            elif key in ZONE_KEYS or (key in START_KEYS and _DATE_AND_TIME.fullmatch(value)):
                entries[key] = value
    entries |= _zone_in_a_table_of_its_own(lines)
    stated = {key: value for key, value in entries.items() if not is_missing(value)}
    if zone and not is_missing(zone) and not stated.keys() & set(ZONE_KEYS):
        stated["time_zone"] = zone
    stamp = next(filter(None, map(stamp_in_sentence, lines)), None)
    return replace(stated_sampling(stated, options), stamp=stamp)


def _zone_in_a_table_of_its_own(lines: list[str]) -> dict[str, str]:
    """Weather services describe the site in a row of names and a row of values."""
    for upper, lower in pairwise(lines):
        names, values = (_CELL_MARK.split(line.strip('"# ')) for line in (upper, lower))
        if len(names) == len(values) > 2:
            pairs = zip(map(fold, names), values, strict=True)
            if found := {name: value for name, value in pairs if name in ZONE_KEYS}:
                return found
    return {}
