"""Report schedules. A webhook's address may hold a token, so even reading takes an admin key."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.access import Caller, needs
from mudline.api.bodies import document, document_body
from mudline.api.parameters import EXAMPLE_TURBINE, ServiceDep, name_in_path
from mudline.service.publishing.reports.report_store import Report
from mudline.service.publishing.reports.schedules import (
    SavedSchedule,
    Schedule,
    Schedules,
    StoredSchedule,
    delete_schedule,
    get_schedule,
    list_schedules,
    put_schedule,
    run_schedule,
)

router = APIRouter(prefix="/schedules", tags=["reports"])

ScheduleName = Annotated[str, name_in_path("monthly")]
_EXAMPLE = {"cron": "0 6 1 * *", "time_zone": "Europe/Copenhagen", "turbine": EXAMPLE_TURBINE}


@router.get("", summary="List the report schedules", openapi_extra=needs("admin"))
def get_schedules(service: ServiceDep) -> Schedules:
    return list_schedules(service.database)


@router.put(
    "/{name}",
    summary="Create or change a report schedule",
    responses={201: {"description": "Created", "model": SavedSchedule}},
    openapi_extra=document_body(Schedule, _EXAMPLE),
)
def put_one(
    name: ScheduleName,
    schedule: Annotated[Schedule, document(Schedule)],
    service: ServiceDep,
    caller: Caller,
    response: Response,
    rotate_secret: Annotated[bool, Query(description="Give the webhook a new secret")] = False,
) -> SavedSchedule:
    saved = put_schedule(service, name, schedule, rotate_secret, caller.name)
    response.status_code = 201 if saved.created else 200
    response.headers["Cache-Control"] = "no-store"
    return saved


@router.get("/{name}", summary="A report schedule", openapi_extra=needs("admin"))
def get_one(name: ScheduleName, service: ServiceDep) -> StoredSchedule:
    return get_schedule(service.database, name)


@router.post("/{name}/run", summary="Make and announce its report now", status_code=202)
def run_one(name: ScheduleName, service: ServiceDep, caller: Caller, response: Response) -> Report:
    report = run_schedule(service, name, caller.name)
    response.headers["Location"] = report.path
    return report


@router.delete("/{name}", summary="Delete a schedule, but not its reports", status_code=204)
def delete_one(name: ScheduleName, service: ServiceDep, caller: Caller) -> None:
    delete_schedule(service.database, name, caller.name)
