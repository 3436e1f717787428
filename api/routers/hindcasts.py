"""A site's hindcast, and its condensation to a few sea states."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.access import Caller
from mudline.api.bodies import Upload, upload_body
from mudline.api.parameters import ServiceDep, name_in_path
from mudline.api.responses import ALSO_CSV_AND_SVG, CREATED, SVG, download
from mudline.models.metocean import Study
from mudline.service.intake.hindcasts.climate import StoredHindcast
from mudline.service.intake.hindcasts.hindcast_file import HindcastLayout
from mudline.service.intake.hindcasts.hindcast_store import (
    get_hindcast,
    list_hindcasts,
    put_hindcast,
)
from mudline.service.studies.sea_states import (
    StudyRequest,
    draw_study,
    sea_states_csv,
    study_stored,
)

router = APIRouter(prefix="/hindcasts", tags=["studies"])

HindcastName = Annotated[str, name_in_path("north-site")]

_EXAMPLE_CSV = "wind_100m,hs,tp\n" + "".join(
    f"{wind},{0.5 + 0.006 * wind**2:.2f},{4.5 + 0.18 * wind:.1f}\n"
    for wind in (*range(1, 23), *range(4, 14))
)


@router.put(
    "/{name}",
    summary="Store a hindcast",
    responses=CREATED,
    openapi_extra=upload_body(_EXAMPLE_CSV),
)
def put_stored(
    name: HindcastName,
    layout: Annotated[HindcastLayout, Query()],
    data: Upload,
    service: ServiceDep,
    caller: Caller,
    response: Response,
) -> StoredHindcast:
    """The body is the file. A turbine that names it in `site.hindcast` takes from it the Weibull
    fit for its forecast, and the wave period for records that have none.
    """
    stored, created = put_hindcast(service, name, data, layout, caller.name)
    response.status_code = 201 if created else 200
    return stored


@router.get("", summary="List hindcasts")
def get_names(service: ServiceDep) -> list[str]:
    return list_hindcasts(service)


@router.get("/{name}", summary="What turbines take from a hindcast")
def get_stored(name: HindcastName, service: ServiceDep) -> StoredHindcast:
    return get_hindcast(service, name)


@router.get(
    "/{name}/condensation",
    summary="Condense a hindcast, and prove it on a turbine",
    response_model=Study,
    responses=ALSO_CSV_AND_SVG,
)
def get_condensation(
    name: HindcastName, request: Annotated[StudyRequest, Query()], service: ServiceDep
) -> Study | Response:
    study = study_stored(service, name, request)
    if request.format == "csv" or request.dialect:
        return download(
            sea_states_csv(study, request.dialect), "text/csv", f"{name}-sea-states.csv"
        )
    if request.format == "svg":
        return Response(draw_study(study, request.sea), media_type=SVG)
    return study
