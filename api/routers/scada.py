"""SCADA tables, for one turbine or many."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from mudline.api.access import Caller, needs
from mudline.api.bodies import Upload, upload_body
from mudline.api.parameters import Moment, ServiceDep, TimeSpan, TurbineId, example
from mudline.api.read_options import ReadOptionsDep
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.intake.scada.columns import ScadaMapping
from mudline.service.intake.scada.scada_store import (
    ScadaChange,
    ScadaInterval,
    ScadaPage,
    ScadaReceipt,
    list_scada,
    prepare_scada,
    store_scada,
    withdraw_scada,
)
from mudline.service.runtime.times import Span

router = APIRouter(tags=["scada"])

_EXAMPLE_CSV = (
    "turbine,time,wind_speed,yaw,power\n"
    "A01,2026-01-01T00:00:00Z,11.2,245,14800\n"
    "A01,2026-01-01T00:10:00Z,10.4,251,13100\n"
)
_TAKES_TABLE = needs("ingest") | upload_body(_EXAMPLE_CSV)


async def _mapping(request: Request, full: Annotated[ScadaMapping, Depends()]) -> ScadaMapping:
    """Only what the sender gave counts as set, since a default gives way to what the file says."""
    return ScadaMapping.model_validate(full.model_dump(include=set(request.query_params)))


MappingDep = Annotated[ScadaMapping, Depends(_mapping)]


@router.post("/scada", summary="Send a SCADA table of many turbines", openapi_extra=_TAKES_TABLE)
def post_fleet_scada(
    mapping: MappingDep, options: ReadOptionsDep, data: Upload, service: ServiceDep, caller: Caller
) -> ScadaReceipt:
    """The body is the file, with one row per turbine and time."""
    upload = prepare_scada(service, data, mapping, options, only=None)
    for turbine_id in upload.timelines:
        if not caller.may_feed(turbine_id):
            raise HTTPException(403, f"the key {caller.name!r} is not for turbine {turbine_id!r}")
    return store_scada(service, upload)


@router.post(
    "/turbines/{turbine_id}/scada", summary="Send a SCADA table", openapi_extra=_TAKES_TABLE
)
def post_scada(
    turbine_id: TurbineId,
    mapping: MappingDep,
    options: ReadOptionsDep,
    data: Upload,
    service: ServiceDep,
) -> ScadaReceipt:
    """The body is the file. It attaches by time to records sent before or after it.

    `turbine`, `state`, `wind_speed` and the other quantities each name a column; usual names are
    found without them. `states` and `names` translate cells, as in `6:production,0:idling`.
    """
    return store_scada(service, prepare_scada(service, data, mapping, options, only=turbine_id))


@router.get(
    "/turbines/{turbine_id}/scada",
    summary="Stored SCADA",
    response_model=ScadaPage,
    responses=ALSO_CSV,
)
def get_scada(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    limit: Annotated[int, Query(ge=1, le=100_000)] = 10_000,
) -> ScadaPage | Response:
    page = list_scada(service.database, turbine_id, span, limit)
    if not as_csv:
        return page
    if page.next_from is not None:
        raise HTTPException(422, f"more than {limit} intervals: raise limit, or narrow from and to")
    return csv_download(page.intervals, f"{turbine_id}-scada", ScadaInterval.model_fields)


@router.delete("/turbines/{turbine_id}/scada", summary="Withdraw SCADA")
def delete_scada(
    turbine_id: TurbineId,
    start: Annotated[Moment, Query(alias="from", openapi_examples=example("2025-01-01T00:00:00Z"))],
    end: Annotated[Moment, Query(alias="to", openapi_examples=example("2025-02-01T00:00:00Z"))],
    service: ServiceDep,
    caller: Caller,
) -> ScadaChange:
    """For a table that was sent to the wrong turbine or in the wrong time zone."""
    return withdraw_scada(service, turbine_id, Span.between(start, end), caller.name)
