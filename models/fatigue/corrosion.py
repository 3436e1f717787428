"""Steel that a structure loses from its outer surface, and when."""

import math
from datetime import UTC, date, datetime, timedelta
from typing import Self

from pydantic import Field, model_validator

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure import Element, Height, StructureModel

_YEAR = timedelta(days=365.25)


class Corrosion(Definition):
    """A loss of wall that raises the stress and leaves the moments alone."""

    z_bottom_m: Height = -500.0
    z_top_m: Height = 500.0
    allowance_mm: float = Field(default=0.0, ge=0, le=50, description="A fixed loss")
    rate_mm_per_year: float = Field(default=0.0, ge=0, le=5, description="A further, growing loss")
    since: date | None = Field(
        default=None, description="Nothing is lost before this day; a rate needs it"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.z_top_m <= self.z_bottom_m:
            raise ValueError("z_top_m must lie above z_bottom_m")
        if self.rate_mm_per_year and self.since is None:
            raise ValueError("rate_mm_per_year needs since, the date on which the loss begins")
        if self.since and not 1950 <= self.since.year <= 2150:
            raise ValueError("since must lie between the years 1950 and 2150")
        return self

    @property
    def start(self) -> datetime | None:
        since = self.since
        return datetime(since.year, since.month, since.day, tzinfo=UTC) if since else None

    def loss_m(self, moment: datetime | None) -> float:
        """The loss at a time; with none, the loss that holds at all times.

        A rate steps once a calendar year, to its mean over that year, so that a year's records
        share one plan and can be summarised together.
        """
        start = self.start
        if start is None:
            return self.allowance_mm / 1e3
        if moment is None or moment < start:
            return 0.0
        year = moment.astimezone(UTC).year
        first = max(start, _new_year(year))
        middle = first + (_new_year(year + 1) - first) / 2
        return (self.allowance_mm + self.rate_mm_per_year * ((middle - start) / _YEAR)) / 1e3

    def steps_before(self, end: datetime) -> list[datetime]:
        """The times at which `loss_m` changes."""
        start = self.start
        if start is None or start >= end:
            return []
        years = range(start.year + 1, end.year + 1) if self.rate_mm_per_year else ()
        return [start, *(step for step in map(_new_year, years) if step < end)]

    def reaches(self, element: Element) -> bool:
        return element.z_top_m > self.z_bottom_m and element.z_bottom_m < self.z_top_m

    def check_fits(self, model: StructureModel) -> None:
        reached = [element for element in model.elements if self.reaches(element)]
        if not reached:
            raise InvalidInputError(
                "no part of the structure lies between the heights of the corrosion"
            )
        thinnest = min(reached, key=lambda element: element.wall_thickness_m)
        if self.allowance_mm > (wall_mm := 1e3 * thinnest.wall_thickness_m) / 2:
            raise InvalidInputError(
                f"{self.allowance_mm:g} mm of corrosion is more than half of the {wall_mm:.3g} mm "
                f"wall from {thinnest.z_bottom_m:g} to {thinnest.z_top_m:g} m"
            )


def _new_year(year: int) -> datetime:
    return datetime(year, 1, 1, tzinfo=UTC)


def corroded(model: StructureModel, corrosion: Corrosion) -> StructureModel:
    """The model with the allowance taken off every element that reaches between the heights.

    The mass stays: it often includes outfitting, and rust and growth replace some of the steel.
    """
    corrosion.check_fits(model)
    elements = tuple(
        thinned(element, corrosion.allowance_mm / 1e3) if corrosion.reaches(element) else element
        for element in model.elements
    )
    return model.model_copy(update={"elements": elements})


def thinned(element: Element, loss_m: float) -> Element:
    """The element less `loss_m` of its outer surface, or less half its wall if that is less."""
    if not loss_m:
        return element
    wall_m = element.wall_thickness_m
    loss_m = min(loss_m, wall_m / 2)
    return resized(element, element.outer_radius_m - loss_m, wall_m - loss_m)


def resized(element: Element, outer_radius_m: float, wall_m: float) -> Element:
    """Scaled by the ratios of an ideal tube, so that tabulated properties keep their rounding."""

    def ring(outer_m: float, thickness_m: float, power: int) -> float:
        return math.pow(outer_m, power) - math.pow(outer_m - thickness_m, power)

    area_ratio, moment_ratio = (
        ring(outer_radius_m, wall_m, power)
        / ring(element.outer_radius_m, element.wall_thickness_m, power)
        for power in (2, 4)
    )
    return element.model_copy(
        update={
            "outer_radius_m": outer_radius_m,
            "area_m2": element.area_m2 * area_ratio,
            "second_moment_m4": element.second_moment_m4 * moment_ratio,
            "polar_moment_m4": element.polar_moment_m4 * moment_ratio,
        }
    )
