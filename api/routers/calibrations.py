"""Calibrating a turbine from its own records."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from mudline.api.access import Caller
from mudline.api.parameters import (
    PAGE_SIZE,
    PageSize,
    ServiceDep,
    TimeSpan,
    TurbineId,
    Wait,
    name_in_path,
)
from mudline.api.responses import wait_for
from mudline.service.assessment.calibration.adoption import (
    CalibrationAdoption,
    adopt_calibration,
    drop_calibration,
)
from mudline.service.assessment.calibration.calibration_store import (
    ADOPTED,
    LATEST,
    Calibration,
    CalibrationPage,
    get_calibration,
    list_calibrations,
    request_calibration,
)
from mudline.service.runtime.names import NAME_PATTERN

router = APIRouter(prefix="/turbines/{turbine_id}/calibrations", tags=["calibrations"])

CalibrationId = Annotated[
    str, name_in_path(LATEST, f"An id, `{LATEST}` for the newest that is done, or `{ADOPTED}`")
]


@router.post("", summary="Calibrate a turbine from its stored records", status_code=202)
def post_calibration(
    turbine_id: TurbineId, span: TimeSpan, service: ServiceDep, caller: Caller, response: Response
) -> Calibration:
    """It changes nothing until it is adopted. It reads, and holds for, the time of the sensors
    and the model that the newest record has; `from` and `to` choose another time."""
    calibration = request_calibration(service, turbine_id, span, caller.name)
    response.headers["Location"] = calibration.path
    return calibration


@router.get("", summary="List a turbine's calibrations, newest first")
def get_calibrations(
    turbine_id: TurbineId,
    service: ServiceDep,
    before: Annotated[str | None, Query(pattern=NAME_PATTERN)] = None,
    limit: PageSize = PAGE_SIZE,
) -> CalibrationPage:
    return list_calibrations(service.database, turbine_id, before, limit)


@router.get("/{calibration}", summary="What a calibration found")
async def get_findings(
    turbine_id: TurbineId,
    calibration: CalibrationId,
    service: ServiceDep,
    request: Request,
    wait: Wait = 0,
) -> Calibration:
    """What the records cannot tell keeps its prior, and `cannot_tell` says so."""
    return await wait_for(
        request,
        lambda: get_calibration(service.database, turbine_id, calibration),
        lambda found: found.status != "queued",
        wait,
    )


@router.post("/{calibration}/adopt", summary="Adopt a calibration as a revision of the turbine")
def post_adoption(
    turbine_id: TurbineId, calibration: CalibrationId, service: ServiceDep, caller: Caller
) -> CalibrationAdoption:
    """It replaces any earlier one for its time, whose records are reprocessed."""
    return adopt_calibration(service, turbine_id, calibration, caller.name)


@router.delete(f"/{ADOPTED}", summary="Go back to the turbine as declared", status_code=204)
def delete_adoption(
    turbine_id: TurbineId, span: TimeSpan, service: ServiceDep, caller: Caller
) -> None:
    """For all time, or between `from` and `to`. The calibrations themselves are kept."""
    drop_calibration(service, turbine_id, span, caller.name)
