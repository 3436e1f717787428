"""A record's moments, small enough to draw."""

from typing import Annotated

from fastapi import APIRouter, Query

from api.parameters import Height, RecordId, ServiceDep, TurbineId
from service.records.preview import SectionPreview, preview_section

router = APIRouter(tags=["records"])


@router.get(
    "/turbines/{turbine_id}/records/{record}/preview",
    summary="One section's thinned histories and spectra",
)
def get_preview(
    turbine_id: TurbineId,
    record: RecordId,
    z_m: Height,
    service: ServiceDep,
    points: Annotated[int, Query(ge=10, le=20_000, description="At most, per history")] = 2000,
) -> SectionPreview:
    """Of the section nearest to `z_m`. For counting or further analysis use `/moments`."""
    return preview_section(service, turbine_id, record, z_m, points)
