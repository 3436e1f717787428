"""The time zone that a file states in a heading or above its table."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from mudline.models.arrays import IntArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.wall_clock import DAY_S, EPOCH, MICROSECONDS

_FIXED_HOURS = {
    **dict.fromkeys(("z", "ut", "zulu"), 0),
    **{"bst": 1, "west": 1, "cest": 2, "mesz": 2, "eest": 3, "jst": 9, "kst": 9},
    **{"edt": -4, "pdt": -7},
}
# Some mean winter time all year by these, and others the clocks that change with the season.
_SEASONAL = {
    "wet": (0, "Europe/Lisbon"),
    "cet": (1, "Europe/Berlin"),
    "mez": (1, "Europe/Berlin"),
    "eet": (2, "Europe/Helsinki"),
    "est": (-5, "America/New_York"),
    "pst": (-8, "America/Los_Angeles"),
}
_BOTH_SEASONS = re.compile(r"(wet|cet|mez|eet|est|pst) ?/ ?(?:west|cest|mesz|eest|edt|pdt)")
_LOCAL = re.compile(r"(?:local|site|lt)(?:[ _]time)?")
_OFFSET = re.compile(
    r"(?:utc|gmt)?[ _]*(?:(?P<sign>[-+]|plus|minus)?[ _]*(?P<hours>\d\d?(?:\.\d+)?)"
    r"(?::?(?P<minutes>[0-5]\d))?(?::00)? ?(?:h|hrs?|hours?)?)?"
)
_REMARK = re.compile(r" ?[(,] ?(?:no dst|no daylight|fixed|coordinated universal).*")
_LARGEST_OFFSET = timedelta(hours=14)

_WORDS = "|".join([*_SEASONAL, *(word for word in _FIXED_HOURS if len(word) > 2)])
_ZONE_IN_TEXT = re.compile(
    r"(?<![a-z])(?:"
    r"(?:africa|america|asia|atlantic|australia|europe|pacific|etc|us)/[a-z_/]+(?:[-+]\d\d?)?"
    r"|(?:utc|gmt)(?:[ _]*(?:[-+]|plus|minus)[ _]*\d[\d:.]*)?"
    rf"|(?:{_WORDS})(?: ?/ ?(?:{_WORDS}))?"
    r")(?![a-z])|(?<=[ (\[])[-+]\d\d:?\d\d(?!\d)",
    re.IGNORECASE,
)
# Looks like a zone that is not in the lists above, as in "Time (IST)".
_OTHER_ZONE = re.compile(
    r"(?<=[(\[])(?!TEXT|INT)[A-Z]{2,3}T(?=[)\]])|(?<![A-Za-z])(?:A?[A-Z]|NZ)[SD]T\b(?<!DST)"
    r"|(?i:[a-z. ]+ (?:standard|summer|daylight|european) time)"
)


def zone_in_text(text: str) -> str | None:
    """The words of a heading or a sentence that name a zone, whether it is understood or not."""
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    found = _ZONE_IN_TEXT.search(text) or _OTHER_ZONE.search(text)
    return found[0].strip(" .:") if found else None


def zone_of_times(stated: str | None, wall_us: IntArray, options: ReadOptions) -> tzinfo:
    """The stated zone. The options' zone stands in for none, and settles one that is unclear."""
    configured = ZoneInfo(options.time_zone)
    if stated is None or _LOCAL.fullmatch(stated.lower()):
        return configured
    meanings = _meanings(stated)
    if len(meanings) == 1:
        return meanings[0]
    problem = "which Mudline does not know"
    if meanings:
        days = np.unique(wall_us // (DAY_S * MICROSECONDS)) * (DAY_S * MICROSECONDS)
        moments = [_moment(us) for us in (wall_us.min(), wall_us.max(), *days[1:])]
        winter, seasonal, own = ([z.utcoffset(m) for m in moments] for z in (*meanings, configured))
        if winter == seasonal:
            return meanings[0]
        if own in (winter, seasonal):
            return configured
        problem = "which may or may not include daylight saving"
    if "time_zone" in options.model_fields_set:
        return configured
    raise InvalidInputError(
        f"the file states the time zone {stated[:60]!r}, {problem}; set the option time_zone to a "
        "name such as Europe/Berlin, or Etc/GMT-1 for one hour ahead of UTC all year"
    )


def _moment(wall_us: int) -> datetime:
    within_us = min(max(int(wall_us), 0), 250 * 365 * DAY_S * MICROSECONDS)
    return (EPOCH + timedelta(microseconds=within_us)).replace(tzinfo=None)


def _meanings(stated: str) -> list[tzinfo]:
    text = _REMARK.sub("", stated.lower().replace("\u2212", "-")).strip()
    if text in _FIXED_HOURS:
        return [timezone(timedelta(hours=_FIXED_HOURS[text]))]
    if text in _SEASONAL:
        hours, place = _SEASONAL[text]
        return [timezone(timedelta(hours=hours)), ZoneInfo(place)]
    if both := _BOTH_SEASONS.fullmatch(text):
        return [ZoneInfo(_SEASONAL[both[1]][1])]
    if written := _OFFSET.fullmatch(text):
        hours_ahead = float(written["hours"] or 0) + int(written["minutes"] or 0) / 60
        offset = timedelta(hours=-hours_ahead if written["sign"] in ("-", "minus") else hours_ahead)
        # 5.30 is no decimal number of hours.
        is_real = abs(offset) <= _LARGEST_OFFSET and not offset % timedelta(minutes=15)
        return [timezone(offset)] if is_real else []
    with suppress(KeyError):
        return [ZoneInfo(_places()[text.split()[0]])]
    return []


@cache
def _places() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if "/" in name}
