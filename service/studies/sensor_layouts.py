"""Comparing candidate sensor layouts for a model."""

from pathlib import Path
from typing import Self

import numpy as np
from pydantic import BaseModel, Field, model_validator

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import MAX_SENSORS, Sensor, SensorKind, expected_intervals
from mudline.models.structure import IEA_15MW, Height, StructureModel
from mudline.service.definitions.kinds import MODEL, read_document
from mudline.service.definitions.revisions import get_definition
from mudline.service.loads.offline import read_definition
from mudline.service.runtime.database import Database

MAX_LAYOUTS = 12
_HEIGHTS_AVERAGED = 200
_SI_UNITS: dict[SensorKind, str] = {
    "displacement": "m",
    "rotation": "rad",
    "acceleration": "m/s2",
    "strain": "strain",
    "moment": "Nm",
}


class Level(Definition):
    """Two sensors at right angles."""

    kind: SensorKind
    z_m: Height
    noise_per_sqrt_hz: float | None = Field(None, ge=0, le=1e6, description="In SI units.")
    gain_uncertainty: float = Field(0, ge=0, le=0.5)

    def sensors(self, number: int) -> list[Sensor]:
        shared = self.model_dump() | {"unit": _SI_UNITS[self.kind]}
        return [
            Sensor(channel=f"levels[{number}].{axis}", axis=axis, **shared) for axis in ("x", "y")
        ]


class Candidate(Definition):
    name: str = Field(min_length=1, max_length=100)
    levels: tuple[Level, ...] = Field((), max_length=MAX_SENSORS // 2)
    sensors: tuple[Sensor, ...] = Field((), max_length=MAX_SENSORS, description="As a turbine's.")

    @property
    def all_sensors(self) -> list[Sensor]:
        paired = (level.sensors(number) for number, level in enumerate(self.levels))
        return [*self.sensors, *(sensor for pair in paired for sensor in pair)]


class LayoutStudy(Definition):
    layouts: tuple[Candidate, ...] = Field(min_length=1, max_length=MAX_LAYOUTS)
    wohler_exponent: float = Field(5, ge=1, le=20)
    tp_s: float | None = Field(None, ge=1, le=30, description="A typical wave peak period.")

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if len({layout.name for layout in self.layouts}) < len(self.layouts):
            raise ValueError("two layouts have the same name")
        return self


class SectionOutlook(BaseModel):
    """The 90 % interval of the true DEL, as multiples of the estimate."""

    z_m: float
    fa_interval: tuple[float, float]
    ss_interval: tuple[float, float]
    uncertainty: float = Field(description="The farthest end from 1; 0.05 is 5 %")
    observed: bool


class LayoutOutlook(BaseModel):
    name: str
    sensor_count: int = Field(description="Without reference gauges")
    mean_uncertainty: float = Field(description="Over the height, from the mudline to the top")
    mudline_uncertainty: float = Field(description="At the toe if the model has no mudline")
    unobserved_z_m: list[float]
    sections: list[SectionOutlook]


class LayoutComparison(BaseModel):
    wohler_exponent: float
    layouts: list[LayoutOutlook] = Field(description="By mean uncertainty, the least first")


def _compare(model: StructureModel, study: LayoutStudy) -> LayoutComparison:
    outlooks = [_outlook(model, study, candidate) for candidate in study.layouts]
    outlooks.sort(key=lambda outlook: outlook.mean_uncertainty)
    return LayoutComparison(wohler_exponent=study.wohler_exponent, layouts=outlooks)


def compare_for_stored_model(database: Database, name: str, study: LayoutStudy) -> LayoutComparison:
    model, _ = get_definition(database, MODEL, name, None)
    return _compare(model, study)


def compare_files(study_path: Path, model_path: Path | None) -> LayoutComparison:
    """For the built-in IEA 15 MW model unless a file is given."""
    model = read_definition(MODEL, model_path) if model_path else IEA_15MW
    try:
        return _compare(model, read_document(LayoutStudy, study_path.read_bytes()))
    except InvalidInputError as error:
        raise InvalidInputError(f"{study_path}: {error}") from None


def _outlook(model: StructureModel, study: LayoutStudy, candidate: Candidate) -> LayoutOutlook:
    sensors = candidate.all_sensors
    try:
        found = expected_intervals(model, sensors, study.wohler_exponent, study.tp_s)
    except InvalidInputError as error:
        raise InvalidInputError(f"layout {candidate.name!r}: {error}") from None
    ends = found.bounds_nm.swapaxes(0, 1).reshape(4, -1)
    z_m, uncertainties = model.node_z_m, np.abs(ends - 1).max(axis=0)
    base_m = z_m[0] if model.mudline_z_m is None else model.mudline_z_m
    along_height = np.interp(np.linspace(base_m, z_m[-1], _HEIGHTS_AVERAGED), z_m, uncertainties)
    return LayoutOutlook(
        name=candidate.name,
        sensor_count=sum(not sensor.reference for sensor in sensors),
        mean_uncertainty=along_height.mean(),
        mudline_uncertainty=along_height[0],
        unobserved_z_m=z_m[~found.observed].tolist(),
        sections=[
            SectionOutlook(
                z_m=z_m[node],
                fa_interval=(fa_low, fa_high),
                ss_interval=(ss_low, ss_high),
                uncertainty=uncertainties[node],
                observed=bool(found.observed[node]),
            )
            for node, (fa_low, fa_high, ss_low, ss_high) in enumerate(ends.T)
        ],
    )
