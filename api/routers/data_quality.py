"""The sensors' health and the data's availability."""

from fastapi import APIRouter, Response

from api.parameters import ServiceDep, TimeSpan, TurbineId
from api.responses import ALSO_CSV, WantsCsv, csv_download
from service.damage.series import Interval
from service.data_quality.availability import Availability, get_availability
from service.data_quality.sensor_health import Health, get_health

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
    rows = (
        {
            "start": step.start,
            "channel": sensor.channel,
            "records": step.records,
            "flagged": step.flagged.get(sensor.channel, 0),
            "unusable": step.unusable.get(sensor.channel, 0),
        }
        for step in health.series
        for sensor in health.sensors
    )
    return csv_download(rows, f"{turbine_id}-health")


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
    rows = ({"start": step.start, **step.model_dump()} for step in availability.series)
    return csv_download(rows, f"{turbine_id}-availability")
