"""Wind that is given as an eastward and a northward component, as reanalyses give it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats.table import Column, Table, held

_EASTWARD = re.compile(r"(?<![a-z])u(?=wnd|grd|(?![a-z]))|eastward|^x(?=_wind)", re.IGNORECASE)
_NORTHWARD = {"u": "v", "eastward": "northward", "x": "y"}
_HEIGHT = re.compile(r"[uv]_?([1-9]\d{0,2})n?|([1-9]\d{0,2})[uv]", re.IGNORECASE)


@dataclass(frozen=True)
class WindComponents:
    east: Column
    north: Column

    def _values(self) -> tuple[FloatArray, FloatArray]:
        east, north = self.east.numbers(), self.north.numbers()
        if len(east) != len(north) or self.east.unit != self.north.unit:
            raise InvalidInputError(f"the wind's components {self} differ in length or unit")
        # Once combined, a code for a missing value could not be recognised.
        coded = np.isin(np.fmax(abs(east), abs(north)), (99, 99.9, 999, 999.9, 9999))
        return np.where(coded, np.nan, east), north

    def speed(self) -> Column:
        return replace(self.east, decode=held(np.hypot(*self._values())))

    def from_deg(self) -> FloatArray:
        east, north = self._values()
        return np.degrees(np.arctan2(-east, -north)) % 360

    @property
    def height_m(self) -> float | None:
        """ERA5 calls the wind at 100 m `u100` and `v100`."""
        found = _HEIGHT.fullmatch(self.east.name)
        return float(found[1] or found[2]) if found else None

    def __str__(self) -> str:
        return f"{self.east.name} and {self.north.name}"


def find_components(table: Table, name: str) -> WindComponents | None:
    """For `u100,v100`, or for the name of either one where the table has both."""
    column = table.find(name)
    if column is None:
        pair = [table.find(part.strip()) for part in name.split(",")]
        if len(pair) != 2 or pair[0] is None or pair[1] is None:
            return None
        is_reversed = _EASTWARD.search(pair[1].name) and not _EASTWARD.search(pair[0].name)
        return WindComponents(pair[1], pair[0]) if is_reversed else WindComponents(pair[0], pair[1])
    by_name = {each.name.lower(): each for each in table.columns}
    for east_name, east in by_name.items():
        north = by_name.get(_EASTWARD.sub(lambda found: _NORTHWARD[found[0]], east_name, 1))
        if north is not None and north is not east and column in (east, north):
            return WindComponents(east, north)
    return None
