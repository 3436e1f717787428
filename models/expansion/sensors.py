"""What a sensor is, where it sits and which way it looks."""

import math
import operator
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
_LARGEST_READING_SI = 1e6
LARGEST_MOMENT_NM = 1e11
OFFSET_TEMPERATURE_C = 10.0
_HIGHEST_ABOVE_TOP_M = 20.0

SensorKind = Literal["displacement", "rotation", "acceleration", "strain", "moment"]
Channel = Annotated[str, Field(min_length=1, max_length=200)]
_Bearing = Annotated[float, Field(ge=-720, le=720)]
_DIMENSIONS: dict[SensorKind, str] = {
    "displacement": "length",
    "rotation": "angle",
    "acceleration": "acceleration",
    "strain": "strain",
    "moment": "moment",
}


class Sensor(Definition):
    """One channel of a record. The true value is gain·(reading - offset)."""

    channel: Channel
    kind: SensorKind
    z_m: Height
    axis: Literal["x", "y", "z"] | None = Field(
        None,
        description="Along it; a rotation or moment is about it; a gauge is on that side. An "
        "accelerometer's z only serves to level its x and y.",
    )
    unit: str = Field(max_length=40)
    frame: Literal["tower", "nacelle"] = Field(
        "tower",
        description="Fixed to the steel, or turning with the nacelle with x downwind.",
        exclude_if=lambda frame: frame == "tower",  # Stored definitions keep their fingerprints.
    )
    x_heading_deg: _Bearing = Field(
        180, description="The compass bearing of the sensor's +x; on the nacelle, at a yaw of 0."
    )
    azimuth_deg: _Bearing | None = Field(
        None, description="Strain only, in place of axis: the gauge's bearing from the centre."
    )
    twist_arm_m: float | None = Field(
        None,
        ge=-50,
        le=50,
        description="Acceleration only: what it reads per rad/s² of the tower's twist about z. By "
        "default a tower sensor sits on the wall with x outwards, so y has the wall's radius.",
    )
    surface: Literal["outer", "inner"] = Field("outer", description="Strain only.")
    reference: bool = Field(False, description="Checks the estimate, and takes no part in it.")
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
    offset_per_kelvin: float = Field(
        0,
        ge=-1e9,
        le=1e9,
        description="How the offset grows with `temperature_c`, from 10 °C.",
        exclude_if=operator.not_,
    )
    clock_offset_s: float = Field(
        0,
        ge=-10,
        le=10,
        description="How much later than the others this channel shows an event.",
        exclude_if=operator.not_,
    )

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
        if self.kind != "acceleration" and (not self.includes_gravity or self.twist_arm_m):
            return "includes_gravity and twist_arm_m apply to acceleration only"
        if self.axis == "z" and (self.kind != "acceleration" or self.reference):
            return "axis z applies to an accelerometer that is no reference"
        if self.kind == "strain":
            if (self.axis is None) == (self.azimuth_deg is None):
                return "a strain gauge needs either azimuth_deg or axis"
        elif self.azimuth_deg is not None or self.surface != "outer":
            return "azimuth_deg and surface apply to strain gauges only"
        elif self.axis is None:
            return "axis is missing"
        return None

    @property
    def lean_heading_deg(self) -> float:
        """The compass bearing towards which the tower leans when this quantity is positive."""
        if self.azimuth_deg is not None:
            return self.azimuth_deg + 180
        if self.kind in ("rotation", "moment"):
            return self.x_heading_deg + (90 if self.axis == "x" else 0)
        side = self.x_heading_deg - (90 if self.axis == "y" else 0)
        return side + 180 if self.kind == "strain" else side

    @property
    def largest_reading_si(self) -> float:
        return LARGEST_MOMENT_NM if self.kind == "moment" else _LARGEST_READING_SI

    @property
    def noise_si(self) -> float | None:
        """The declared noise per √Hz of the calibrated value."""
        if self.noise_per_sqrt_hz is None:
            return None
        return self.noise_per_sqrt_hz * si_factor(self.unit) * abs(self.gain)

    @property
    def offset_si(self) -> float:
        return self.offset * si_factor(self.unit)

    def zero_si(self, temperature_c: float | None) -> float:
        """The reading at rest; at an unknown temperature, `offset`."""
        warming_k = 0.0 if temperature_c is None else temperature_c - OFFSET_TEMPERATURE_C
        return (self.offset + self.offset_per_kelvin * warming_k) * si_factor(self.unit)

    @property
    def estimates(self) -> bool:
        """Whether it takes part in the estimate, as a reference and a third axis do not."""
        return not self.reference and self.axis != "z"

    @property
    def reads_static(self) -> bool:
        return self.includes_gravity and self.high_pass_hz is None

    @property
    def gives_steady_load(self) -> bool:
        """Whether a record's mean reading is used.

        A nacelle is never quite level, and that false tilt would turn with the yaw and make cycles.
        """
        reads_tilt = self.kind in ("acceleration", "rotation")
        return self.reads_static and not (self.frame == "nacelle" and reads_tilt)


def sensor_directions(sensors: Sequence[Sensor], yaw_deg: float) -> FloatArray:
    """How much of the fore-aft (x) and side-side (y) plane each sensor sees: (sensors, 2)."""
    angles = [
        math.radians(yaw_deg * (sensor.frame == "tower") + 180 - sensor.lean_heading_deg)
        for sensor in sensors
    ]
    directions = np.array([(math.cos(angle), math.sin(angle)) for angle in angles]).reshape(-1, 2)
    directions[[sensor.axis == "z" for sensor in sensors]] = 0.0
    return directions


def check_sensors(model: StructureModel, sensors: Sequence[Sensor]) -> None:
    if len(sensors) > MAX_SENSORS:
        raise InvalidInputError(f"{len(sensors)} sensors are more than the limit of {MAX_SENSORS}")
    for channel, count in Counter(sensor.channel for sensor in sensors).items():
        if count > 1:
            raise InvalidInputError(f"channel {channel!r} is given to {count} sensors")
    top_m = model.elements[-1].z_top_m
    for sensor in sensors:
        reads_motion = sensor.kind not in ("strain", "moment")
        fits_nacelle = reads_motion and top_m < sensor.z_m <= top_m + _HIGHEST_ABOVE_TOP_M
        if not model.contains(sensor.z_m) and not (fits_nacelle and sensor.frame == "nacelle"):
            hint = "; if it sits in the nacelle, give it frame: nacelle" * fits_nacelle
            raise InvalidInputError(
                f"sensor {sensor.channel!r} {model.outside_message(sensor.z_m)}{hint}"
            )
