"""The support structure as a user describes it. z points up from mean sea level."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mudline.models.arrays import FloatArray
from mudline.models.definition import Definition
from mudline.models.structure.soil import lumped_springs_n_per_m
from mudline.models.units import SEA_WATER_DENSITY_KG_M3

MOST_ELEMENTS = 200
MOST_SOIL_POINTS = 1000
_SHORTEST_ELEMENT_M = 0.01
_JOINT_TOLERANCE_M = 1e-6
_STEEL_POISSON_RATIO = 0.3
# Published tables round their section properties to three digits.
_AREA_MARGIN, _SECOND_MOMENT_MARGIN = 1.02, 1.1

Height = Annotated[float, Field(ge=-500, le=500)]
_Modulus = Annotated[float, Field(ge=1e8, le=1e14)]
_Offset = Annotated[float, Field(ge=-100, le=100)]
_Inertia = Annotated[float, Field(ge=0, le=1e12)]
_InertiaProduct = Annotated[float, Field(ge=-1e12, le=1e12)]


class Element(Definition):
    """A length of tube, by its section properties half-way up. The beam takes it as uniform."""

    z_bottom_m: Height
    z_top_m: Height
    youngs_modulus_pa: _Modulus
    shear_modulus_pa: _Modulus
    outer_radius_m: float = Field(ge=0.005, le=50)
    area_m2: float = Field(ge=1e-6, le=1e4)
    second_moment_m4: float = Field(ge=1e-10, le=1e7)
    polar_moment_m4: float = Field(ge=1e-10, le=2e7)
    mass_kg_per_m: float = Field(ge=1e-3, le=1e8)
    radius_change_m: _Offset | None = Field(None, description="A cone's top less its bottom.")
    wall_change_m: _Offset | None = Field(None, description="Likewise for a tapering wall.")

    @model_validator(mode="after")
    def _check_proportions(self) -> Self:
        if self.length_m < _SHORTEST_ELEMENT_M:
            raise ValueError(
                f"z_top_m ({self.z_top_m:g}) must lie at least {_SHORTEST_ELEMENT_M} m above "
                f"z_bottom_m ({self.z_bottom_m:g})"
            )
        if self.area_m2 > _AREA_MARGIN * math.pi * self.outer_radius_m**2:
            raise ValueError("area_m2 is larger than a solid section of radius outer_radius_m")
        if (
            self.second_moment_m4
            > _SECOND_MOMENT_MARGIN * self.area_m2 * self.outer_radius_m**2 / 2
        ):
            raise ValueError(
                "second_moment_m4 is larger than a tube of this area_m2 and outer_radius_m can have"
            )
        radius_m = self.outer_radius_m - abs(self.radius_change_m or 0.0) / 2
        wall_m = self.wall_thickness_m - abs(self.wall_change_m or 0.0) / 2
        if self.is_tapered and not (0 < wall_m < radius_m):
            raise ValueError("the taper leaves no tube at one end")
        return self

    @property
    def length_m(self) -> float:
        return self.z_top_m - self.z_bottom_m

    @property
    def wall_thickness_m(self) -> float:
        """The wall that gives this area: A = π·(r² - (r - t)²)."""
        radius = self.outer_radius_m
        return radius - math.sqrt(max(radius**2 - self.area_m2 / math.pi, 0.0))

    @property
    def is_tapered(self) -> bool:
        return bool(self.radius_change_m or self.wall_change_m)

    def section_at(self, z_m: float) -> "Element":
        """This element with the section that its taper gives at a height, as stresses need it."""
        if not self.is_tapered:
            return self
        position = (z_m - self.z_bottom_m) / self.length_m - 0.5
        radius_m = self.outer_radius_m + position * (self.radius_change_m or 0.0)
        wall_m = self.wall_thickness_m + position * (self.wall_change_m or 0.0)
        bore_m = self.outer_radius_m - self.wall_thickness_m
        area, moment = (
            (radius_m**power - (radius_m - wall_m) ** power)
            / (self.outer_radius_m**power - bore_m**power)
            for power in (2, 4)
        )
        return self.model_copy(
            update={
                "outer_radius_m": radius_m,
                "area_m2": self.area_m2 * area,
                "second_moment_m4": self.second_moment_m4 * moment,
                "polar_moment_m4": self.polar_moment_m4 * moment,
                "mass_kg_per_m": self.mass_kg_per_m * area,
            }
        )

    def part(self, low_m: float, high_m: float) -> "Element":
        """The stretch between two heights, as an element of its own."""
        share = (high_m - low_m) / self.length_m
        return self.section_at((low_m + high_m) / 2).model_copy(
            update={
                "z_bottom_m": low_m,
                "z_top_m": high_m,
                "radius_change_m": self.radius_change_m and share * self.radius_change_m,
                "wall_change_m": self.wall_change_m and share * self.wall_change_m,
            }
        )


class TubeElement(Definition):
    """A can, as on a drawing. The material defaults to steel."""

    z_bottom_m: Height
    z_top_m: Height
    outer_diameter_m: float = Field(ge=0.01, le=100)
    wall_thickness_m: float = Field(ge=1e-4, le=50)
    top_outer_diameter_m: float | None = Field(
        None, ge=0.01, le=100, description="For a cone; outer_diameter_m is then at the bottom."
    )
    top_wall_thickness_m: float | None = Field(None, ge=1e-4, le=50, description="Likewise.")
    youngs_modulus_pa: _Modulus = 210e9
    shear_modulus_pa: _Modulus | None = None
    density_kg_m3: float = Field(7850, ge=100, le=1e5)
    mass_kg_per_m: float | None = Field(None, description="Replaces density times area.")

    def section_properties(self) -> dict[str, float | None]:
        widening = (
            (self.top_outer_diameter_m or self.outer_diameter_m) - self.outer_diameter_m
        ) / 2
        thickening = (self.top_wall_thickness_m or self.wall_thickness_m) - self.wall_thickness_m
        outer = (self.outer_diameter_m + widening) / 2
        inner = outer - (self.wall_thickness_m + thickening / 2)
        if inner < 0:
            raise ValueError("wall_thickness_m is more than half of outer_diameter_m")
        area = math.pi * (outer**2 - inner**2)
        second_moment = math.pi / 4 * (outer**4 - inner**4)
        isotropic_shear_modulus = self.youngs_modulus_pa / (2 * (1 + _STEEL_POISSON_RATIO))
        mass = self.density_kg_m3 * area if self.mass_kg_per_m is None else self.mass_kg_per_m
        return {
            "z_bottom_m": self.z_bottom_m,
            "z_top_m": self.z_top_m,
            "youngs_modulus_pa": self.youngs_modulus_pa,
            "shear_modulus_pa": self.shear_modulus_pa or isotropic_shear_modulus,
            "outer_radius_m": outer,
            "area_m2": area,
            "second_moment_m4": second_moment,
            "polar_moment_m4": 2 * second_moment,
            "mass_kg_per_m": mass,
            "radius_change_m": widening or None,
            "wall_change_m": thickening or None,
        }


def _as_section_properties(element: Any) -> Any:
    if isinstance(element, dict) and element.keys() & {"outer_diameter_m", "wall_thickness_m"}:
        element = TubeElement.model_validate(element)
    return element.section_properties() if isinstance(element, TubeElement) else element


_AnyElement = Annotated[
    Element, BeforeValidator(_as_section_properties, json_schema_input_type=Element | TubeElement)
]


class PointMass(Definition):
    z_m: Height
    mass_kg: float = Field(ge=0, le=1e8)


class InertiaTensor(Definition):
    """The tensor's own entries, in the nacelle frame, about the centre of gravity."""

    xx: _Inertia = 0.0
    yy: _Inertia = 0.0
    zz: _Inertia = 0.0
    xy: _InertiaProduct = 0.0
    xz: _InertiaProduct = 0.0
    yz: _InertiaProduct = 0.0

    @model_validator(mode="after")
    def _check_physical(self) -> Self:
        if np.linalg.eigvalsh(self.matrix)[0] < -1e-9 * np.abs(self.matrix).max():
            raise ValueError("the products of inertia are too large for the moments of inertia")
        return self

    @property
    def matrix(self) -> FloatArray:
        return np.array(
            [[self.xx, self.xy, self.xz], [self.xy, self.yy, self.yz], [self.xz, self.yz, self.zz]]
        )


