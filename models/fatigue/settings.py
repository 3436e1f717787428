"""The `fatigue` field of a turbine."""

from collections import Counter
from datetime import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from mudline.models.definition import Definition
from mudline.models.fatigue.corrosion import Corrosion
from mudline.models.fatigue.curves import CurveChoice
from mudline.models.structure import Height

_StressConcentration = Annotated[float, Field(ge=0.1, le=50)]
_DesignFatigueFactor = Annotated[float, Field(ge=1, le=100)]
_Wall = Annotated[float, Field(ge=0.001, le=0.5)]
_DesignDamage = Annotated[
    float,
    Field(
        ge=1e-9,
        le=10,
        description="The design's Miner sum over the design life, before the design fatigue factor",
    ),
]
Surface = Literal["outer", "inner"]

# No record's result depends on these, as `model_dump` takes them to exclude.
DESIGN_FIELDS: dict[str, Any] = {"sections": True, "welds": {"__all__": {"design_damage"}}}


class Detail(Definition):
    """What a zone or a weld may set for itself; whatever it leaves out is inherited."""

    curve: CurveChoice | None = None
    stress_concentration_factor: _StressConcentration | None = None
    design_fatigue_factor: _DesignFatigueFactor | None = None
    thickness_correction: bool | None = None
    effective_thickness_m: float | None = Field(
        default=None, ge=0.001, le=0.5, description="For the thickness correction only"
    )


class Zone(Detail):
    """A range of heights, both ends included. Where two zones touch, the upper one applies."""

    z_bottom_m: Height
    z_top_m: Height

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.z_top_m <= self.z_bottom_m:
            raise ValueError("z_top_m must lie above z_bottom_m")
        return self


class Weld(Detail):
    """A named detail at any height of the structure."""

    name: str = Field(min_length=1, max_length=80)
    z_m: Height
    azimuth_deg: float | None = Field(
        default=None, ge=0, le=360, description="Its compass bearing; with none, the worst is taken"
    )
    surface: Surface | None = Field(
        default=None, description="By default the outer, or the worse one given `misalignment_m`"
    )
    thickness_below_m: _Wall | None = Field(default=None, description="By default the model's")
    thickness_above_m: _Wall | None = Field(default=None, description="By default the model's")
    misalignment_m: float | None = Field(
        default=None,
        ge=0,
        le=0.05,
        description="Has the stress concentration factor computed, as for a butt weld between cans",
    )
    step_surface: Surface | None = Field(
        default=None, description="Where the thickness steps; by default the inner"
    )
    taper: float | None = Field(
        default=None, ge=0, le=20, description="The transition's length over the step; by default 4"
    )
    ground_flush: bool | None = Field(
        default=None, description="Takes no credit for the misalignment within the S-N curves"
    )
    design_damage: _DesignDamage | None = None

    @model_validator(mode="after")
    def _one_stress_concentration(self) -> Self:
        is_stated = self.stress_concentration_factor is not None
        if self.misalignment_m is not None:
            if is_stated:
                raise ValueError(
                    "give stress_concentration_factor, or misalignment_m to have it computed, "
                    "but not both"
                )
        elif not is_stated and (self.thickness_below_m or self.thickness_above_m):
            raise ValueError(
                "a weld with thicknesses needs misalignment_m (0 for none) or "
                "stress_concentration_factor"
            )
        elif self.step_surface or self.taper is not None or self.ground_flush:
            raise ValueError("step_surface, taper and ground_flush need misalignment_m")
        return self


class SectionDesign(Definition):
    """What the design says of the section at a node."""

    z_m: Height
    design_damage: _DesignDamage


class FatigueSettings(Definition):
    """How moments become damage. A weld inherits from its zone, and a zone from these fields."""

    wohler_exponent: float = Field(default=5.0, ge=1, le=20, description="m of every DEL and DES")
    points: int = Field(default=24, ge=4, le=120, multiple_of=2, description="Around a section")
    curve: CurveChoice = "dnv-2016/seawater_cp/D"
    stress_concentration_factor: _StressConcentration = 1.0
    design_fatigue_factor: _DesignFatigueFactor = 1.0
    thickness_correction: bool = True
    zones: tuple[Zone, ...] = Field(default=(), max_length=50)
    welds: tuple[Weld, ...] = Field(default=(), max_length=200)
    # None where empty, so that a definition without them keeps its stored form.
    corrosion: tuple[Corrosion, ...] | None = Field(default=None, max_length=20)
    sections: tuple[SectionDesign, ...] | None = Field(default=None, max_length=200)

    @model_validator(mode="after")
    def _refuse_ambiguity(self) -> Self:
        for lower, upper in pairwise(sorted(self.zones, key=lambda zone: zone.z_bottom_m)):
            if upper.z_bottom_m < lower.z_top_m:
                raise ValueError(
                    f"the zones from {lower.z_bottom_m:g} to {lower.z_top_m:g} m and from "
                    f"{upper.z_bottom_m:g} to {upper.z_top_m:g} m overlap"
                )
        for name, uses in Counter(weld.name for weld in self.welds).items():
            if uses > 1:
                raise ValueError(f"{uses} welds are named {name!r}")
        return self

    def with_curve(self, curve: CurveChoice) -> Self:
        """These settings with one curve everywhere."""
        zones, welds = (
            tuple(detail.model_copy(update={"curve": None}) for detail in details)
            for details in (self.zones, self.welds)
        )
        return self.model_copy(update={"curve": curve, "zones": zones, "welds": welds})

    def losses_m(self, moment: datetime | None) -> tuple[float, ...]:
        return tuple(each.loss_m(moment) for each in self.corrosion or ())

    def zone_at(self, z_m: float) -> Zone | None:
        holding = (zone for zone in self.zones if zone.z_bottom_m <= z_m <= zone.z_top_m)
        return max(holding, key=lambda zone: zone.z_bottom_m, default=None)
