"""Moving a design to another water depth, as the positions of one farm need it."""

from dataclasses import dataclass
from typing import Any

_HEIGHT_FIELDS = {"z_m", "z_bottom_m", "z_top_m"}
# Of the shallower depth. The transition piece and the splash zone lie above this.
_UNCHANGED_SHARE = 1 / 3


@dataclass(frozen=True)
class DepthChange:
    """The soil and the pile in it move with the seabed, and the pile in the deep water stretches.

    Everything above the top third of the water stays where it is. No can changes its section.
    """

    from_depth_m: float
    to_depth_m: float

    def height_m(self, z_m: float) -> float:
        pivot_m = -_UNCHANGED_SHARE * min(self.from_depth_m, self.to_depth_m)
        if z_m >= pivot_m or self.from_depth_m == self.to_depth_m:
            return z_m
        if z_m <= -self.from_depth_m:
            return round(z_m + self.from_depth_m - self.to_depth_m, 6)
        stretch = (self.to_depth_m + pivot_m) / (self.from_depth_m + pivot_m)
        return round(pivot_m + stretch * (z_m - pivot_m), 3)

    def applied_to(self, document: Any) -> Any:
        """A model's or a turbine's fields, with every height in them moved."""
        if isinstance(document, list):
            return [self.applied_to(each) for each in document]
        if not isinstance(document, dict):
            return document
        return {
            name: self.height_m(value) if name in _HEIGHT_FIELDS else self.applied_to(value)
            for name, value in document.items()
        }
