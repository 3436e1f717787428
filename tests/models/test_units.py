import math

import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.units import dimension_of, si_factor


@pytest.mark.parametrize(
    ("spellings", "dimension", "factor"),
    [
        ("m/s2|m/s²|m/s^2|m s-2|m s⁻²|M/S/S|m/sec**2|(m/s^2)", "acceleration", 1),
        ("g|G|g's", "acceleration", 9.80665),
        ("mg|milli-g", "acceleration", 9.80665e-3),
        ("mm|MM|millimetres", "length", 1e-3),
        ("um|µm|μm|microns", "length", 1e-6),
        ("deg|°|Â°|Degrees|degT", "angle", math.pi / 180),
        ("mrad|milliradians|mm/m", "angle", 1e-3),
        ("microstrain|µε|um/m|um\\m|uStrain", "strain", 1e-6),
        ("m/s|Metres/Second|meters per second|m s-1", "speed", 1),
        ("kN-m|kN·m|kNm", "moment", 1e3),
        ("ms|milliseconds|msec", "time", 1e-3),
    ],
)
def test_spellings_of_one_unit(spellings, dimension, factor):
    for spelling in spellings.split("|"):
        assert (dimension_of(spelling), si_factor(spelling)) == (dimension, pytest.approx(factor))


def test_an_unknown_unit_is_named():
    with pytest.raises(InvalidInputError, match="'furlong'"):
        si_factor("furlong")
