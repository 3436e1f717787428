"""Where a turbine's damage comes from."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.parameters import PlaceDep, ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.models.lifetime import Grouping, Weighting
from mudline.service.assessment.lifetime.breakdowns import (
    Breakdown,
    Histogram,
    WorstRecords,
    get_breakdown,
    get_histogram,
    get_worst_records,
)

router = APIRouter(prefix="/turbines/{turbine_id}", tags=["lifetime"], responses=ALSO_CSV)


@router.get("/breakdown", summary="Loads by state and wind speed", response_model=Breakdown)
def get_by_conditions(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    by: Grouping = "state-wind",
    weighting: Weighting = "monitored",
) -> Breakdown | Response:
    """DEL, DES and relative damage at every height, as monitored or weighted for the long term."""
    breakdown = get_breakdown(service.database, turbine_id, by, weighting, span)
    if not as_csv:
        return breakdown
    return csv_download(breakdown.table(), f"{turbine_id}-by-{by}", breakdown.columns())


@router.get("/histogram", summary="Stress ranges at a point", response_model=Histogram)
def get_ranges(
    turbine_id: TurbineId,
    place: PlaceDep,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    azimuth_deg: Annotated[float | None, Query(ge=-360, le=360)] = None,
) -> Histogram | Response:
    """By default at the most damaged point of the most damaged section."""
    histogram = get_histogram(service.database, turbine_id, place, azimuth_deg, span)
    if not as_csv:
        return histogram
    return csv_download(histogram.table(), f"{turbine_id}-histogram", histogram.columns())


@router.get("/worst-records", summary="The most damaging records", response_model=WorstRecords)
def get_most_damaging(
    turbine_id: TurbineId, place: PlaceDep, span: TimeSpan, service: ServiceDep, as_csv: WantsCsv
) -> WorstRecords | Response:
    """The 20 worst at one section; by default at the most damaged one."""
    worst = get_worst_records(service.database, turbine_id, place, span)
    if not as_csv:
        return worst
    return csv_download(worst.table(), f"{turbine_id}-worst-records", worst.columns())
