"""Comparing sensor layouts before anything is installed."""

from typing import Annotated

from fastapi import APIRouter

from mudline.api.access import needs
from mudline.api.bodies import document, document_body
from mudline.api.parameters import ModelName, ServiceDep
from mudline.service.studies.sensor_layouts import (
    LayoutComparison,
    LayoutStudy,
    compare_for_stored_model,
)

router = APIRouter(prefix="/models/{name}/layouts", tags=["models"])

_EXAMPLE = {
    "layouts": [
        {
            "name": name,
            "levels": [
                {"kind": "acceleration", "z_m": z_m, "noise_per_sqrt_hz": 2.5e-4} for z_m in heights
            ],
        }
        for name, heights in (("one", [90]), ("two", [45, 135]), ("three", [15, 90, 135]))
    ]
}


@router.post(
    "",
    summary="Compare candidate sensor layouts",
    openapi_extra=needs("read") | document_body(LayoutStudy, _EXAMPLE),
)
def post_layouts(
    name: ModelName,
    study: Annotated[LayoutStudy, document(LayoutStudy)],
    service: ServiceDep,
) -> LayoutComparison:
    """The DEL intervals that each layout would give under typical loads. Nothing is stored."""
    return compare_for_stored_model(service.database, name, study)
