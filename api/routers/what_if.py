"""Previews of a change to a turbine's definitions."""

from typing import Annotated, Literal

from fastapi import APIRouter, Response

from api.access import needs
from api.bodies import document, document_body
from api.parameters import ServiceDep, TimeSpan, TurbineId
from api.responses import csv_download
from service.studies.what_if import Preview, preview
from service.studies.what_if_change import WhatIfChange

router = APIRouter(tags=["studies"])

_EXAMPLE = {"corrosion_mm": 2, "corrosion_z_bottom_m": -30, "corrosion_z_top_m": 0}


@router.post(
    "/turbines/{turbine_id}/what-if",
    summary="Preview the damage after a change",
    response_model=Preview,
    responses={200: {"content": {"text/csv": {}, "image/svg+xml": {}}}},
    openapi_extra=needs("read") | document_body(WhatIfChange, _EXAMPLE),
)
def post_what_if(
    turbine_id: TurbineId,
    change: Annotated[WhatIfChange, document(WhatIfChange)],
    span: TimeSpan,
    service: ServiceDep,
    format: Literal["json", "csv", "svg"] = "json",
) -> Preview | Response:
    """Softer soil, corrosion or another S-N curve, alone or together.

    Only the most severe records are reprocessed. Definitions and totals stay as they are.
    """
    answer = preview(service, turbine_id, change, span)
    if format == "csv":
        return csv_download(answer.sections + answer.welds, f"{turbine_id}-what-if")
    if format == "svg":
        # Matplotlib is slow to import, and most services never draw.
        from service.plots.canvas import render
        from service.plots.reduction import preview_figure

        return Response(render(preview_figure(answer)), media_type="image/svg+xml")
    return answer
