"""Turbines, their operators, and the fleet's list."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api import examples
from mudline.api.access import Caller
from mudline.api.bodies import document, document_body
from mudline.api.definition_routes import Revision, fetch, store
from mudline.api.parameters import ServiceDep, TurbineId, ValidSpan
from mudline.api.responses import ALSO_CSV, CREATED, WantsCsv, csv_download
from mudline.models.expansion import OperatorsView
from mudline.service.assessment.fleet import Fleet, FleetEntry, FleetOrder, list_fleet
from mudline.service.definitions.kinds import TURBINE
from mudline.service.definitions.revisions import RevisionEntry, list_revisions
from mudline.service.definitions.turbine import Turbine
from mudline.service.definitions.turbine_history import get_history
from mudline.service.intake.outdating import Progress, get_progress, request_reprocessing

router = APIRouter(prefix="/turbines", tags=["turbines"])

# New columns go last, for programs that read them by position.
_CSV_COLUMNS = (
    *("id", "description", "simulated", "model", "records", "pending", "rejected", "failed"),
    *("monitored_s", "last_record", "reprocessing", "up_to_date", "z_m", "azimuth_deg", "damage"),
    *("alarms", "source", "leaders", "damage_low", "damage_high", "allowed_damage_used"),
    *("remaining_life_years", "remaining_life_p5_years", "remaining_life_p95_years"),
    *(
        "design_years_left",
        "soil_factor",
        "latitude_deg",
        "longitude_deg",
        "easting_m",
        "northing_m",
    ),
)


@router.put(
    "/{turbine_id}",
    summary="Define or change a turbine",
    responses=CREATED,
    response_model_exclude_none=True,
    openapi_extra=document_body(Turbine, examples.TURBINE),
)
def put_turbine(
    turbine_id: TurbineId,
    turbine: Annotated[Turbine, document(Turbine)],
    validity: ValidSpan,
    service: ServiceDep,
    caller: Caller,
    response: Response,
) -> Turbine:
    """Builds the operators, or refuses with the reason. A change reprocesses what it affects."""
    return store(service, TURBINE, turbine_id, turbine, caller, validity, response)


@router.get(
    "",
    summary="The fleet, by name, damage or remaining life",
    response_model=Fleet,
    responses=ALSO_CSV,
)
def get_fleet(
    service: ServiceDep,
    as_csv: WantsCsv,
    sort: FleetOrder = "id",
    offset: Annotated[int, Query(ge=0, le=1_000_000)] = 0,
    limit: Annotated[int | None, Query(ge=1, le=1_000_000)] = None,
) -> Fleet | Response:
    fleet = list_fleet(service, sort, offset, limit)
    if not as_csv:
        return fleet
    return csv_download(map(_flat, fleet.turbines), "fleet", _flat(FleetEntry(id="")))


@router.get("/{turbine_id}", summary="Read a turbine", response_model_exclude_none=True)
def get_turbine(
    turbine_id: TurbineId, service: ServiceDep, response: Response, revision: Revision = None
) -> Turbine:
    return fetch(service, TURBINE, turbine_id, revision, response)


@router.get("/{turbine_id}/revisions", summary="A turbine's revisions and when each holds")
def get_turbine_revisions(turbine_id: TurbineId, service: ServiceDep) -> list[RevisionEntry]:
    return list_revisions(service.database, TURBINE, turbine_id)


@router.get("/{turbine_id}/operators", summary="The operators that expand its sensors")
def get_operators(turbine_id: TurbineId, service: ServiceDep) -> OperatorsView:
    return get_history(service.database, turbine_id).latest.setup.expander.describe()


@router.get("/{turbine_id}/reprocessing", summary="How far reprocessing has come")
def get_reprocessing(turbine_id: TurbineId, service: ServiceDep) -> Progress:
    return get_progress(service.database, turbine_id)


@router.post(
    "/{turbine_id}/reprocessing", summary="Analyse the stored records again", status_code=202
)
def post_reprocessing(
    turbine_id: TurbineId, service: ServiceDep, caller: Caller, response: Response
) -> Progress:
    """They are analysed behind live records, and each keeps its result until then."""
    progress = request_reprocessing(service, turbine_id, caller.name)
    response.headers["Location"] = f"/turbines/{turbine_id}/reprocessing"
    return progress


def _flat(entry: FleetEntry) -> dict[str, object]:
    life = entry.remaining_life_years
    low, high = entry.damage_interval or (None, None)
    cells = {
        **dict(entry),
        **dict(entry.critical or ()),
        **dict(entry.position or ()),
        "alarms": "; ".join(alarm.detail for alarm in entry.alarms),
        "remaining_life_years": life and life.p50,
        "remaining_life_p5_years": life and life.p5,
        "remaining_life_p95_years": life and life.p95,
        "damage_low": low,
        "damage_high": high,
        "leaders": " ".join(entry.leaders),
    }
    return {name: cells.get(name) for name in _CSV_COLUMNS}
