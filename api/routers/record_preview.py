"""A record's moments, small enough to draw."""

from typing import Annotated

from fastapi import APIRouter, Query

from mudline.api.parameters import RecordId, ServiceDep, TurbineId, height_query
from mudline.service.publishing.record_preview import SectionPreview, preview_section

router = APIRouter(tags=["records"])


@router.get(
    "/turbines/{turbine_id}/records/{record}/preview",
    summary="One section's thinned histories and spectra",
)
def get_preview(
    turbine_id: TurbineId,
    record: RecordId,
    z_m: Annotated[float, height_query("The height of a section or weld", -30)],
    service: ServiceDep,
    points: Annotated[int, Query(ge=10, le=20_000, description="At most, per history")] = 2000,
) -> SectionPreview:
    """For counting or further analysis use `/moments`."""
    return preview_section(service, turbine_id, record, z_m, points)
