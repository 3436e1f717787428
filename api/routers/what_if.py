"""Previews of a change to a turbine's definitions."""

from typing import Annotated, Literal

from fastapi import APIRouter, Response

from mudline.api.access import needs
from mudline.api.bodies import document, document_body
from mudline.api.parameters import ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV_AND_SVG, SVG, CsvDialect, csv_download
from mudline.service.studies.what_if import Preview, preview
from mudline.service.studies.what_if_change import WhatIfChange

router = APIRouter(tags=["studies"])

_EXAMPLE = {"corrosion_mm": 2, "corrosion_z_bottom_m": -30, "corrosion_z_top_m": 0}


@router.post(
    "/turbines/{turbine_id}/what-if",
    summary="Preview the damage after a change",
    response_model=Preview,
    responses=ALSO_CSV_AND_SVG,
    openapi_extra=needs("read") | document_body(WhatIfChange, _EXAMPLE),
)
def post_what_if(
    turbine_id: TurbineId,
    change: Annotated[WhatIfChange, document(WhatIfChange)],
    span: TimeSpan,
    service: ServiceDep,
    dialect: CsvDialect,
    format: Literal["json", "csv", "svg"] = "json",
) -> Preview | Response:
    """Softer soil, corrosion or another S-N curve, alone or together.

    Only the most severe records are reprocessed. Definitions and totals stay as they are.
    """
    answer = preview(service, turbine_id, change, span)
    if format == "csv" or dialect:
        return csv_download(answer.sections + answer.welds, f"{turbine_id}-what-if")
    if format == "svg":
        # Matplotlib is slow to import, and most nodes never draw.
        from mudline.service.studies.what_if_figure import draw_preview

        return Response(draw_preview(answer), media_type=SVG)
    return answer
