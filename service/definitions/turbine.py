"""A turbine as its operator describes it."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from mudline.models.calibration.adopted import AdoptedCalibration
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import MAX_SENSORS, EstimatorName, Sensor
from mudline.models.fatigue import FatigueSettings
from mudline.models.lifetime import Site
from mudline.service.definitions.position import Position
from mudline.service.formats import TimeZoneName
from mudline.service.runtime.names import NAME_PATTERN
from mudline.service.runtime.times import iso, now, to_utc

DEFAULT_BANDS = "four-band"
MAX_LEADERS = 16

_TRIALS = timedelta(days=2 * 365)
_FIRST_OFFSHORE_YEARS = datetime(1990, 1, 1, tzinfo=UTC)
# Studies may use dates to come.
_FURTHEST_AHEAD = timedelta(days=30 * 365)


class Turbine(Definition):
    description: str = Field("", max_length=4000)
    simulated: bool = Field(False, description="Pages and reports then say so")
    model: str = Field(pattern=NAME_PATTERN, description="The name of a stored or built-in model")
    estimator: EstimatorName | None = Field(
        None, description="By default `multiband` if bands are named, else `interface-load`"
    )
    bands: str | None = Field(None, pattern=NAME_PATTERN)
    sensors: tuple[Sensor, ...] = Field(max_length=MAX_SENSORS)
    leaders: tuple[Annotated[str, Field(pattern=NAME_PATTERN)], ...] | None = Field(
        None,
        max_length=MAX_LEADERS,
        description="Turbines of the same type and site, whose measured loads this one takes",
    )
    yaw_channel: str | None = Field(
        None, min_length=1, max_length=200, description="A channel with the yaw in degrees"
    )
    fatigue: FatigueSettings = FatigueSettings()
    time_zone: TimeZoneName = Field("UTC", description="IANA name, for times that carry no offset")
    commissioned: datetime | None = None
    design_life_years: float = Field(25.0, gt=0, le=200)
    site: Site | None = None
    position: Position | None = Field(None, description="For the farm's map")
    calibration: AdoptedCalibration | None = Field(
        None, description="Written by adopting one. A PUT without it keeps the adopted one"
    )
    automatic_calibration: Literal["off", "propose", "adopt"] = Field(
        "propose", description="Whether it is calibrated unasked, and whether that is adopted too"
    )

    @property
    def chosen_estimator(self) -> EstimatorName:
        return self.estimator or ("multiband" if self.bands else "interface-load")

    @property
    def chosen_bands(self) -> str | None:
        return (self.bands or DEFAULT_BANDS) if self.chosen_estimator == "multiband" else None

    @property
    def hindcast(self) -> str | None:
        return self.site.hindcast if self.site else None

    def check_has_sensors(self) -> None:
        if not self.sensors:
            raise InvalidInputError(
                "this turbine has no sensors; its loads are inferred from its SCADA and its leaders"
            )

    def check_date(self, moment: datetime, what: str) -> None:
        """One date from a clock that was reset would add decades of unmonitored life."""
        earliest = self.commissioned - _TRIALS if self.commissioned else _FIRST_OFFSHORE_YEARS
        if not earliest <= moment <= now() + _FURTHEST_AHEAD:
            before = "long before the turbine was commissioned"
            if not self.commissioned:
                before = f"before {earliest.year}"
            side = before if moment < earliest else "far ahead"
            raise InvalidInputError(f"{what}, {iso(moment)}, is {side}; check the logger's clock")

    @field_validator("commissioned", mode="before")
    @classmethod
    def _written_as_a_date(cls, value: Any) -> Any:
        # Pydantic would read a bare year such as 2019 as seconds since 1970.
        if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value[1:]):
            raise ValueError("write a date such as 2019-06-01")
        if isinstance(value, date) and not isinstance(value, datetime):
            return datetime(value.year, value.month, value.day, tzinfo=UTC)
        return value

    @field_validator("commissioned")
    @classmethod
    def _in_utc(cls, value: datetime | None) -> datetime | None:
        return value and to_utc(value, "the date")

    @model_validator(mode="after")
    def _has_a_source_of_loads(self) -> Self:
        if not self.sensors and not self.leaders:
            raise ValueError("sensors: give at least one, or name `leaders` to take the loads from")
        return self

    @model_validator(mode="after")
    def _yaw_is_no_sensor(self) -> Self:
        if any(sensor.channel == self.yaw_channel for sensor in self.sensors):
            raise ValueError(f"yaw_channel {self.yaw_channel!r} is also a sensor's channel")
        return self
