"""The units of columns of weather and operation, for which no sensor declares one."""

from itertools import pairwise

from mudline.models.units import dimension_of, find_unit, si_factor
from mudline.service.formats.headings import fold

# In a name these mean incident, a grid's spacing, minimum and the like rather than a unit.
_LOOK_ALIKES = ("in", "km", "min", "h", "hr", "d", "day", "ms", "us", "ns")


def conversion_factor(written: str, wanted: str) -> float | None:
    """From the unit that a file writes to the one wanted; None unless they measure the same."""
    dimension = dimension_of(wanted)
    # Elsewhere `kn` is a force.
    unit = find_unit("knots" if dimension == "speed" and fold(written) == "kn" else written)
    return unit.si_factor / si_factor(wanted) if unit and unit.dimension == dimension else None


def unit_in_name(name: str, wanted: str) -> str | None:
    """The `km/h` of `wind_km_h` or `wind_kmh_avg`, if it can be converted to `wanted`."""
    words = fold(name).split("_")[1:]
    for spelling in (*map("/".join, pairwise(words)), *reversed(words)):
        if spelling not in _LOOK_ALIKES and conversion_factor(spelling, wanted):
            return spelling
    return None
