"""What a sensor is, where it sits and which way it looks."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mudline.models.arrays import FloatArray
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure import Height, StructureModel
from mudline.models.units import dimension_of, si_factor

MAX_SENSORS = 64
# No sensor reads this much; loggers write such numbers for "no reading".
LARGEST_READING_SI = 1e6

SensorKind = Literal["displacement", "rotation", "acceleration", "strain"]
Channel = Annotated[str, Field(min_length=1, max_length=200)]
_Bearing = Annotated[float, Field(ge=-720, le=720)]
_DIMENSIONS: dict[SensorKind, str] = {
    "displacement": "length",
    "rotation": "angle",
    "acceleration": "acceleration",
    "strain": "strain",
}


class Sensor(Definition):
    """One channel of a record, fixed to the steel. The true value is gain·(reading - offset)."""

    channel: Channel
    kind: SensorKind
    z_m: Height
    axis: Literal["x", "y"] | None = Field(
        None, description="Along it, or for a rotation about it, or for strain the side it is on."
    )
    unit: str = Field(max_length=40)
    x_heading_deg: _Bearing = Field(180, description="The compass bearing of the sensor's +x.")
    azimuth_deg: _Bearing | None = Field(
        None, description="Strain only, in place of axis: the gauge's bearing from the centre."
    )
    surface: Literal["outer", "inner"] = Field("outer", description="Strain only.")
    reference: bool = Field(False, description="Strain only: checks the estimate, takes no part.")
    includes_gravity: bool = Field(True, description="Acceleration only: reads tilt times g too.")
    high_pass_hz: float | None = Field(None, ge=1e-4, le=10, description="An AC coupling's corner.")
    high_pass_order: int = Field(1, ge=1, le=8, description="Of that Butterworth filter.")
    noise_per_sqrt_hz: float | None = Field(
        None, ge=0, le=1e6, description="One-sided, in the sensor's unit; else judged per record."
    )
    gain: float = Field(1, ge=-1e6, le=1e6)
    gain_uncertainty: float = Field(
        0, ge=0, le=0.5, description="One standard deviation; 0.01 = 1 %."
    )
    offset: float = Field(0, ge=-1e9, le=1e9, description="The reading at rest, in its unit.")

    @model_validator(mode="after")
    def _check_consistent(self) -> Self:
        if fault := self._fault():
            raise ValueError(f"sensor {self.channel!r}: {fault}")
        return self

    def _fault(self) -> str | None:
        try:
            dimension = dimension_of(self.unit)
        except InvalidInputError as error:
            return str(error)
        if dimension != _DIMENSIONS[self.kind]:
            return f"unit {self.unit!r} measures {dimension}, which does not fit kind {self.kind}"
        if abs(self.gain) < 1e-6:
            return "gain must not be zero"
        if not self.includes_gravity and self.kind != "acceleration":
            return "includes_gravity applies to acceleration only"
        if self.kind == "strain":
            if (self.axis is None) == (self.azimuth_deg is None):
                return "a strain gauge needs either azimuth_deg or axis"
        elif self.reference or self.azimuth_deg is not None or self.surface != "outer":
            return "reference, azimuth_deg and surface apply to strain gauges only"
        elif self.axis is None:
            return "axis is missing"
        return None

    @property
    def lean_heading_deg(self) -> float:
        """The compass bearing towards which the tower leans when this quantity is positive."""
        if self.azimuth_deg is not None:
            return self.azimuth_deg + 180
        if self.kind == "rotation":
            return self.x_heading_deg + (90 if self.axis == "x" else 0)
        side = self.x_heading_deg - (90 if self.axis == "y" else 0)
        return side + 180 if self.kind == "strain" else side

    @property
    def noise_si(self) -> float | None:
        """The declared noise per √Hz of the calibrated value."""
        if self.noise_per_sqrt_hz is None:
            return None
        return self.noise_per_sqrt_hz * si_factor(self.unit) * abs(self.gain)

    @property
    def offset_si(self) -> float:
        return self.offset * si_factor(self.unit)

    @property
    def reads_static(self) -> bool:
        return self.includes_gravity and self.high_pass_hz is None


def calibrate(sensors: Sequence[Sensor], values: FloatArray) -> FloatArray:
    """Readings (sensors, samples) in SI with each sensor's offset and gain applied."""
    gains, offsets = np.array([(sensor.gain, sensor.offset_si) for sensor in sensors]).T
    return np.asarray(gains[:, None] * (values - offsets[:, None]))


def sensor_directions(sensors: Sequence[Sensor], yaw_deg: float) -> FloatArray:
    """How much of the fore-aft (x) and side-side (y) plane each sensor sees: (sensors, 2)."""
    angles = [math.radians(yaw_deg + 180 - sensor.lean_heading_deg) for sensor in sensors]
    return np.array([(math.cos(angle), math.sin(angle)) for angle in angles]).reshape(-1, 2)


def check_sensors(model: StructureModel, sensors: Sequence[Sensor]) -> None:
    if len(sensors) > MAX_SENSORS:
        raise InvalidInputError(f"{len(sensors)} sensors are more than the limit of {MAX_SENSORS}")
    for channel, count in Counter(sensor.channel for sensor in sensors).items():
        if count > 1:
            raise InvalidInputError(f"channel {channel!r} is given to {count} sensors")
    for sensor in sensors:
        if not model.contains(sensor.z_m):
            raise InvalidInputError(
                f"sensor {sensor.channel!r} {model.outside_message(sensor.z_m)}"
            )