class RotorNacelle(Definition):
    """A rigid body on the tower top; `cog_m` is from the top node, in the nacelle frame."""

    mass_kg: float = Field(ge=0, le=1e8)
    cog_m: tuple[_Offset, _Offset, _Offset] = (0.0, 0.0, 0.0)
    inertia_kg_m2: InertiaTensor = InertiaTensor()


class SoilPoint(Definition):
    """Lateral stiffness per metre of pile; linear between points."""

    z_m: Height
    stiffness_n_per_m2: float = Field(ge=0, le=1e20)


class MarineGrowth(Definition):
    """A coat that adds its own mass, and widens the pile for the added mass and the waves."""

    z_bottom_m: Height
    z_top_m: Height
    thickness_m: float = Field(gt=0, le=1)
    density_kg_m3: float = Field(ge=500, le=3000)


class Water(Definition):
    depth_m: float = Field(ge=0.1, le=500)
    density_kg_m3: float = Field(SEA_WATER_DENSITY_KG_M3, ge=0, le=2000)
    added_mass_coefficient: float = Field(1, ge=0, le=10)
    flooded: bool | None = Field(
        None, description="Whether the sea fills the pile; by default not."
    )
    marine_growth: tuple[MarineGrowth, ...] | None = Field(None, max_length=20)

    @model_validator(mode="after")
    def _check_growth(self) -> Self:
        coats = sorted(self.marine_growth or (), key=lambda coat: coat.z_bottom_m)
        if any(coat.z_top_m <= coat.z_bottom_m for coat in coats):
            raise ValueError("marine_growth: z_top_m must lie above z_bottom_m")
        if any(upper.z_bottom_m < lower.z_top_m for lower, upper in pairwise(coats)):
            raise ValueError("marine_growth: two ranges of heights overlap")
        return self


