"""Which columns of a hindcast file hold what."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.definition import Definition
from models.metocean import SeaName
from models.metocean.hindcast import SEA_TITLES
from service.formats.options import DecimalMark

ColumnName = Annotated[str, Field(min_length=1, max_length=300)]
Convention = Literal["from", "to"]


class HindcastLayout(Definition):
    wind: ColumnName = Field(description="The column of mean wind speeds", examples=["wind_100m"])
    hs: ColumnName = Field(description="The column of significant wave heights", examples=["hs"])
    tp: ColumnName = Field(description="The column of wave periods", examples=["tp"])
    period: Literal["peak", "zero-crossing"] | None = Field(
        None, description="What the periods are; by default as their columns' names say, else peak"
    )
    wind_height_m: float | None = Field(
        None, ge=1, le=1000, description="By default from the column's name, such as wind_100m"
    )
    shear_exponent: float = Field(0.14, ge=0, le=0.5, description="Moves the wind to the hub")
    wind_direction: ColumnName | None = None
    wind_convention: Convention = Field("from", description="Coming from, or going to")
    wave_direction: ColumnName | None = None
    wave_convention: Convention | None = Field(None, description="Needed with wave directions")
    wind_sea_hs: ColumnName | None = None
    wind_sea_tp: ColumnName | None = None
    wind_sea_direction: ColumnName | None = None
    swell_hs: ColumnName | None = None
    swell_tp: ColumnName | None = None
    swell_direction: ColumnName | None = None
    decimal: DecimalMark | None = Field(None, description="For numbers such as 1,234")
    encoding: str | None = Field(None, max_length=32, description="A code page, such as cp1251")

    @property
    def seas(self) -> dict[SeaName, tuple[str | None, str | None, str | None]]:
        """Each sea's columns of height, period and direction."""
        return {
            "total": (self.hs, self.tp, self.wave_direction),
            "wind_sea": (self.wind_sea_hs, self.wind_sea_tp, self.wind_sea_direction),
            "swell": (self.swell_hs, self.swell_tp, self.swell_direction),
        }

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name, (hs, tp, direction) in self.seas.items():
            if (hs or tp or direction) and not (hs and tp):
                raise ValueError(f"the {SEA_TITLES[name]} needs both an hs and a tp column")
            if direction and self.wave_convention is None:
                raise ValueError(
                    f"say whether {direction!r} is where waves come from or go to: set the wave "
                    "convention to 'from' or 'to' (hindcasts differ)"
                )
        return self
