"""The farm as a whole: its map, and which position would be the best to instrument next."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel

from mudline.models.lifetime.results import Percentiles
from mudline.service.definitions.position import Position


class MapPoint(BaseModel):
    """From the south-west corner of the farm."""

    turbine: str
    east_m: float
    north_m: float


class Advice(BaseModel):
    turbine: str
    reason: str


@dataclass(frozen=True)
class Candidate:
    """A turbine whose damage is inferred."""

    remaining_life_years: Percentiles
    allowed_damage_used: float


def map_points(positions: Mapping[str, Position]) -> list[MapPoint]:
    """Latitudes and eastings cannot share a map, so the rarer kind is left off it."""
    geographic = 2 * sum(each.is_geographic for each in positions.values()) >= len(positions)
    shown = {name: each for name, each in positions.items() if each.is_geographic == geographic}
    if not shown:
        return []
    origin = shown[min(shown)]
    offsets_m = {name: each.offset_m(origin) for name, each in shown.items()}
    west_m, south_m = map(min, zip(*offsets_m.values(), strict=True))
    return [
        MapPoint(turbine=name, east_m=round(east_m - west_m), north_m=round(north_m - south_m))
        for name, (east_m, north_m) in offsets_m.items()
    ]


def next_to_instrument(candidates: Mapping[str, Candidate]) -> Advice | None:
    """The one whose life is shortest at its cautious end, since that limits the farm.

    That end is low where the damage is high and where it is uncertain, as far from any leader.
    """
    if not candidates:
        return None

    def urgency(name: str) -> tuple[float, float, str]:
        return candidates[name].remaining_life_years.p5, -candidates[name].allowed_damage_used, name

    name = min(candidates, key=urgency)
    life = candidates[name].remaining_life_years
    reason = (
        f"Of the turbines without sensors, {name} has the shortest life that can be relied on: "
        f"{life.p5:.0f} more years at the 5th percentile, against a median of {life.p50:.0f}. "
        "Sensors there would narrow that gap."
    )
    if life.p50 == 0:
        reason = (
            f"Of the turbines without sensors, {name} has used the most of its allowed damage, by "
            "inference. Sensors there would show whether that is so."
        )
    return Advice(turbine=name, reason=reason)
