"""Where damage is counted, and with which curve and factors."""

import hashlib
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue.curves import SnCurve, resolve_curve
from mudline.models.fatigue.settings import Detail, FatigueSettings, Weld
from mudline.models.structure import StructureModel

_MPA_PER_PA = 1e-6


@dataclass(frozen=True)
class Location:
    """A section whose damage is counted: a node (no name) or a named weld."""

    z_m: float
    name: str | None
    curve: SnCurve
    curve_name: str | None
    design_fatigue_factor: float
    stress_concentration_factor: float
    thickness_factor: float
    nominal_mpa_per_nm: float
    node: int
    share_of_next_node: float

    @property
    def effective_mpa_per_nm(self) -> float:
        """From a moment range to the stress range that enters the S-N curve."""
        return self.nominal_mpa_per_nm * self.stress_concentration_factor * self.thickness_factor

    def interpolate(self, at_nodes: FloatArray) -> FloatArray:
        """This location's row of an array with one row per node, linear in height."""
        row: FloatArray = at_nodes[self.node]
        if self.share_of_next_node:
            row = row + self.share_of_next_node * (at_nodes[self.node + 1] - row)
        return row


@dataclass(frozen=True, eq=False)
class FatiguePlan:
    """`locations` are the nodes from the toe up, then the welds in the order they were given.

    Opposite points have the same ranges, so `azimuths_deg` covers half the circle.
    """

    locations: tuple[Location, ...]
    azimuths_deg: FloatArray
    wohler_exponent: float

    @cached_property
    def layout_key(self) -> str:
        """Equal for plans whose tallies can be joined point by point."""
        places = [(location.z_m + 0.0, location.name) for location in self.locations]
        layout = ascii((places, len(self.azimuths_deg), self.wohler_exponent))
        return hashlib.blake2b(layout.encode(), digest_size=8).hexdigest()

    @cached_property
    def node_count(self) -> int:
        return sum(location.name is None for location in self.locations)

    @cached_property
    def z_m(self) -> FloatArray:
        return np.array([location.z_m for location in self.locations])

    @cached_property
    def name_checksums(self) -> FloatArray:
        """A number per location, zero for nodes, that finds a weld again in another layout."""
        names = (
            ascii(location.name).encode() if location.name else b"" for location in self.locations
        )
        return np.array([float(zlib.crc32(name)) for name in names])

    @cached_property
    def nominal_mpa_per_nm(self) -> FloatArray:
        return np.array([location.nominal_mpa_per_nm for location in self.locations])

    @cached_property
    def effective_mpa_per_nm(self) -> FloatArray:
        return np.array([location.effective_mpa_per_nm for location in self.locations])

    @cached_property
    def curve_coefficients(self) -> FloatArray:
        return np.array([location.curve.coefficients for location in self.locations])


@lru_cache(maxsize=256)
def build_plan(settings: FatigueSettings, model: StructureModel) -> FatiguePlan:
    node_z_m = model.node_z_m
    for weld in settings.welds:
        if not node_z_m[0] <= weld.z_m <= node_z_m[-1]:
            raise InvalidInputError(
                f"fatigue.welds: {weld.name!r} at {weld.z_m:g} m lies outside the structure, "
                f"which reaches from {node_z_m[0]:g} to {node_z_m[-1]:g} m"
            )
    locations = [_location(settings, model, float(z_m), None) for z_m in node_z_m]
    locations += [_location(settings, model, weld.z_m, weld) for weld in settings.welds]
    zones_in_use = {settings.zone_at(location.z_m) for location in locations}
    for zone in settings.zones:
        if zone not in zones_in_use:
            raise InvalidInputError(
                f"fatigue.zones: the zone from {zone.z_bottom_m:g} to {zone.z_top_m:g} m applies "
                "to no node and no weld, so it would have no effect; widen it or add a weld there"
            )
    azimuths_deg = np.arange(settings.points // 2) * 360.0 / settings.points
    return FatiguePlan(tuple(locations), azimuths_deg, float(settings.wohler_exponent))


def _location(
    settings: FatigueSettings, model: StructureModel, z_m: float, weld: Weld | None
) -> Location:
    detail: dict[str, Any] = {
        field: value
        for source in (settings, settings.zone_at(z_m), weld)
        for field in Detail.model_fields
        if (value := getattr(source, field, None)) is not None
    }
    node_z_m = model.node_z_m
    node = int(np.searchsorted(node_z_m, z_m, side="right")) - 1
    on_node = z_m == node_z_m[node]
    touching = model.elements[max(node - 1, 0) if on_node else node : node + 1]
    element = max(touching, key=lambda each: each.outer_radius_m / each.second_moment_m4)
    curve = resolve_curve(detail["curve"])
    thickness_m = detail.get("effective_thickness_m", element.wall_thickness_m)
    return Location(
        z_m=float(z_m),
        name=weld.name if weld else None,
        curve=curve,
        curve_name=detail["curve"] if isinstance(detail["curve"], str) else None,
        design_fatigue_factor=detail["design_fatigue_factor"],
        stress_concentration_factor=detail["stress_concentration_factor"],
        thickness_factor=(
            curve.thickness_factor(thickness_m) if detail["thickness_correction"] else 1.0
        ),
        nominal_mpa_per_nm=_MPA_PER_PA * element.outer_radius_m / element.second_moment_m4,
        node=node,
        share_of_next_node=float(np.interp(z_m, node_z_m[node:], np.arange(len(node_z_m) - node))),
    )
