"""An adopted calibration, as a turbine's definition holds it: corrections to the drawing.

The model and the sensors stay as the user wrote them. Each correction names what it corrects by a
digest, and lapses once that is changed, so an edited soil or sensor is never corrected twice.
"""

import hashlib
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mudline.models.calibration.parameters import (
    ASSUMED_YAW,
    STRUCTURE_PRIORS,
    YAW,
    Uncertainty,
    prior_uncertainty,
    split_name,
    walls_of,
)
from mudline.models.definition import Definition
from mudline.models.expansion.sensors import MAX_SENSORS, Sensor
from mudline.models.structure import StructureModel

# The largest size of a correction, in its parameter's own unit.
LIMITS = {
    **{name: 8 * spread for name, spread in STRUCTURE_PRIORS.items()},
    YAW: 180.0,
    ASSUMED_YAW: 180.0,
    "gain": 3.0,
    "heading": 180.0,
    "zero": 1e9,
    "drift": 1e6,
    "clock": 5.0,
    "twist": 50.0,
}
_MOST_PARAMETERS = len(LIMITS) * MAX_SENSORS
# These say how far a sensor is trusted, not what it reads.
_NO_PART_OF_A_READING = {"noise_per_sqrt_hz", "gain_uncertainty", "reference"}

_Name = Annotated[str, Field(max_length=220)]
_Row = Annotated[tuple[float, ...], Field(max_length=_MOST_PARAMETERS)]


class Correction(Definition):
    parameter: _Name = Field(description="Such as `soil` or `gain:CHANNEL`")
    value: float = Field(description="The logarithm of a factor, or what is added to the field")
    corrects: str = Field(max_length=16, description="A digest of the declared part or sensor")

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        limit = LIMITS.get(split_name(self.parameter)[0])
        if limit is None:
            raise ValueError(f"{self.parameter!r} is not one of {', '.join(LIMITS)}")
        if abs(self.value) > limit:
            raise ValueError(f"the value of {self.parameter!r} must lie within ±{limit:.3g}")
        return self


class AdoptedCalibration(Definition):
    """Written by adopting a calibration; there is no need to edit it."""

    id: str = Field(max_length=80, description="The calibration that it comes from")
    corrections: tuple[Correction, ...] = Field(max_length=_MOST_PARAMETERS)
    covariance: tuple[_Row, ...] = Field(
        max_length=_MOST_PARAMETERS,
        description="Of the leading corrections, in their order: the rows of its lower triangle",
    )

    @model_validator(mode="after")
    def _check_covariance(self) -> Self:
        lengths = [len(row) for row in self.covariance]
        if len(lengths) > len(self.corrections) or lengths != list(range(1, len(lengths) + 1)):
            raise ValueError("covariance must be a lower triangle, no longer than corrections")
        matrix = self._matrix()
        if lengths and (np.abs(matrix).max() > 180**2 or np.linalg.eigvalsh(matrix)[0] <= 0):
            raise ValueError("covariance must be positive definite, with spreads under 180")
        return self

    def deviation(self, model: StructureModel, sensors: Sequence[Sensor]) -> dict[str, float]:
        """The corrections that still hold for this declared model and these declared sensors."""
        digests = Digests(model, sensors)
        return {
            each.parameter: each.value
            for each in self.corrections
            if each.corrects == digests.of(each.parameter)
        }

    def uncertainty(self, model: StructureModel, sensors: Sequence[Sensor]) -> Uncertainty:
        """What stays uncertain around the corrected values; a lapsed one has its prior again."""
        prior, holding = prior_uncertainty(model, sensors), self.deviation(model, sensors)
        stored = [each.parameter for each in self.corrections[: len(self.covariance)]]
        kept = [name for name in prior.names if name in holding and name in stored]
        here, there = [prior.names.index(n) for n in kept], [stored.index(n) for n in kept]
        covariance = prior.covariance.copy()
        covariance[here, :] = covariance[:, here] = 0.0
        covariance[np.ix_(here, here)] = self._matrix()[np.ix_(there, there)]
        return Uncertainty(prior.names, covariance)

    def _matrix(self) -> np.ndarray:
        lower = np.zeros((len(self.covariance),) * 2)
        for index, row in enumerate(self.covariance):
            lower[index, : len(row)] = row
        return np.asarray(lower + np.tril(lower, -1).T)


class Digests:
    """Of each declared thing that a parameter can correct."""

    def __init__(self, model: StructureModel, sensors: Sequence[Sensor]) -> None:
        parts: dict[str, Sequence[Definition | None]] = {
            "soil": model.soil,
            "rna_mass": [model.rna],
            "point_masses": model.point_masses,
            "added_mass": [model.water],
            YAW: [],
            ASSUMED_YAW: [],
            **walls_of(model),
        }
        self._of_quantity = {name: _digest(part) for name, part in parts.items()}
        self._of_channel = {sensor.channel: _digest([sensor]) for sensor in sensors}

    def of(self, parameter: str) -> str | None:
        quantity, channel = split_name(parameter)
        return self._of_channel.get(channel) if channel else self._of_quantity.get(quantity)


def _digest(parts: Sequence[Definition | None]) -> str:
    """Without defaults, so that a field that a later release adds leaves it alone."""
    values = [
        sorted(part.model_dump(exclude_defaults=True, exclude=_NO_PART_OF_A_READING).items())
        for part in parts
        if part is not None
    ]
    return hashlib.sha256(repr(values).encode()).hexdigest()[:10]
