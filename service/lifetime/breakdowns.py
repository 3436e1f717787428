"""A turbine's damage by conditions, by stress range and by record."""

import numpy as np
from pydantic import BaseModel, Field

from models.fatigue import HISTOGRAM_EDGES_MPA
from models.lifetime import (
    ConditionShare,
    DamagingRecord,
    Grouping,
    SectionShare,
    Weighting,
    break_down,
    most_damaging,
)
from service.damage.place import Place
from service.damage.rollup import accumulated_damage
from service.lifetime.forecast import resolved_site
from service.lifetime.rollup import lifetime_summary
from service.rollups.scope import Scope, open_scope
from service.storage.database import Database
from service.times import ALL_TIME, Span


class Breakdown(BaseModel):
    turbine: str
    by: Grouping
    weighting: Weighting
    wohler_exponent: float
    groups: list[ConditionShare]

    @staticmethod
    def columns() -> list[str]:
        conditions = [name for name in ConditionShare.model_fields if name != "sections"]
        return ["turbine", "wohler_exponent", *conditions, *SectionShare.model_fields]

    def table(self) -> list[dict[str, object]]:
        common = self.model_dump(include={"turbine", "wohler_exponent"})
        return [
            common | group.model_dump(exclude={"sections"}) | section.model_dump()
            for group in self.groups
            for section in group.sections
        ]


class RangeBin(BaseModel):
    range_from_mpa: float
    range_to_mpa: float | None = Field(description="Null for the open last bin")
    cycles: float


class _AtSpot(BaseModel):
    turbine: str
    z_m: float
    name: str | None


class Histogram(_AtSpot):
    """Ranges as they enter the S-N curve, with the cycles that span records."""

    azimuth_deg: float
    records: int
    monitored_s: float
    damage: float
    bins: list[RangeBin]

    @staticmethod
    def columns() -> list[str]:
        return [*_AtSpot.model_fields, "azimuth_deg", *RangeBin.model_fields]

    def table(self) -> list[dict[str, object]]:
        point = self.model_dump(include={*_AtSpot.model_fields, "azimuth_deg"})
        return [point | entry.model_dump() for entry in self.bins]


class WorstRecords(_AtSpot):
    records: list[DamagingRecord]

    @staticmethod
    def columns() -> list[str]:
        return [*_AtSpot.model_fields, *DamagingRecord.model_fields]

    def table(self) -> list[dict[str, object]]:
        spot = self.model_dump(exclude={"records"})
        return [spot | record.model_dump() for record in self.records]


def get_breakdown(
    database: Database, turbine_id: str, by: Grouping, weighting: Weighting, span: Span
) -> Breakdown:
    with open_scope(database, turbine_id) as scope:
        return breakdown_in(scope, by, weighting, span)


def get_histogram(
    database: Database, turbine_id: str, place: Place, azimuth_deg: float | None, span: Span
) -> Histogram:
    with open_scope(database, turbine_id) as scope:
        return histogram_in(scope, place, azimuth_deg, span)


def get_worst_records(
    database: Database, turbine_id: str, place: Place, span: Span
) -> WorstRecords:
    with open_scope(database, turbine_id) as scope:
        return worst_records_in(scope, place, span)


def breakdown_in(
    scope: Scope, by: Grouping, weighting: Weighting, span: Span = ALL_TIME
) -> Breakdown:
    plan, summary = lifetime_summary(scope, span)
    return Breakdown(
        turbine=scope.history.id,
        by=by,
        weighting=weighting,
        wohler_exponent=plan.wohler_exponent,
        groups=break_down(summary, plan, by, weighting, resolved_site(scope)),
    )


def histogram_in(
    scope: Scope, place: Place, azimuth_deg: float | None, span: Span = ALL_TIME
) -> Histogram:
    """At the counted point nearest to `azimuth_deg` or its opposite; by default the worst."""
    plan, total = accumulated_damage(scope, span)
    tally, counted = total.tally, len(plan.azimuths_deg)
    spot = place.spot_in(plan, tally.damage)
    azimuth = int(tally.damage[spot].argmax())
    if azimuth_deg is not None:
        azimuth = round(azimuth_deg * counted / 180) % counted
    cycles = np.trim_zeros(tally.histogram[spot, azimuth], "b")
    upper_edges_mpa = (*HISTOGRAM_EDGES_MPA[1:-1], None)
    return Histogram(
        turbine=scope.history.id,
        z_m=plan.spots[spot].z_m,
        name=plan.spots[spot].name,
        azimuth_deg=plan.azimuths_deg[azimuth],
        records=tally.records,
        monitored_s=tally.duration_s,
        damage=tally.damage[spot, azimuth],
        bins=[
            RangeBin(range_from_mpa=lower, range_to_mpa=upper, cycles=count)
            for lower, upper, count in zip(
                HISTOGRAM_EDGES_MPA, upper_edges_mpa, cycles, strict=False
            )
        ],
    )


def worst_records_in(scope: Scope, place: Place, span: Span = ALL_TIME) -> WorstRecords:
    plan, summary = lifetime_summary(scope, span)
    spot = place.spot_in(plan, accumulated_damage(scope, span)[1].tally.damage)
    return WorstRecords(
        turbine=scope.history.id,
        z_m=plan.spots[spot].z_m,
        name=plan.spots[spot].name,
        records=most_damaging(summary, plan, spot),
    )
