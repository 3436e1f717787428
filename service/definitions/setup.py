"""A turbine together with its model and bands: all that the analysis of a record depends on."""

import hashlib
from dataclasses import dataclass

from pydantic import BaseModel

from mudline.models.expansion import BandConfig, Expander, build_expander
from mudline.models.fatigue import FatiguePlan, build_plan
from mudline.models.structure import StructureModel
from mudline.service.definitions.kinds import dump
from mudline.service.definitions.turbine import Turbine


class Revisions(BaseModel, frozen=True):
    turbine_revision: int
    model_name: str
    model_revision: int
    bands_name: str | None = None
    bands_revision: int | None = None


@dataclass(frozen=True)
class Setup:
    turbine: Turbine
    model: StructureModel
    bands: BandConfig | None

    @property
    def expander(self) -> Expander:
        turbine = self.turbine
        return build_expander(self.model, turbine.sensors, turbine.chosen_estimator, self.bands)

    @property
    def plan(self) -> FatiguePlan:
        return build_plan(self.turbine.fatigue, self.model)

    def fingerprint(self) -> str:
        """Changes when results could; a new description or design life leaves it alone."""
        parts = (
            self.turbine.model_dump_json(
                include={"sensors", "yaw_channel", "fatigue"}, exclude_none=True
            ),
            self.turbine.hindcast or "",
            dump(self.model),
            dump(self.bands) if self.bands else "",
        )
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
