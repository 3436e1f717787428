"""The quantities that a SCADA table may hold: their usual names, units and possible values."""

import re
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats import Column
from mudline.service.formats.conversion import conversion_factor, unit_in_name
from mudline.service.formats.headings import fold, is_stated


class Quantity(NamedTuple):
    """`usual_names` matches a name in lower case, without spaces or punctuation.

    A table is not refused over a column that was only guessed to hold a `secondary` quantity.
    """

    field: str
    unit: str
    lowest: float
    highest: float
    usual_names: str
    secondary: bool = False


_WIND = "windspeed|wind|ws|wspd"
_DEVIATION = "sd|std|stdev|stddev|sigma|standarddeviation"
# The ranges also catch the 99 and 999 that stand for a missing value.
QUANTITIES = {
    "wind_speed": Quantity("wind_speed_m_s", "m/s", 0, 80, f"windspeedms|{_WIND}"),
    "yaw": Quantity(
        "yaw_deg",
        "deg",
        -900,
        900,
        "(yaw|yawangle|yawposition|nacelle(position|direction|heading))(deg)?",
    ),
    "hs": Quantity("hs_m", "m", 0, 30, "hs(m)?|hm0|wvht|significantwaveheight"),
    "tp": Quantity("tp_s", "s", 1, 30, "tp(s)?|dpd|peak(wave)?period"),
    "power": Quantity("power_kw", "kW", -1e5, 1e8, "(active)?power(kw|mw|w)?|kw"),
    "water_level": Quantity(
        "water_level_m",
        "m",
        -15,
        15,
        "((water|sea|tide|tidal)(level|height|elevation)|tide)(msl)?(m|cm|mm|ft)?",
        secondary=True,
    ),
    "temperature": Quantity(
        "temperature_c",
        "°C",
        -60,
        70,
        "(ambient|amb|air|outdoor|outside|external)?temp(erature)?(deg)?[ckf]?|atmp",
        secondary=True,
    ),
    "wind_std": Quantity(
        "wind_std_m_s",
        "m/s",
        0,
        20,
        f"(({_WIND})({_DEVIATION})|({_DEVIATION})({_WIND}))(ms)?",
        secondary=True,
    ),
    # A rotor that idles in a calm rocks backwards a little.
    "rotor_speed": Quantity(
        "rotor_speed_rpm", "rpm", -5, 60, "rot(or)?(speed(rpm|rads)?|rpm)", secondary=True
    ),
    "pitch": Quantity(
        "pitch_deg",
        "deg",
        -20,
        120,
        "(blade|bld|collective)?pitch(angle|position)?(deg|rad)?",
        secondary=True,
    ),
    "wave_direction": Quantity(
        "wave_direction_deg", "deg", -360, 720, "wavedir(ection)?(deg|rad)?|mwd", secondary=True
    ),
}
FIELDS = (*(quantity.field for quantity in QUANTITIES.values()), "state")

# These codes lie within the range, and would pass for an idling turbine's consumption.
_NO_POWER_READING = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -32767, -32768, -99999)
_TEMPERATURE_SCALE = re.compile(r"(?:degrees?|deg|grad)?(c|celsius|k|kelvin|f|fahrenheit)")
# What a thermometer of each scale shows at 0 °C, and the size of its degree in kelvins.
_TEMPERATURE_SCALES = {"c": (0, 1), "k": (273.15, 1), "f": (32, 5 / 9)}


def values_of(column: Column, quantity: Quantity, ignore_units: bool) -> FloatArray:
    """The column's numbers in the quantity's unit."""
    values = column.numbers()
    if quantity.field == "power_kw":
        values = np.where(np.isin(values.round(2), _NO_POWER_READING), np.nan, values)
    if ignore_units:
        return values
    conversion = _conversion(column, quantity.unit)
    if conversion is None:
        raise InvalidInputError(
            f"column {column.name!r} is in {column.unit!r}, which cannot be converted to "
            f"{quantity.unit}; map another column, or set the option ignore_units"
        )
    zero, factor = conversion
    return (values - zero) * factor


def _conversion(column: Column, unit: str) -> tuple[float, float] | None:
    """What to subtract from the column's values, and what to multiply them by then."""
    stated = column.unit if is_stated(column.unit) else None
    if unit == "°C":
        written = re.sub("[^a-z]", "", (stated or fold(column.name).rpartition("_")[2]).lower())
        if scale := _TEMPERATURE_SCALE.fullmatch(written):
            return _TEMPERATURE_SCALES[scale[1][0]]
        return None if stated else _TEMPERATURE_SCALES["c"]
    factor = conversion_factor(stated or unit_in_name(column.name, unit) or unit, unit)
    return None if factor is None else (0, factor)
