"""Band configurations of the multi-band estimator."""

from typing import Annotated

from fastapi import APIRouter, Response

from mudline.api.access import Caller
from mudline.api.bodies import document, document_body
from mudline.api.definition_routes import Revision, fetch, store
from mudline.api.parameters import ServiceDep, ValidSpan, name_in_path
from mudline.api.responses import CREATED
from mudline.models.expansion import FOUR_BAND, BandConfig
from mudline.service.definitions.kinds import BANDS
from mudline.service.definitions.revisions import RevisionEntry, list_names, list_revisions

router = APIRouter(prefix="/band-configs", tags=["band configurations"])

ConfigName = Annotated[str, name_in_path("four-band")]


@router.get("", summary="List the band configurations")
def list_band_configs(service: ServiceDep) -> list[str]:
    return list_names(service.database, BANDS)


@router.put(
    "/{name}",
    summary="Store a band configuration",
    responses=CREATED,
    response_model_exclude_none=True,
    openapi_extra=document_body(BandConfig, FOUR_BAND.model_dump(mode="json", exclude_none=True)),
)
def put_band_config(
    name: Annotated[str, name_in_path("my-bands")],
    bands: Annotated[BandConfig, document(BandConfig)],
    validity: ValidSpan,
    service: ServiceDep,
    caller: Caller,
    response: Response,
) -> BandConfig:
    return store(service, BANDS, name, bands, caller, validity, response)


@router.get("/{name}", summary="Read a band configuration", response_model_exclude_none=True)
def get_band_config(
    name: ConfigName, service: ServiceDep, response: Response, revision: Revision = None
) -> BandConfig:
    return fetch(service, BANDS, name, revision, response)


@router.get("/{name}/revisions", summary="A band configuration's revisions and when each holds")
def get_band_config_revisions(name: ConfigName, service: ServiceDep) -> list[RevisionEntry]:
    return list_revisions(service.database, BANDS, name)
