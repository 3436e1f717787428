"""The soil's measured stiffness and the first natural frequency."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.access import Caller
from mudline.api.bodies import document, document_body
from mudline.api.parameters import Moment, ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.assessment.foundation.adoption import Adopted, Adoption, adopt_soil
from mudline.service.assessment.foundation.measured import (
    MAX_RECORDS_LISTED,
    Foundation,
    FoundationInterval,
    FoundationStep,
    get_foundation,
)

router = APIRouter(prefix="/turbines/{turbine_id}/foundation", tags=["foundation"])


@router.get(
    "", summary="Soil factor and first frequency", response_model=Foundation, responses=ALSO_CSV
)
def get_foundation_history(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    interval: Annotated[
        FoundationInterval,
        Query(description=f"Of the history; `record` lists the last {MAX_RECORDS_LISTED}"),
    ] = "day",
) -> Foundation | Response:
    """Where the sensors cannot tell, `soil_factor` is null and `reason` says why."""
    foundation = get_foundation(service.database, turbine_id, span, interval)
    if not as_csv:
        return foundation
    columns = ("start", *FoundationStep.model_fields)
    return csv_download(foundation.history, f"{turbine_id}-foundation", columns)


@router.post(
    "/adopt",
    summary="Adopt the soil factor as a new model revision",
    openapi_extra=document_body(Adoption, {"soil_factor": 0.9}),
)
def adopt_soil_factor(
    turbine_id: TurbineId,
    adoption: Annotated[Adoption, document(Adoption)],
    measured_in: TimeSpan,
    service: ServiceDep,
    caller: Caller,
    valid_from: Annotated[
        Moment | None,
        Query(description="By default the start of a lasting change, else of the present model"),
    ] = None,
) -> Adopted:
    """With no body, the factor measured between `from` and `to`. A shared or built-in model is
    copied first, so no other turbine changes. The records that it covers are reprocessed."""
    return adopt_soil(service, turbine_id, adoption, measured_in, valid_from, caller.name)
