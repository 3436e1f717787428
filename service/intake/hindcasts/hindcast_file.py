"""Reading a hindcast file as it was downloaded, into SI units and compass directions."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mudline.models.arrays import FloatArray
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.metocean import Hindcast, Sea, SeaName
from mudline.models.metocean.hindcast import SEA_TITLES
from mudline.models.units import GRAVITY_M_S2, find_unit
from mudline.service.definitions.kinds import validate
from mudline.service.formats import Column, ReadOptions, Table, read_file
from mudline.service.formats.conversion import conversion_factor, unit_in_name
from mudline.service.formats.headings import is_stated
from mudline.service.formats.read_options import DecimalMark
from mudline.service.formats.wind_components import WindComponents, find_components
from mudline.service.runtime.errors import TooLargeError

ColumnName = Annotated[str, Field(min_length=1, max_length=300)]
Convention = Literal["from", "to"]


class HindcastLayout(Definition):
    wind: ColumnName = Field(
        description="The column of mean wind speeds, or their components, as in `u100,v100`",
        examples=["wind_100m"],
    )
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
    sheet: str | None = Field(None, max_length=100, description="Of a workbook with several tables")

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


MAX_ROWS = 1_000_000
# Of a JONSWAP spectrum with a peak enhancement of 3.3.
PEAK_OVER_ZERO_CROSSING_PERIOD = 1.286

# Height over length in deep water. Waves break at 1/7, so no sea is mostly twice as steep.
_BREAKING_STEEPNESS = 2 / 7
# 2π radians, as a file rounds it, is a little over 360°.
_ROUNDING = 1e-3
_MISSING_CODES = (9, 9.9, 9.99, 99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 32767, 32768)
_ZERO_CROSSING_NAME = re.compile(r"zero.?(up|down)?.?cross|(?<![a-z])(v?tm0?2|t02|tz|apd)(?![a-z])")
_MEAN_PERIOD_NAME = re.compile(
    r"mean.?(wave.?)?period|(?<![a-z])(mwp|v?tm?(01|10)|tm1|te)(?![a-z0-9])"
)
_HEIGHT_IN_NAME = re.compile(r"(?<![\d.])([1-9]\d{0,2}(?:\.\d+)?) ?m(?![a-z/])")


@dataclass(frozen=True)
class _Quantity:
    name: str
    unit: str
    lowest: float
    highest: float


_WIND = _Quantity("wind speed", "m/s", 0, 80)
_HEIGHT = _Quantity("wave height", "m", 0, 30)
_PERIOD = _Quantity("wave period", "s", 0, 40)
_DIRECTION = _Quantity("direction", "deg", -180, 360)


@dataclass
class _Reader:
    table: Table
    layout: HindcastLayout
    notes: list[str] = field(default_factory=list)

    @cached_property
    def components(self) -> WindComponents | None:
        return find_components(self.table, self.layout.wind)

    @cached_property
    def wind(self) -> Column:
        if self.components is None:
            return self.table.column(self.layout.wind)
        self.notes.append(f"{self.components}: combined as the wind's east and north components")
        return self.components.speed()

    def values(self, name: str, quantity: _Quantity) -> FloatArray:
        column = self.wind if quantity is _WIND else self.table.column(name)
        written = column.numbers()
        if len(written) > MAX_ROWS:
            raise TooLargeError(
                f"the hindcast has {len(written):,} rows; the limit is {MAX_ROWS:,}"
            )
        if len(written) != len(self.wind.cells):
            raise InvalidInputError(f"{name!r} and {self.layout.wind!r} differ in length")
        values = written * self._unit_factor(column, quantity)
        impossible = (values < quantity.lowest) | (values > quantity.highest + _ROUNDING)
        # A code means missing only where it cannot be a value: 99° is a direction, and so is -99°
        # in a column that has other negative ones.
        is_code = np.isin(abs(written).round(3), _MISSING_CODES)
        signed = ((written < 0) & ~is_code).any()
        missing = is_code & (impossible | ((written < 0) & ~signed))
        if (impossible & ~missing).any():
            row = int(np.argmax(impossible & ~missing))
            raise InvalidInputError(
                f"{column.describe_cell(row)}: {written[row]:g} is no {quantity.name}, which lies "
                f"between {quantity.lowest:g} and {quantity.highest:g} {quantity.unit}"
            )
        if (missing | np.isnan(values)).all():
            raise InvalidInputError(f"every value in column {column.name!r} is missing")
        return np.where(missing, np.nan, values)

    def _unit_factor(self, column: Column, quantity: _Quantity) -> float:
        stated = column.unit if is_stated(column.unit) else None
        written = stated or unit_in_name(column.name, quantity.unit) or quantity.unit
        factor = conversion_factor(written, quantity.unit)
        if factor is None:
            if find_unit(written):
                raise InvalidInputError(
                    f"column {column.name!r} is in {written}, so it holds no {quantity.name}"
                )
            self.notes.append(
                f"{column.name}: {written!r} is no known unit; read as {quantity.unit}"
            )
            return 1.0
        if factor != 1 and not stated:
            self.notes.append(f"{column.name}: read as {written}, as its name says")
        return factor

    def sea(self, hs: str, tp: str, direction: str | None) -> Sea:
        heights, periods = self.values(hs, _HEIGHT), self.peak_periods(tp)
        steepness = 2 * np.pi * heights / (GRAVITY_M_S2 * periods**2)
        if 2 * np.sum(steepness > _BREAKING_STEEPNESS) > np.isfinite(steepness).sum():
            raise InvalidInputError(
                f"column {tp!r} holds no wave periods in seconds: waves of {hs!r} with its median "
                f"of {np.nanmedian(periods):.2g} s would break. If it is a frequency in Hz, give "
                "its inverse"
            )
        return Sea(heights, periods, self.from_deg(direction, self.layout.wave_convention))

    def wind_from_deg(self) -> FloatArray | None:
        """Components give a direction where one is asked for, or can be set against the waves'."""
        layout, components = self.layout, self.components
        if layout.wind_direction:
            components = find_components(self.table, layout.wind_direction)
        if components and (layout.wind_direction or layout.wave_direction):
            self.notes.append(f"{components}: they give the direction that the wind comes from")
            return components.from_deg()
        return self.from_deg(layout.wind_direction, layout.wind_convention)

    def peak_periods(self, name: str) -> FloatArray:
        periods = self.values(name, _PERIOD)
        periods[periods == 0] = np.nan
        heading = self.table.column(name).name.lower()
        named_so = _ZERO_CROSSING_NAME.search(heading)
        if self.layout.period == "zero-crossing" or (self.layout.period is None and named_so):
            ratio = PEAK_OVER_ZERO_CROSSING_PERIOD
            self.notes.append(f"{name}: read as zero-crossing periods, with Tp = {ratio} Tz")
            return periods * ratio
        if self.layout.period is None and _MEAN_PERIOD_NAME.search(heading):
            self.notes.append(
                f"{name}: named like a mean period, which is shorter, but read as the peak period"
            )
        return periods

    def from_deg(self, name: str | None, convention: Convention | None) -> FloatArray | None:
        if name is None:
            return None
        meaning = "going to, and turned by 180°" if convention == "to" else "coming from"
        self.notes.append(f"{name}: read as compass degrees, {meaning}")
        return (self.values(name, _DIRECTION) + (180 if convention == "to" else 0)) % 360

    def wind_height_m(self) -> float | None:
        found = _HEIGHT_IN_NAME.search(self.wind.heading.lower())
        height_m = float(found[1]) if found else self.components and self.components.height_m
        if self.layout.wind_height_m is not None or not height_m:
            return self.layout.wind_height_m
        self.notes.append(f"{self.layout.wind}: taken to be at {height_m:g} m, as its name says")
        return height_m


def read_hindcast(data: bytes, layout: HindcastLayout) -> tuple[Hindcast, list[str]]:
    """The hindcast, and notes on all that was assumed or left out."""
    options = validate(ReadOptions, layout.model_dump(include={"decimal", "encoding", "sheet"}))
    reader = _Reader(read_file(data, options), layout)
    hindcast = Hindcast(
        wind_speed_m_s=reader.values(layout.wind, _WIND),
        wind_height_m=reader.wind_height_m(),
        wind_from_deg=reader.wind_from_deg(),
        shear_exponent=layout.shear_exponent,
        seas={
            name: reader.sea(hs, tp, direction)
            for name, (hs, tp, direction) in layout.seas.items()
            if hs and tp
        },
    )
    usable = hindcast.usable_rows("total")
    if not usable.all():
        reader.notes.append(
            f"{(~usable).sum():,} of {len(usable):,} rows lack a wind speed, wave height or "
            "period, and are left out of the sea states"
        )
    return hindcast, [*reader.table.notes, *reader.notes]
