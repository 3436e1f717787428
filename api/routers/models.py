"""Beam models of support structures."""

from typing import Annotated

from fastapi import APIRouter, Response

from mudline.api import examples
from mudline.api.access import Caller
from mudline.api.bodies import document, document_body
from mudline.api.definition_routes import Revision, fetch, store
from mudline.api.parameters import ModelName, ServiceDep, ValidSpan, name_in_path
from mudline.api.responses import CREATED
from mudline.models.structure import ModesView, StructureModel, describe_modes
from mudline.models.structure.drawing import Drawing
from mudline.service.definitions.kinds import MODEL
from mudline.service.definitions.revisions import (
    RevisionEntry,
    get_definition,
    list_names,
    list_revisions,
)
from mudline.service.intake.drawings import StoredModel, model_of

router = APIRouter(prefix="/models", tags=["models"])


@router.get("", summary="List the models")
def list_models(service: ServiceDep) -> list[str]:
    return list_names(service.database, MODEL)


@router.put(
    "/{name}",
    summary="Store a model",
    responses=CREATED,
    response_model_exclude_none=True,
    openapi_extra=document_body(Drawing, examples.MODEL),
)
def put_model(
    name: Annotated[str, name_in_path("my-monopile")],
    drawing: Annotated[Drawing, document(Drawing)],
    validity: ValidSpan,
    service: ServiceDep,
    caller: Caller,
    response: Response,
) -> StoredModel:
    """A change makes a new revision and reprocesses the records of the turbines that use it."""
    model = model_of(service.database, name, drawing, validity)
    return StoredModel.of(store(service, MODEL, name, model, caller, validity, response))


@router.get("/{name}", summary="Read a model", response_model_exclude_none=True)
def get_model(
    name: ModelName, service: ServiceDep, response: Response, revision: Revision = None
) -> StructureModel:
    return fetch(service, MODEL, name, revision, response)


@router.get("/{name}/revisions", summary="A model's revisions and when each holds")
def get_model_revisions(name: ModelName, service: ServiceDep) -> list[RevisionEntry]:
    return list_revisions(service.database, MODEL, name)


@router.get("/{name}/modes", summary="Natural frequencies and mode shapes")
def get_modes(name: ModelName, service: ServiceDep, revision: Revision = None) -> ModesView:
    model, _ = get_definition(service.database, MODEL, name, revision)
    return describe_modes(model)
