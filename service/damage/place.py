"""The section or weld that a reader asks about."""

from dataclasses import dataclass

from models.arrays import FloatArray
from models.errors import InvalidInputError
from models.fatigue import FatiguePlan
from service.damage.spots import spot_at


@dataclass(frozen=True)
class Place:
    """A weld by name, else the section at `z_m`, else the most damaged node or weld."""

    z_m: float | None = None
    weld: str | None = None

    def spot_in(self, plan: FatiguePlan, damage: FloatArray) -> int:
        if self.weld is not None:
            if self.z_m is not None:
                raise InvalidInputError("give z_m or weld, not both")
            names = [spot.name for spot in plan.spots]
            if self.weld not in names:
                raise InvalidInputError(f"weld: the turbine has none named {self.weld!r}")
            return names.index(self.weld)
        if self.z_m is not None:
            return spot_at(plan, self.z_m)
        return int(damage.max(axis=1).argmax())
