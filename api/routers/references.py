"""Checking the estimate against strain gauges that take no part in it."""

from fastapi import APIRouter, Response

from mudline.api.parameters import ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.assessment.data_quality.reference_gauges import (
    AgreementStep,
    ReferenceInterval,
    References,
    get_references,
)

router = APIRouter(prefix="/turbines/{turbine_id}/references", tags=["references"])


@router.get(
    "",
    summary="Reference gauges' predicted and measured DELs over time",
    response_model=References,
    responses=ALSO_CSV,
)
def get_reference_series(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    interval: ReferenceInterval = "day",
) -> References | Response:
    """Empty unless a strain sensor is marked `reference`. Records where it failed are left out."""
    references = get_references(service.database, turbine_id, interval, span)
    if not as_csv:
        return references
    return csv_download(references.series, f"{turbine_id}-references", AgreementStep.model_fields)
