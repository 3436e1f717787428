"""The spectral cross-check of a section in a stored record."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import Location
from mudline.models.moments import SectionMoments
from mudline.models.spectral.cross_check import SignalStudy
from mudline.models.spectral.findings import CrossCheck, CrossCheckSettings
from mudline.service.definitions.setup import Setup
from mudline.service.loads.locations import location_at
from mudline.service.loads.reloading import expand_record, load_record
from mudline.service.runtime.context import Service

Direction = Literal["fa", "ss"]


@dataclass(frozen=True)
class SectionQuery:
    """By default the fore-aft moment nearest the mudline, with the turbine's exponent."""

    z_m: float | None = None
    weld: str | None = None
    direction: Direction | None = None
    azimuth_deg: float | None = None
    exponent: float | None = None
    extreme_duration_s: float | None = None

    def __post_init__(self) -> None:
        if self.z_m is not None and self.weld is not None:
            raise InvalidInputError("give z_m or weld, not both")
        if self.direction is not None and self.azimuth_deg is not None:
            raise InvalidInputError("give direction or azimuth_deg, not both")


class SectionCheck(CrossCheck):
    """Ranges and extremes are bending moments; damage is on the section's own S-N curve."""

    id: str
    z_m: float
    name: str | None = Field(description="The weld's name; none at a node")
    direction: Direction | None
    azimuth_deg: float | None
    unit: Literal["N·m"] = "N·m"
    nominal_mpa_per_nm: float = Field(description="Turns a moment into nominal bending stress")


def check_section(
    service: Service, turbine_id: str, record: str, query: SectionQuery
) -> tuple[SectionCheck, SignalStudy]:
    loaded = load_record(service, turbine_id, record)
    setup = loaded.period.setup
    location = _find_location(setup, query)
    moments = expand_record(loaded).moments
    direction = (query.direction or "fa") if query.azimuth_deg is None else None
    settings = CrossCheckSettings(
        exponent=query.exponent or setup.plan.wohler_exponent,
        curve=location.curve,
        mpa_per_unit=location.effective_mpa_per_nm,
        extreme_duration_s=query.extreme_duration_s,
    )
    study = SignalStudy(_moment_nm(moments, location, query), moments.sample_rate_hz, settings)
    check = SectionCheck(
        **dict(study.findings),
        id=loaded.record.id,
        z_m=location.z_m,
        name=location.name,
        direction=direction,
        azimuth_deg=query.azimuth_deg,
        nominal_mpa_per_nm=location.nominal_mpa_per_nm,
    )
    return check, study


def draw_check(
    turbine_id: str, check: SectionCheck, study: SignalStudy, image_format: Literal["svg", "png"]
) -> bytes:
    from mudline.service.formats.figures import render
    from mudline.service.studies.spectral_figure import cross_check_figure

    way = check.direction.upper() if check.direction else f"azimuth {check.azimuth_deg:g}°"
    title = f"{turbine_id}, {check.id}, {check.name or 'section'} at {check.z_m:g} m, {way}"
    return render(cross_check_figure(study, title, check.unit), image_format)


def _find_location(setup: Setup, query: SectionQuery) -> Location:
    locations = setup.plan.locations
    if query.weld is not None:
        welds = {location.name: location for location in locations if location.name}
        if query.weld not in welds:
            known = ", ".join(map(repr, welds)) or "none"
            raise InvalidInputError(f"weld: there is no weld {query.weld!r}; there are: {known}")
        return welds[query.weld]
    if query.z_m is not None:
        return locations[location_at(setup.plan, query.z_m)]
    mudline_m = locations[0].z_m if setup.model.mudline_z_m is None else setup.model.mudline_z_m
    return min(locations, key=lambda location: abs(location.z_m - mudline_m))


def _moment_nm(moments: SectionMoments, location: Location, query: SectionQuery) -> FloatArray:
    fa_nm, ss_nm = location.interpolate(moments.fa_nm), location.interpolate(moments.ss_nm)
    if query.azimuth_deg is None:
        return ss_nm if query.direction == "ss" else fa_nm
    angle = np.radians(query.azimuth_deg - moments.yaw_deg)
    return np.asarray(fa_nm * np.cos(angle) + ss_nm * np.sin(angle))
