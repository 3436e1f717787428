"""Units as people spell them, and their factors to SI."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from mudline.models.errors import InvalidInputError

GRAVITY_M_S2 = 9.80665
SEA_WATER_DENSITY_KG_M3 = 1027.0


class Unit(NamedTuple):
    """Two spellings of one unit compare equal."""

    dimension: str
    si_factor: float


# Spellings are in the form that `_canonical` gives. Letter case is ignored, because spreadsheets
# and loggers change it; nothing here is measured in millinewtons or megametres.
_SPELLINGS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "ft": 0.3048, "in": 0.0254},
    "angle": {
        "rad": 1,
        "mrad mm/m": 1e-3,
        "urad": 1e-6,
        "deg degt degn degtrue": math.pi / 180,
        "mdeg": math.pi / 180e3,
        "arcmin": math.pi / 180 / 60,
        "arcsec": math.pi / 180 / 3600,
    },
    "acceleration": {
        "m/s2": 1,
        "cm/s2 gal": 1e-2,
        "mm/s2": 1e-3,
        "um/s2": 1e-6,
        "ft/s2": 0.3048,
        "g gn": GRAVITY_M_S2,
        "mg": GRAVITY_M_S2 * 1e-3,
        "ug": GRAVITY_M_S2 * 1e-6,
    },
    "strain": {
        "strain m/m mm/mm in/in 1 - ε eps": 1,
        "mstrain mε": 1e-3,
        "ustrain ustr um/m uin/in uε ue ueps ust ppm": 1e-6,
    },
    "speed": {
        "m/s mps": 1,
        "mm/s": 1e-3,
        "km/h kph kmh": 1 / 3.6,
        "knot knots kt kts": 1852 / 3600,
        "mph": 0.44704,
        "ft/s": 0.3048,
    },
    "time": {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h hr": 3600, "d": 86400},
    "force": {"n": 1, "kn": 1e3, "mn": 1e6},
    "moment": {"nm": 1, "knm": 1e3, "mnm": 1e6},
    "stress": {"pa": 1, "hpa": 1e2, "kpa": 1e3, "mpa n/mm2": 1e6, "gpa": 1e9},
    "power": {"w": 1, "kw": 1e3, "mw": 1e6},
    "angular speed": {"rad/s": 1, "deg/s": math.pi / 180, "rpm": math.pi / 30},
    "voltage": {"v": 1, "mv": 1e-3, "uv": 1e-6},
    "bridge output": {"v/v": 1, "mv/v": 1e-3},
    "current": {"ma": 1e-3},
    "raw counts": {"counts count lsb": 1},
    "temperature": {"degc": 1},
}
_UNITS = {
    spelling: Unit(dimension, float(factor))
    for dimension, groups in _SPELLINGS.items()
    for spellings, factor in groups.items()
    for spelling in spellings.split()
}
_REWRITES = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\s+per\s+|_per_|\\", "/"),
        (r"^microns?$", "um"),
        (r"micro-?|μ", "u"),
        (r"milli-?", "m"),
        (r"centi", "c"),
        (r"kilo", "k"),
        (r"mega", "m"),
        (r"met(?:er|re)s?", "m"),
        (r"sec(?:ond)?s?$|sec(?:ond)?s?(?=[\s^*2/])", "s"),
        (r"^arc\s?s$", "arcsec"),
        (r"minutes?", "min"),
        (r"hours?", "h"),
        (r"days?", "d"),
        (r"degrees?|degs|^grad$", "deg"),
        (r"radians?", "rad"),
        (r"strains", "strain"),
        (r"watts?", "w"),
        (r"volts?", "v"),
        (r"feet|foot", "ft"),
        (r"inch(?:es)?", "in"),
        (r"\s*squared", "2"),
        (r"[\s^*·⋅._'{}]", ""),
        (r"s-1$", "/s"),
        (r"s-2$|/s/s$", "/s2"),
        (r"n-m$", "nm"),
        (r"^gs$", "g"),
    )
)


def _canonical(spelling: str) -> str:
    text = re.sub("[°º˚]", "deg", spelling.replace("Â", "").replace("\u2212", "-"))
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-").strip(" \t()[]")
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text


@lru_cache(maxsize=1024)
def find_unit(spelling: str) -> Unit | None:
    return _UNITS.get(_canonical(spelling[:64]))


def _known_unit(spelling: str) -> Unit:
    unit = find_unit(spelling)
    if unit is None:
        raise InvalidInputError(
            f"unknown unit {spelling!r}; sensors use m, mm, um, rad, mrad, urad, deg, m/s2, g, mg, "
            "strain, microstrain, Nm, kNm or MNm"
        )
    return unit


def si_factor(unit: str) -> float:
    """What a value in `unit` is multiplied by to give SI."""
    return _known_unit(unit).si_factor


def dimension_of(unit: str) -> str:
    return _known_unit(unit).dimension
