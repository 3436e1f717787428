"""Cross-checking a record's rainflow count against its spectrum."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from mudline.api.parameters import RecordId, ServiceDep, TurbineId, height_query
from mudline.api.responses import SVG
from mudline.models.spectral.findings import LARGEST_EXPONENT, LONGEST_EXTREME_S
from mudline.service.studies.spectral_records import (
    Direction,
    SectionCheck,
    SectionQuery,
    check_section,
    draw_check,
)

router = APIRouter(prefix="/turbines/{turbine_id}/records", tags=["studies"])

_IMAGE_TYPES = {"svg": SVG, "png": "image/png"}


@router.get(
    "/{record}/spectral",
    summary="A section's spectral fatigue beside its rainflow count, and its expected extremes",
    response_model=SectionCheck,
    responses={200: {"content": {media_type: {} for media_type in _IMAGE_TYPES.values()}}},
)
def get_spectral(
    turbine_id: TurbineId,
    record: RecordId,
    service: ServiceDep,
    z_m: Annotated[float | None, height_query("Else the mudline", -30)] = None,
    weld: Annotated[str | None, Query(max_length=200, description="In place of z_m")] = None,
    direction: Annotated[Direction | None, Query(description="Else fore-aft")] = None,
    azimuth_deg: Annotated[
        float | None, Query(ge=-720, le=720, description="A point on the steel, not a direction")
    ] = None,
    wohler_exponent: Annotated[
        float | None, Query(ge=1, le=LARGEST_EXPONENT, description="Else the turbine's")
    ] = None,
    duration_s: Annotated[
        float | None,
        Query(gt=0, le=LONGEST_EXTREME_S, description="Of the extremes; else the record's"),
    ] = None,
    format: Annotated[Literal["json", "svg", "png"], Query(description="Or the plots")] = "json",
) -> SectionCheck | Response:
    query = SectionQuery(z_m, weld, direction, azimuth_deg, wohler_exponent, duration_s)
    check, study = check_section(service, turbine_id, record, query)
    if format == "json":
        return check
    return Response(draw_check(turbine_id, check, study, format), media_type=_IMAGE_TYPES[format])
