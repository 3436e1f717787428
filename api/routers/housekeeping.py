"""Deleting, restoring and purging, and the rule that prunes raw files."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.access import Caller
from mudline.api.bodies import document, document_body
from mudline.api.parameters import ServiceDep, TurbineId, name_in_path
from mudline.service.definitions.kinds import BANDS, MODEL
from mudline.service.intake.housekeeping.deleted_turbines import (
    DeletedTurbine,
    delete_turbine,
    list_deleted,
    restore_turbine,
)
from mudline.service.intake.housekeeping.purging import request_purge
from mudline.service.intake.housekeeping.retention import (
    Retention,
    RetentionRule,
    get_retention,
    put_retention,
)
from mudline.service.intake.housekeeping.unused import delete_definition, delete_hindcast
from mudline.service.intake.outdating import Progress, get_progress

router = APIRouter(tags=["housekeeping"])


@router.delete("/turbines/{turbine_id}", summary="Take a turbine out of the fleet", status_code=204)
def delete_one_turbine(
    turbine_id: TurbineId,
    service: ServiceDep,
    caller: Caller,
    reason: Annotated[str | None, Query(max_length=500, description="For the audit log")] = None,
) -> None:
    """Its data are kept, and it can be restored, until it is purged."""
    delete_turbine(service.database, turbine_id, caller.name, reason)


@router.get("/deleted-turbines", summary="The turbines that are deleted, but not yet purged")
def get_deleted_turbines(service: ServiceDep) -> list[DeletedTurbine]:
    return list_deleted(service.database)


@router.post("/turbines/{turbine_id}/restore", summary="Bring a deleted turbine back")
def post_restore(turbine_id: TurbineId, service: ServiceDep, caller: Caller) -> Progress:
    """The answer says how many records must be reprocessed for changes made meanwhile."""
    restore_turbine(service, turbine_id, caller.name)
    return get_progress(service.database, turbine_id)


@router.post(
    "/turbines/{turbine_id}/purge",
    summary="Erase a deleted turbine for good",
    status_code=202,
    response_class=Response,
)
def post_purge(turbine_id: TurbineId, service: ServiceDep, caller: Caller) -> Response:
    """Workers erase its files and rows; it leaves `/deleted-turbines` when they are done."""
    request_purge(service, turbine_id, caller.name)
    return Response(status_code=202, headers={"Location": "/deleted-turbines"})


@router.delete("/models/{name}", summary="Delete an unused model", status_code=204)
def delete_model(
    name: Annotated[str, name_in_path("my-monopile")], service: ServiceDep, caller: Caller
) -> None:
    delete_definition(service.database, MODEL, name, caller.name)


@router.delete("/band-configs/{name}", summary="Delete unused bands", status_code=204)
def delete_bands(
    name: Annotated[str, name_in_path("my-bands")], service: ServiceDep, caller: Caller
) -> None:
    delete_definition(service.database, BANDS, name, caller.name)


@router.delete("/hindcasts/{name}", summary="Delete an unused hindcast", status_code=204)
def delete_one_hindcast(
    name: Annotated[str, name_in_path("north-site")], service: ServiceDep, caller: Caller
) -> None:
    delete_hindcast(service, name, caller.name)


@router.get("/retention", summary="How long raw files are kept, and which are gone")
def get_rule(service: ServiceDep) -> Retention:
    return get_retention(service.database)


@router.put(
    "/retention",
    summary="Set how long raw files are kept",
    openapi_extra=document_body(RetentionRule, {"keep_raw_days": 730}),
)
def put_rule(
    rule: Annotated[RetentionRule, document(RetentionRule)],
    service: ServiceDep,
    caller: Caller,
    dry_run: Annotated[bool, Query(description="Only say what it would prune")] = False,
) -> Retention:
    """Pruning starts at once. A pruned record keeps its result, but cannot be reprocessed."""
    return put_retention(service.database, rule, dry_run, caller.name)