class StructureModel(Definition):
    """A vertical beam from the pile's toe to the tower top, held by soil or a clamp."""

    elements: tuple[_AnyElement, ...] = Field(min_length=1, max_length=MOST_ELEMENTS)
    point_masses: tuple[PointMass, ...] = Field((), max_length=MOST_ELEMENTS)
    rna: RotorNacelle | None = None
    soil: tuple[SoilPoint, ...] = Field((), max_length=MOST_SOIL_POINTS)
    water: Water | None = None
    clamped_toe: bool = Field(False, description="Otherwise the toe is held in heave and torsion.")
    geometric_stiffness: bool = Field(True, description="Whether the weight above softens it.")
    damping_ratio: float = Field(
        0.01, ge=0.001, le=0.2, description="Of every mode, without what the rotor adds."
    )

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        self._check_joints()
        self._check_attachments()
        return self

    def _check_joints(self) -> None:
        for index, (lower, upper) in enumerate(pairwise(self.elements), start=1):
            if abs(upper.z_bottom_m - lower.z_top_m) > _JOINT_TOLERANCE_M:
                fault = "a gap" if upper.z_bottom_m > lower.z_top_m else "an overlap"
                raise ValueError(
                    f"elements[{index}] starts at {upper.z_bottom_m:g} m but the one before ends "
                    f"at {lower.z_top_m:g} m: {fault}. List elements end to end from the toe up, "
                    "or name the overlap in grouted_joints"
                )

    def _check_attachments(self) -> None:
        for index, mass in enumerate(self.point_masses):
            if not self.contains(mass.z_m):
                raise ValueError(f"point_masses[{index}] {self.outside_message(mass.z_m)}")
        for index, point in enumerate(self.soil):
            if point.z_m > self.elements[-1].z_top_m:
                raise ValueError(f"soil[{index}] {self.outside_message(point.z_m)}")
        if len({point.z_m for point in self.soil}) < len(self.soil):
            raise ValueError("soil gives the same height twice")
        if self.water and not self.contains(-self.water.depth_m):
            raise ValueError(
                f"water.depth_m: the seabed {self.outside_message(-self.water.depth_m)}"
            )
        if not self.clamped_toe and np.count_nonzero(self.soil_springs_n_per_m) < 2:
            raise ValueError(
                "the model has no support: give soil stiffness over at least two nodes, "
                "or set clamped_toe"
            )

    def contains(self, z_m: float) -> bool:
        return self.elements[0].z_bottom_m <= z_m <= self.elements[-1].z_top_m

    def outside_message(self, z_m: float) -> str:
        toe, top = self.elements[0].z_bottom_m, self.elements[-1].z_top_m
        return f"at z = {z_m:g} m is outside the structure, which spans {toe:g} to {top:g} m"

    def wetted_radius_m(self, z_m: float) -> float:
        """The outer radius at a height, with any marine growth."""
        element = next((each for each in self.elements if z_m < each.z_top_m), self.elements[-1])
        coats = (self.water and self.water.marine_growth) or ()
        growth_m = sum(coat.thickness_m for coat in coats if coat.z_bottom_m <= z_m < coat.z_top_m)
        return element.section_at(z_m).outer_radius_m + growth_m

    @property
    def node_z_m(self) -> FloatArray:
        return np.array([self.elements[0].z_bottom_m, *(each.z_top_m for each in self.elements)])

    @property
    def mudline_z_m(self) -> float | None:
        if self.water:
            return -self.water.depth_m
        return max((point.z_m for point in self.soil), default=None)

    @property
    def soil_profile(self) -> tuple[FloatArray, FloatArray]:
        """The soil's heights (m, ascending) and its stiffness there (N/m²)."""
        points = sorted(self.soil, key=lambda point: point.z_m)
        return np.array([p.z_m for p in points]), np.array([p.stiffness_n_per_m2 for p in points])

    @property
    def soil_springs_n_per_m(self) -> FloatArray:
        if not self.soil:
            return np.zeros_like(self.node_z_m)
        return lumped_springs_n_per_m(self.node_z_m, *self.soil_profile)

    def with_soil_factor(self, factor: float) -> "StructureModel":
        soil = tuple(
            SoilPoint(z_m=point.z_m, stiffness_n_per_m2=factor * point.stiffness_n_per_m2)
            for point in self.soil
        )
        return self.model_copy(update={"soil": soil})
