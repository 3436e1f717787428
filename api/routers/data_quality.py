"""The sensors' health and the data's availability."""

from fastapi import APIRouter, Response

from mudline.api.parameters import ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.assessment.damage.series import Interval
from mudline.service.assessment.data_quality.availability import (
    Availability,
    AvailabilityStep,
    get_availability,
)
from mudline.service.assessment.data_quality.sensor_health import Health, HealthRow, get_health

router = APIRouter(prefix="/turbines/{turbine_id}", tags=["data quality"])


@router.get("/health", summary="Each sensor's health", response_model=Health, responses=ALSO_CSV)
def get_sensor_health(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    interval: Interval = "day",
) -> Health | Response:
    """As CSV, one row for each step and channel."""
    health = get_health(service.database, turbine_id, span, interval)
    if not as_csv:
        return health
    return csv_download(health.table(), f"{turbine_id}-health", HealthRow.model_fields)


@router.get(
    "/availability",
    summary="Data availability by day or month",
    response_model=Availability,
    responses=ALSO_CSV,
)
def get_data_availability(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    interval: Interval = "day",
) -> Availability | Response:
    availability = get_availability(service.database, turbine_id, span, interval)
    if not as_csv:
        return availability
    columns = ("start", *AvailabilityStep.model_fields)
    return csv_download(availability.series, f"{turbine_id}-availability", columns)
