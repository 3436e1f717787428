"""How numbers, missing values and dates look in text. The patterns suit both `re` and RE2."""

import re

MISSING = frozenset(
    {
        *("", "-", "--", "---", "\u2013", "\u2014", ".", "?", "*", "\\n"),
        *("nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind", "nat"),
        *("na", "n/a", "n.a.", "<na>", "null", "none", "nil", "missing", "no data", "bad"),
        "mm",  # The gaps of the US National Data Buoy Center.
        *("inf", "-inf", "+inf", "infinity", "-infinity", "∞", "-∞", "1.#inf", "-1.#inf"),
        *("#n/a", "#na", "#nv", "#value!", "#wert!", "#div/0!", "#num!", "#ref!", "#null!"),
    }
)
PLAIN_NUMBER = r"^[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?$"
GROUPED_BY_COMMAS = r"^[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?$"
GROUPED_BY_POINTS = r"^[-+]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?$"
ANY_NUMBER = r"^[-+\x{2212}(]?[.,]?[0-9][0-9.,' \x{a0}\x{202f}]*(?:[ed][-+\x{2212}]?[0-9]+)?[-)]?$"
TIME_OF_DAY = (
    r"^(?:(?P<days>[0-9]{1,3}) days?,? )?"
    r"(?:(?P<hour>[0-9]{1,3}):)?(?P<minute>[0-9]{1,2}):(?P<second>[0-9]{2}(?:[.,][0-9]+)?)$"
)
COMPACT_DATE = r"^((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])[t_ -]?([0-9]{2}.*)?$"
MONTHS = (
    *("jan january", "feb february", "mar march mrz", "apr april", "may mai maj mei"),
    *("jun june", "jul july", "aug august", "sep sept september", "oct october okt"),
    *("nov november", "dec december dez"),
)
_MONTH = "|".join(" ".join(MONTHS).split())
TIMESTAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<first>[0-9]{{1,4}}|{_MONTH})(?P<mark>[-/. _])[ ]?"
    rf"(?P<middle>[0-9]{{1,2}}|{_MONTH})"
    r"[-/., _]{1,2}(?P<last>[0-9]{4}|[0-9]{1,2})"
    r"(?:[-t_ ,]{1,3}(?P<hour>[0-9]{1,2})"
    r"(?:[-:._]?(?P<minute>[0-9]{2})(?:[-:._]?(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?)?)?"
    r" ?(?P<half>am|pm)? ?(?P<zone>z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<zone_hours>[0-9]{1,2})(?::?(?P<zone_minutes>[0-9]{2}))?)?$"
)

_ANY_NUMBER = re.compile(
    re.sub(r"\\x\{(\w+)\}", lambda escape: chr(int(escape[1], 16)), ANY_NUMBER)
)
_ANY_TIME = re.compile(
    "|".join(re.sub(r"\?P<\w+>", "", p) for p in (TIMESTAMP, TIME_OF_DAY, COMPACT_DATE))
)


def is_number(cell: str) -> bool:
    return bool(_ANY_NUMBER.match(cell[:80].lower()))


def is_time(cell: str) -> bool:
    return bool(_ANY_TIME.match(cell[:80].lower()))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING
