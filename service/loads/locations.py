"""The loads at each section and weld, the worst of them, and finding one by height or name."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import FatiguePlan, Tally

_SAME_HEIGHT_M = 1e-3


class Critical(BaseModel):
    z_m: float
    name: str | None = Field(None, description="The weld's name; none at a node")
    azimuth_deg: float
    damage: float


class LocationLoads(Critical):
    del_fa_nm: float
    del_ss_nm: float
    des_fa_mpa: float
    des_ss_mpa: float


def critical_point(plan: FatiguePlan, tally: Tally) -> Critical:
    return point_at(plan, tally, int(tally.damage.max(axis=1).argmax()))


def point_at(plan: FatiguePlan, tally: Tally, location: int) -> Critical:
    """The most damaged point of one section or weld."""
    azimuth = int(tally.damage[location].argmax())
    return Critical(
        z_m=plan.locations[location].z_m,
        name=plan.locations[location].name,
        azimuth_deg=plan.point_azimuths_deg[location, azimuth],
        damage=tally.damage[location, azimuth],
    )


def location_at(plan: FatiguePlan, z_m: float, welds_too: bool = True) -> int:
    """The section, or failing that the weld, at exactly this height."""
    heights_m = plan.z_m if welds_too else plan.z_m[: plan.node_count]
    nearest = int(np.abs(heights_m - z_m).argmin())
    if abs(heights_m[nearest] - z_m) > _SAME_HEIGHT_M:
        raise InvalidInputError(
            f"z_m: there is no section at {z_m:g} m; the nearest is at {heights_m[nearest]:g} m"
        )
    return nearest


def location_loads(plan: FatiguePlan, tally: Tally) -> list[dict[str, Any]]:
    """The fields of `LocationLoads` for every location, at its most damaged point."""
    worst = np.arange(len(plan.locations)), tally.damage.argmax(axis=1)
    names = [location.name for location in plan.locations]
    azimuths_deg = plan.point_azimuths_deg[worst].tolist()
    return worst_loads(tally, name=names, azimuth_deg=azimuths_deg)


def worst_loads(tally: Tally, **other_columns: list[Any]) -> list[dict[str, Any]]:
    """Those fields of `LocationLoads` that a tally holds, and others, for every location."""
    columns = {
        "z_m": tally.z_m.tolist(),
        **other_columns,
        "damage": tally.damage.max(axis=1).tolist(),
        "del_fa_nm": tally.del_fa_nm.tolist(),
        "del_ss_nm": tally.del_ss_nm.tolist(),
        "des_fa_mpa": tally.des_fa_mpa.tolist(),
        "des_ss_mpa": tally.des_ss_mpa.tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@dataclass(frozen=True)
class Place:
    """A weld by name, else the section at `z_m`, else the most damaged node or weld."""

    z_m: float | None = None
    weld: str | None = None

    def location_in(self, plan: FatiguePlan, damage: FloatArray) -> int:
        if self.weld is not None:
            if self.z_m is not None:
                raise InvalidInputError("give z_m or weld, not both")
            names = [location.name for location in plan.locations]
            if self.weld not in names:
                raise InvalidInputError(f"weld: the turbine has none named {self.weld!r}")
            return names.index(self.weld)
        if self.z_m is not None:
            return location_at(plan, self.z_m)
        return int(damage.max(axis=1).argmax())
