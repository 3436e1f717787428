"""Where a turbine's damage comes from."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from api.parameters import ServiceDep, TimeSpan, TurbineId, height_query
from api.responses import ALSO_CSV, WantsCsv, csv_download
from models.lifetime import Grouping, Weighting
from service.lifetime.breakdowns import (
    Breakdown,
    Histogram,
    Place,
    WorstRecords,
    get_breakdown,
    get_histogram,
    get_worst_records,
)

router = APIRouter(prefix="/turbines/{turbine_id}", tags=["lifetime"], responses=ALSO_CSV)


async def _place(
    z_m: Annotated[float | None, height_query("The height of a section")] = None,
    weld: Annotated[str | None, Query(max_length=80, description="In place of `z_m`")] = None,
) -> Place:
    return Place(z_m, weld)


PlaceDep = Annotated[Place, Depends(_place)]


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
    return csv_download(breakdown.table(), f"{turbine_id}-by-{by}") if as_csv else breakdown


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
    return csv_download(histogram.table(), f"{turbine_id}-histogram") if as_csv else histogram


@router.get("/worst-records", summary="The most damaging records", response_model=WorstRecords)
def get_most_damaging(
    turbine_id: TurbineId, place: PlaceDep, span: TimeSpan, service: ServiceDep, as_csv: WantsCsv
) -> WorstRecords | Response:
    """The 20 worst at one section; by default at the most damaged one."""
    worst = get_worst_records(service.database, turbine_id, place, span)
    return csv_download(worst.table(), f"{turbine_id}-worst-records") if as_csv else worst
