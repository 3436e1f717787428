"""A turbine together with its model and bands: all that the analysis of a record depends on."""

import copy
import hashlib
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from pydantic import BaseModel

from mudline.models.calibration.parameters import (
    ASSUMED_YAW,
    YAW,
    Deviation,
    Uncertainty,
    deviate,
    prior_uncertainty,
)
from mudline.models.expansion import BandConfig, Expander, build_expander
from mudline.models.fatigue import FatiguePlan, build_plan
from mudline.models.fatigue.settings import DESIGN_FIELDS
from mudline.models.operator_cache import KEPT_TURBINES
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
    """Made from the definitions as declared, and corrected by the turbine's adopted calibration.

    Compute with `turbine` and `model`. Store or edit only `declared_turbine` and `declared_model`.
    """

    turbine: Turbine
    model: StructureModel
    bands: BandConfig | None
    # The time whose corrosion `plan` holds. `TurbineHistory.at` sets it.
    moment: datetime | None = None
    declared_turbine: Turbine = field(init=False, repr=False, compare=False)
    declared_model: StructureModel = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "declared_turbine", self.turbine)
        object.__setattr__(self, "declared_model", self.model)
        if self.turbine.calibration:
            turbine, model = _as_calibrated(self.turbine, self.model)
            object.__setattr__(self, "turbine", turbine)
            object.__setattr__(self, "model", model)

    @property
    def corrections(self) -> Deviation:
        """What the adopted calibration changes, by parameter; empty without one."""
        return _corrections(self.declared_turbine, self.declared_model)

    @property
    def yaw_offset_deg(self) -> float:
        """What to add to a reported yaw."""
        return self.corrections.get(YAW, 0.0)

    @property
    def assumed_yaw_deg(self) -> float:
        """The yaw of a record that has none: zero, but for the error of the sensors' heading."""
        return self.corrections.get(ASSUMED_YAW, 0.0)

    @property
    def uncertainty(self) -> Uncertainty:
        """Of deviations from `model` and `turbine.sensors`. The same object while cached."""
        return _uncertainty(self.declared_turbine, self.declared_model)

    @property
    def expander(self) -> Expander:
        turbine = self.turbine
        turbine.check_has_sensors()
        return build_expander(self.model, turbine.sensors, turbine.chosen_estimator, self.bands)

    @property
    def plan(self) -> FatiguePlan:
        return self.plan_at(self.moment)

    def plan_at(self, moment: datetime | None) -> FatiguePlan:
        return build_plan(self.turbine.fatigue, self.model, moment)

    def changed(self, **fields: Turbine | StructureModel | datetime) -> "Setup":
        """A copy with other fields. `dataclasses.replace` would apply the calibration twice."""
        other = copy.copy(self)
        for name, value in fields.items():
            object.__setattr__(other, name, value)
        return other

    def fingerprint(self) -> str:
        """Changes when results could; a new description or design life leaves it alone."""
        parts = (
            self.turbine.model_dump_json(
                include={"sensors", "yaw_channel", "fatigue", "calibration"},
                exclude={"calibration": {"id"}, "fatigue": DESIGN_FIELDS},
                exclude_none=True,
            ),
            self.turbine.hindcast or "",
            dump(self.model),
            dump(self.bands) if self.bands else "",
        )
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


@lru_cache(maxsize=KEPT_TURBINES)
def _corrections(turbine: Turbine, model: StructureModel) -> Deviation:
    return turbine.calibration.deviation(model, turbine.sensors) if turbine.calibration else {}


@lru_cache(maxsize=KEPT_TURBINES)
def _as_calibrated(turbine: Turbine, model: StructureModel) -> tuple[Turbine, StructureModel]:
    as_built, sensors = deviate(model, turbine.sensors, _corrections(turbine, model))
    return turbine.model_copy(update={"sensors": sensors}), as_built


@lru_cache(maxsize=KEPT_TURBINES)
def _uncertainty(turbine: Turbine, model: StructureModel) -> Uncertainty:
    if turbine.calibration:
        return turbine.calibration.uncertainty(model, turbine.sensors)
    return prior_uncertainty(model, turbine.sensors)
