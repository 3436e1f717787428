"""The question that a what-if asks, and the definitions that it leads to."""

from typing import Literal, Self

from pydantic import Field, model_validator

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import Corrosion, CurveChoice
from mudline.models.fatigue.corrosion import corroded
from mudline.models.structure import Height
from mudline.service.definitions.setup import Setup


class WhatIfChange(Definition):
    soil_factor: float = Field(default=1.0, ge=0.01, le=100, description="On the soil's stiffness")
    corrosion_mm: float = Field(default=0.0, ge=0, le=50, description="Off the outer surface")
    corrosion_z_bottom_m: Height = -500.0
    corrosion_z_top_m: Height = 500.0
    corrosion_keeps: Literal["moments", "motion"] = Field(
        default="moments",
        description="`moments`: the thinner wall carries the same moments, as after future "
        "corrosion. `motion`: it was thinner while the records were measured",
    )
    curve: CurveChoice | None = Field(default=None, description="For every section and weld")
    k: int = Field(default=10, ge=1, le=200, description="Records to take per section or weld")

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        if self.corrosion_z_top_m <= self.corrosion_z_bottom_m:
            raise ValueError("corrosion_z_top_m must lie above corrosion_z_bottom_m")
        return self

    def for_counting(self, setup: Setup) -> Setup:
        """`setup` with the changed fatigue settings; its plan turns moments into damage."""
        fatigue = setup.turbine.fatigue
        if self.corrosion_mm:
            self._corrosion.check_fits(setup.model)
            corrosion = (*(fatigue.corrosion or ()), self._corrosion)
            fatigue = fatigue.model_copy(update={"corrosion": corrosion})
        if self.curve is not None:
            fatigue = fatigue.with_curve(self.curve)
        turbine = setup.turbine.model_copy(update={"fatigue": fatigue})
        return self._with_soil(setup).changed(turbine=turbine)

    def for_expanding(self, setup: Setup) -> Setup:
        """`setup` with the part of the change that alters the moments."""
        setup = self._with_soil(setup)
        if self.corrosion_mm and self.corrosion_keeps == "motion":
            return setup.changed(model=corroded(setup.model, self._corrosion))
        return setup

    @property
    def _corrosion(self) -> Corrosion:
        return Corrosion(
            z_bottom_m=self.corrosion_z_bottom_m,
            z_top_m=self.corrosion_z_top_m,
            allowance_mm=self.corrosion_mm,
        )

    def meaning(self) -> list[str]:
        """How to read the answer."""
        measured = "all along, under the measured motion; this is no forecast of new motion"
        sentences = []
        if self.soil_factor != 1:
            sentences.append(
                f"The soil is taken to have been {self.soil_factor:g} times as stiff {measured}."
            )
        if self.corrosion_mm:
            sentences.append(
                f"The wall is taken to have been {self.corrosion_mm:g} mm thinner {measured}."
                if self.corrosion_keeps == "motion"
                else f"A wall {self.corrosion_mm:g} mm thinner carries the same moments; the "
                "change in the natural frequencies is left out."
            )
        if self.curve is not None:
            sentences.append("The new curve replaces those of all zones and welds.")
        return sentences

    def _with_soil(self, setup: Setup) -> Setup:
        if self.soil_factor == 1:
            return setup
        if not setup.model.soil:
            raise InvalidInputError("soil_factor: this turbine's model has no soil")
        return setup.changed(model=setup.model.with_soil_factor(self.soil_factor))
