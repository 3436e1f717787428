"""A tally as its reader sees it: one row per section or weld, and the worst of them."""

from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from models.errors import InvalidInputError
from models.fatigue import FatiguePlan, Tally

_SAME_HEIGHT_M = 1e-3


class Critical(BaseModel):
    z_m: float
    name: str | None = Field(None, description="The weld's name; none at a node")
    azimuth_deg: float
    damage: float


class SpotLoads(Critical):
    del_fa_nm: float
    del_ss_nm: float
    des_fa_mpa: float
    des_ss_mpa: float


def critical_point(plan: FatiguePlan, tally: Tally) -> Critical:
    return point_at(plan, tally, int(tally.damage.max(axis=1).argmax()))


def point_at(plan: FatiguePlan, tally: Tally, spot: int) -> Critical:
    """The most damaged point of one section or weld."""
    azimuth = int(tally.damage[spot].argmax())
    return Critical(
        z_m=plan.spots[spot].z_m,
        name=plan.spots[spot].name,
        azimuth_deg=plan.azimuths_deg[azimuth],
        damage=tally.damage[spot, azimuth],
    )


def spot_at(plan: FatiguePlan, z_m: float, welds_too: bool = True) -> int:
    """The section, or failing that the weld, at exactly this height."""
    heights_m = plan.z_m if welds_too else plan.z_m[: plan.node_count]
    nearest = int(np.abs(heights_m - z_m).argmin())
    if abs(heights_m[nearest] - z_m) > _SAME_HEIGHT_M:
        raise InvalidInputError(
            f"z_m: there is no section at {z_m:g} m; the nearest is at {heights_m[nearest]:g} m"
        )
    return nearest


def spot_loads(plan: FatiguePlan, tally: Tally) -> list[dict[str, Any]]:
    """The fields of `SpotLoads` for every spot, at its most damaged point."""
    columns = {
        "z_m": [spot.z_m for spot in plan.spots],
        "name": [spot.name for spot in plan.spots],
        "azimuth_deg": np.asarray(plan.azimuths_deg)[tally.damage.argmax(axis=1)].tolist(),
        "damage": tally.damage.max(axis=1).tolist(),
        "del_fa_nm": tally.del_fa_nm.tolist(),
        "del_ss_nm": tally.del_ss_nm.tolist(),
        "des_fa_mpa": tally.des_fa_mpa.tolist(),
        "des_ss_mpa": tally.des_ss_mpa.tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
