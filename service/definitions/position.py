"""Where a turbine stands."""

import math
from typing import Self

from pydantic import Field, model_validator

from mudline.models.definition import Definition

_EARTH_RADIUS_M = 6.371e6


class Position(Definition):
    """Latitude and longitude, or the easting and northing of a map grid such as UTM."""

    latitude_deg: float | None = Field(None, ge=-90, le=90)
    longitude_deg: float | None = Field(None, ge=-180, le=360)
    easting_m: float | None = Field(None, ge=-1e8, le=1e8)
    northing_m: float | None = Field(None, ge=-1e8, le=1e8)

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"latitude_deg", "longitude_deg"}, {"easting_m", "northing_m"}):
            raise ValueError("give latitude_deg and longitude_deg, or easting_m and northing_m")
        return self

    @property
    def is_geographic(self) -> bool:
        return self.latitude_deg is not None

    def offset_m(self, origin: "Position") -> tuple[float, float]:
        """How far east and north of a nearby position of the same kind it lies."""
        east, north = (mine - theirs for mine, theirs in zip(self._pair, origin._pair, strict=True))
        if not self.is_geographic:
            return east, north
        east_rad = math.radians((east + 180) % 360 - 180) * math.cos(math.radians(origin._pair[1]))
        return _EARTH_RADIUS_M * east_rad, _EARTH_RADIUS_M * math.radians(north)

    @property
    def _pair(self) -> tuple[float, float]:
        return (
            self.longitude_deg or self.easting_m or 0.0,
            self.latitude_deg or self.northing_m or 0.0,
        )
