"""Where damage is counted, and with which curve and factors."""

import hashlib
import zlib
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue.butt_welds import USUAL_TAPER, butt_weld_factors
from mudline.models.fatigue.corrosion import resized, thinned
from mudline.models.fatigue.curves import SnCurve, resolve_curve
from mudline.models.fatigue.settings import Detail, FatigueSettings, Surface, Weld
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.structure import Element, StructureModel, element_index

_MPA_PER_PA = 1e-6
# A weld list and a model round their heights differently.
_SAME_JOINT_M = 0.05
# The formulas for butt welds are those of a thin shell.
_LEAST_DIAMETER_OVER_WALL = 10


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
    wall_thickness_m: float
    surface: Surface = "outer"
    bearing_deg: float | None = None
    design_damage: float | None = None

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

    Opposite points have the same ranges, so `azimuths_deg` covers half the circle. A weld with a
    bearing has that one point in the place of each azimuth.
    """

    locations: tuple[Location, ...]
    azimuths_deg: FloatArray
    wohler_exponent: float

    @cached_property
    def layout_key(self) -> str:
        """Equal for plans whose tallies can be joined point by point."""
        places = [
            (each.z_m + 0.0, each.name, *([] if each.bearing_deg is None else [each.bearing_deg]))
            for each in self.locations
        ]
        layout = ascii((places, len(self.azimuths_deg), self.wohler_exponent))
        return hashlib.blake2b(layout.encode(), digest_size=8).hexdigest()

    @cached_property
    def damage_key(self) -> bytes:
        """Equal for plans that turn the same moments into the same damage."""
        return self.effective_mpa_per_nm.tobytes() + self.curve_coefficients.tobytes()

    @cached_property
    def point_azimuths_deg(self) -> FloatArray:
        """The compass bearing of every counted point, shaped (locations, azimuths)."""
        bearings = np.array([[location.bearing_deg] for location in self.locations], dtype=float)
        return np.where(np.isnan(bearings), self.azimuths_deg, bearings)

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
    def allowed_damage(self) -> FloatArray:
        return np.array([1 / location.design_fatigue_factor for location in self.locations])

    @cached_property
    def steepest_slopes(self) -> FloatArray:
        return np.array([location.curve.steepest_slope for location in self.locations])

    @cached_property
    def node_weights(self) -> FloatArray:
        """Shaped (nodes, locations): takes values at the nodes to the locations."""
        nodes = np.eye(self.node_count)
        return np.column_stack([location.interpolate(nodes) for location in self.locations])

    @cached_property
    def curve_coefficients(self) -> FloatArray:
        return np.array([location.curve.coefficients for location in self.locations])


def build_plan(
    settings: FatigueSettings, model: StructureModel, moment: datetime | None = None
) -> FatiguePlan:
    """With the corrosion at `moment`; with none, only the corrosion that holds at all times."""
    return _build_plan(settings, model, settings.losses_m(moment))


@lru_cache(maxsize=KEPT_TURBINES)
def _build_plan(
    settings: FatigueSettings, model: StructureModel, losses_m: tuple[float, ...]
) -> FatiguePlan:
    _check_heights(settings, model)
    places = [(float(z_m), None) for z_m in model.node_z_m]
    locations = [
        _location(settings, model, losses_m, z_m, weld)
        for z_m, weld in (*places, *((weld.z_m, weld) for weld in settings.welds))
    ]
    zones_in_use = {settings.zone_at(location.z_m) for location in locations}
    for zone in settings.zones:
        if zone not in zones_in_use:
            raise InvalidInputError(
                f"fatigue.zones: the zone from {zone.z_bottom_m:g} to {zone.z_top_m:g} m applies "
                "to no node and no weld, so it would have no effect; widen it or add a weld there"
            )
    for node, design_damage in _design_damage_by_node(settings, model).items():
        locations[node] = replace(locations[node], design_damage=design_damage)
    azimuths_deg = np.arange(settings.points // 2) * 360.0 / settings.points
    return FatiguePlan(tuple(locations), azimuths_deg, float(settings.wohler_exponent))


def _check_heights(settings: FatigueSettings, model: StructureModel) -> None:
    node_z_m = model.node_z_m
    for weld in settings.welds:
        if not node_z_m[0] <= weld.z_m <= node_z_m[-1]:
            raise InvalidInputError(
                f"fatigue.welds: {weld.name!r} at {weld.z_m:g} m lies outside the structure, "
                f"which reaches from {node_z_m[0]:g} to {node_z_m[-1]:g} m"
            )
    for number, corrosion in enumerate(settings.corrosion or ()):
        try:
            corrosion.check_fits(model)
        except InvalidInputError as error:
            raise InvalidInputError(f"fatigue.corrosion[{number}]: {error}") from None


def _design_damage_by_node(settings: FatigueSettings, model: StructureModel) -> dict[int, float]:
    by_node: dict[int, float] = {}
    for section in settings.sections or ():
        node = int(np.abs(model.node_z_m - section.z_m).argmin())
        if abs(model.node_z_m[node] - section.z_m) > _SAME_JOINT_M:
            raise InvalidInputError(
                f"fatigue.sections: there is no section at {section.z_m:g} m; the nearest is at "
                f"{model.node_z_m[node]:g} m. Use that height, or add a weld"
            )
        if node in by_node:
            raise InvalidInputError(f"fatigue.sections: {section.z_m:g} m is given twice")
        by_node[node] = section.design_damage
    return by_node


def _location(
    settings: FatigueSettings,
    model: StructureModel,
    losses_m: tuple[float, ...],
    z_m: float,
    weld: Weld | None,
) -> Location:
    detail: dict[str, Any] = {
        field: value
        for source in (settings, settings.zone_at(z_m), weld)
        for field in Detail.model_fields
        if (value := getattr(source, field, None)) is not None
    }
    cans = _cans(model, z_m, weld)
    losses = list(zip(settings.corrosion or (), losses_m, strict=True))
    element = max(
        (thinned(can, sum(loss_m for each, loss_m in losses if each.reaches(can))) for can in cans),
        key=lambda each: each.outer_radius_m / each.second_moment_m4,
    )
    wall_m = element.wall_thickness_m
    radii_m = {"outer": element.outer_radius_m, "inner": element.outer_radius_m - wall_m}
    factors: dict[Surface, float] = {"outer": detail["stress_concentration_factor"]}
    factors["inner"] = factors["outer"]
    if weld and weld.misalignment_m is not None:
        factors = _computed_factors(weld, weld.misalignment_m, cans)
    surface = (weld and weld.surface) or max(factors, key=lambda at: factors[at] * radii_m[at])
    curve = resolve_curve(detail["curve"])
    thickness_m = detail.get("effective_thickness_m", wall_m)
    node_z_m = model.node_z_m
    node = int(np.searchsorted(node_z_m, z_m, side="right")) - 1
    return Location(
        z_m=float(z_m),
        name=weld.name if weld else None,
        curve=curve,
        curve_name=detail["curve"] if isinstance(detail["curve"], str) else None,
        design_fatigue_factor=detail["design_fatigue_factor"],
        stress_concentration_factor=factors[surface],
        thickness_factor=(
            curve.thickness_factor(thickness_m) if detail["thickness_correction"] else 1.0
        ),
        nominal_mpa_per_nm=_MPA_PER_PA * radii_m[surface] / element.second_moment_m4,
        node=node,
        share_of_next_node=float(np.interp(z_m, node_z_m[node:], np.arange(len(node_z_m) - node))),
        wall_thickness_m=wall_m,
        surface=surface,
        bearing_deg=weld.azimuth_deg if weld else None,
        design_damage=weld.design_damage if weld else None,
    )


def _cans(model: StructureModel, z_m: float, weld: Weld | None) -> list[Element]:
    """The elements below and above a height, uncorroded, with any walls that the weld states."""
    reach_m = _SAME_JOINT_M if weld and weld.misalignment_m is not None else 0.0
    below, above = (
        model.elements[element_index(model.node_z_m, height_m)].section_at(z_m)
        for height_m in (np.nextafter(z_m - reach_m, -np.inf), z_m + reach_m)
    )
    if weld is None:
        return [below, above]
    cans = []
    for can, wall_m in ((below, weld.thickness_below_m), (above, weld.thickness_above_m)):
        if wall_m and not 1 / 3 <= wall_m / can.wall_thickness_m <= 3:
            raise InvalidInputError(
                f"fatigue.welds: {weld.name!r} states a wall of {1e3 * wall_m:g} mm, where the "
                f"model has {1e3 * can.wall_thickness_m:.3g} mm; check its height and unit"
            )
        cans.append(resized(can, can.outer_radius_m, wall_m) if wall_m else can)
    return cans


def _computed_factors(
    weld: Weld, misalignment_m: float, cans: list[Element]
) -> dict[Surface, float]:
    thin, thick = sorted(cans, key=lambda can: can.wall_thickness_m)
    if 2 * thin.outer_radius_m < _LEAST_DIAMETER_OVER_WALL * thick.wall_thickness_m:
        raise InvalidInputError(
            f"fatigue.welds: the wall at {weld.name!r} is too thick for the formula of butt "
            "welds; give stress_concentration_factor in the place of misalignment_m"
        )
    stepped, smooth = butt_weld_factors(
        2 * thin.outer_radius_m,
        thin.wall_thickness_m,
        thick.wall_thickness_m,
        misalignment_m,
        USUAL_TAPER if weld.taper is None else weld.taper,
        bool(weld.ground_flush),
    )
    if weld.step_surface == "outer":
        return {"outer": stepped, "inner": smooth}
    return {"outer": smooth, "inner": stepped}
