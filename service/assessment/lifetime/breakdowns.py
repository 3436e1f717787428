"""A turbine's damage by conditions, by stress range and by record."""

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.fatigue import HISTOGRAM_EDGES_MPA
from mudline.models.lifetime import (
    ConditionShare,
    DamagingRecord,
    Grouping,
    SectionShare,
    Weighting,
    break_down,
    most_damaging,
)
from mudline.service.assessment.damage.accumulation import accumulated_damage
from mudline.service.assessment.lifetime.binned_damage import lifetime_summary
from mudline.service.assessment.lifetime.climate import usual_seas
from mudline.service.assessment.lifetime.eras import era_of
from mudline.service.loads.locations import Place
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.database import Database
from mudline.service.runtime.times import ALL_TIME, Span, now


class Breakdown(BaseModel):
    turbine: str
    by: Grouping
    weighting: Weighting
    wohler_exponent: float
    del_reference_hz: float = Field(1, description="The rate of cycles that DEL and DES refer to")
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


class _AtLocation(BaseModel):
    turbine: str
    z_m: float
    name: str | None


class Histogram(_AtLocation):
    """Ranges as they enter the S-N curve, with the cycles that span records."""

    azimuth_deg: float
    records: int
    monitored_s: float
    damage: float
    bins: list[RangeBin]

    @staticmethod
    def columns() -> list[str]:
        return [*_AtLocation.model_fields, "azimuth_deg", *RangeBin.model_fields]

    def table(self) -> list[dict[str, object]]:
        point = self.model_dump(include={*_AtLocation.model_fields, "azimuth_deg"})
        return [point | entry.model_dump() for entry in self.bins]


class WorstRecords(_AtLocation):
    records: list[DamagingRecord]

    @staticmethod
    def columns() -> list[str]:
        return [*_AtLocation.model_fields, *DamagingRecord.model_fields]

    def table(self) -> list[dict[str, object]]:
        location = self.model_dump(exclude={"records"})
        return [location | record.model_dump() for record in self.records]


def get_breakdown(
    database: Database, turbine_id: str, by: Grouping, weighting: Weighting, span: Span
) -> Breakdown:
    with open_snapshot(database, turbine_id) as snapshot:
        return breakdown_in(snapshot, by, weighting, span)


def get_histogram(
    database: Database, turbine_id: str, place: Place, azimuth_deg: float | None, span: Span
) -> Histogram:
    with open_snapshot(database, turbine_id) as snapshot:
        return histogram_in(snapshot, place, azimuth_deg, span)


def get_worst_records(
    database: Database, turbine_id: str, place: Place, span: Span
) -> WorstRecords:
    with open_snapshot(database, turbine_id) as snapshot:
        return worst_records_in(snapshot, place, span)


def breakdown_in(
    snapshot: Snapshot, by: Grouping, weighting: Weighting, span: Span = ALL_TIME
) -> Breakdown:
    era = era_of(snapshot, span, snapshot.history.at(now()).setup)
    return Breakdown(
        turbine=snapshot.history.id,
        by=by,
        weighting=weighting,
        wohler_exponent=era.plan.wohler_exponent,
        groups=break_down(era, by, weighting, usual_seas(snapshot)),
    )


def histogram_in(
    snapshot: Snapshot, place: Place, azimuth_deg: float | None, span: Span = ALL_TIME
) -> Histogram:
    """At the counted point nearest to `azimuth_deg` or its opposite; by default the worst."""
    plan, total = accumulated_damage(snapshot, span)
    tally, counted = total.tally, len(plan.azimuths_deg)
    location = place.location_in(plan, tally.damage)
    azimuth = int(tally.damage[location].argmax())
    if azimuth_deg is not None:
        azimuth = round(azimuth_deg * counted / 180) % counted
    cycles = np.trim_zeros(tally.histogram[location, azimuth], "b")
    upper_edges_mpa = (*HISTOGRAM_EDGES_MPA[1:-1], None)
    return Histogram(
        turbine=snapshot.history.id,
        z_m=plan.locations[location].z_m,
        name=plan.locations[location].name,
        azimuth_deg=plan.point_azimuths_deg[location, azimuth],
        records=tally.records,
        monitored_s=tally.duration_s,
        damage=tally.damage[location, azimuth],
        bins=[
            RangeBin(range_from_mpa=lower, range_to_mpa=upper, cycles=count)
            for lower, upper, count in zip(
                HISTOGRAM_EDGES_MPA, upper_edges_mpa, cycles, strict=False
            )
        ],
    )


def worst_records_in(snapshot: Snapshot, place: Place, span: Span = ALL_TIME) -> WorstRecords:
    plan, summary = lifetime_summary(snapshot, span)
    location = place.location_in(plan, accumulated_damage(snapshot, span)[1].tally.damage)
    return WorstRecords(
        turbine=snapshot.history.id,
        z_m=plan.locations[location].z_m,
        name=plan.locations[location].name,
        records=most_damaging(summary, plan, location),
    )
