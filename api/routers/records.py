"""Sending, reading, replacing and withdrawing records."""

from datetime import datetime
from functools import partial
from typing import Annotated, Literal

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from mudline.api import examples
from mudline.api.access import Caller, needs
from mudline.api.bodies import read_upload, upload_body
from mudline.api.parameters import Moment, RecordId, ServiceDep, TimeSpan, TurbineId, Wait, example
from mudline.api.read_options import ReadOptionsDep
from mudline.api.responses import ALSO_CSV, CsvDialect, WantsCsv, csv_download, download, wait_for
from mudline.models.conditions import Conditions, State
from mudline.service.formats.csv_export import numbers_in_dialect
from mudline.service.intake.records.channels import FASTEST_RATE_HZ, Submission
from mudline.service.intake.records.ingest import Receipt, admit_record, ingest_record
from mudline.service.intake.records.overlaps import Replacing
from mudline.service.intake.records.stored import Status, start_of
from mudline.service.intake.records.withdrawal import retry_failed, withdraw_record
from mudline.service.loads.record_results import RecordResult
from mudline.service.loads.record_views import RecordPage, get_record, get_record_file, list_records
from mudline.service.publishing.moment_histories import Histories, HistoryFormat, export_histories
from mudline.service.publishing.record_table import RECORD_COLUMNS, all_rows, record_row
from mudline.service.runtime.context import Service
from mudline.service.runtime.keys import ApiKey

router = APIRouter(prefix="/turbines/{turbine_id}/records", tags=["records"])

_HISTORY_TYPES: dict[HistoryFormat, str] = {
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "json": "application/json",
}
# Decoding takes memory and a core, so a burst of uploads must leave threads for the readers.
_decoding = CapacityLimiter(6)


class Retried(BaseModel):
    queued: int


async def _submission(
    options: ReadOptionsDep,
    wind_speed: Annotated[float | None, Query(ge=0, le=100, description="m/s at the hub")] = None,
    yaw: Annotated[float | None, Query(ge=-1080, le=1080, description="Compass degrees")] = None,
    state: State | None = None,
    hs: Annotated[float | None, Query(ge=0, le=30, description="Wave height in m")] = None,
    tp: Annotated[float | None, Query(ge=1, le=30, description="Peak period in s")] = None,
    water_level: Annotated[
        float | None, Query(ge=-15, le=15, description="m above mean sea level")
    ] = None,
    temperature: Annotated[float | None, Query(ge=-60, le=70, description="°C")] = None,
    wind_std: Annotated[
        float | None, Query(ge=0, le=20, description="The wind's standard deviation in m/s")
    ] = None,
    rotor_speed: Annotated[float | None, Query(ge=-5, le=60, description="rpm")] = None,
    pitch: Annotated[float | None, Query(ge=-20, le=120, description="Degrees")] = None,
    wave_direction: Annotated[
        float | None, Query(ge=-360, le=720, description="Compass degrees that waves come from")
    ] = None,
    sample_rate: Annotated[
        float | None, Query(ge=1e-3, le=FASTEST_RATE_HZ, description="Hz, if the file has no time")
    ] = None,
) -> Submission:
    conditions = Conditions(
        wind_speed_m_s=wind_speed,
        yaw_deg=yaw,
        state=state,
        hs_m=hs,
        tp_s=tp,
        water_level_m=water_level,
        temperature_c=temperature,
        wind_std_m_s=wind_std,
        rotor_speed_rpm=rotor_speed,
        pitch_deg=pitch,
        wave_direction_deg=wave_direction,
    )
    return Submission(conditions=conditions, sample_rate_hz=sample_rate, options=options)


SubmissionDep = Annotated[Submission, Depends(_submission)]
_TAKES_RECORD = needs("ingest") | upload_body(examples.RECORD_CSV)


async def _receive(
    turbine_id: str,
    start: datetime | None,
    submission: Submission,
    replacing: Replacing,
    service: Service,
    caller: ApiKey,
    request: Request,
    response: Response,
) -> Receipt:
    history = await run_in_threadpool(admit_record, service, turbine_id)
    data = await read_upload(request)
    receipt = await to_thread.run_sync(
        lambda: ingest_record(service, history, data, start, submission, caller.name, replacing),
        limiter=_decoding,
    )
    response.status_code = 202 if receipt.is_new else 200
    response.headers["Location"] = f"/turbines/{turbine_id}/records/{receipt.id}"
    return receipt


@router.post(
    "",
    summary="Send a record",
    status_code=202,
    responses={200: {"description": "This record was already stored", "model": Receipt}},
    openapi_extra=_TAKES_RECORD,
)
async def post_record(
    turbine_id: TurbineId,
    submission: SubmissionDep,
    service: ServiceDep,
    caller: Caller,
    request: Request,
    response: Response,
    start: Annotated[
        Moment | None,
        Query(description="If the file has none", openapi_examples=example("2026-01-01T00:00:00Z")),
    ] = None,
    replace: Annotated[bool, Query(description="Withdraw the records that it overlaps")] = False,
) -> Receipt:
    """The body is the file. Other data for the same or an overlapping time gets a 409."""
    replacing: Replacing = "all it overlaps" if replace else "nothing"
    return await _receive(
        turbine_id, start, submission, replacing, service, caller, request, response
    )


@router.get("", summary="List records", response_model=RecordPage, responses=ALSO_CSV)
def get_records(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    request: Request,
    as_csv: WantsCsv,
    status: Status | None = None,
    order: Literal["oldest", "newest"] = "oldest",
    after: Annotated[str | None, Query(max_length=64, description="A page's `next_after`")] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> RecordPage | Response:
    """As CSV it holds every record of the span, unless `limit` is given."""
    page = partial(
        list_records, service.database, turbine_id, span, status, newest_first=order == "newest"
    )
    if not as_csv:
        return page(after, limit)
    is_limited = "limit" in request.query_params
    rows = map(record_row, page(after, limit).records) if is_limited else all_rows(page, after)
    return csv_download(rows, f"{turbine_id}-records", RECORD_COLUMNS)


@router.post("/retry", summary="Queue failed records again", status_code=202)
def retry_records(
    turbine_id: TurbineId,
    service: ServiceDep,
    record: Annotated[str | None, Query(max_length=64, description="Only this one")] = None,
) -> Retried:
    return Retried(queued=retry_failed(service, turbine_id, record))


@router.get("/{record}", summary="A record's result", openapi_extra=needs("ingest"))
async def get_result(
    turbine_id: TurbineId, record: RecordId, service: ServiceDep, request: Request, wait: Wait = 0
) -> RecordResult:
    return await wait_for(
        request,
        lambda: get_record(service.database, turbine_id, record),
        lambda result: result.status != "queued" and not result.outdated,
        wait,
    )


@router.put(
    "/{record}",
    summary="Replace a record",
    status_code=202,
    responses={200: {"description": "Nothing differs", "model": Receipt}},
    openapi_extra=_TAKES_RECORD,
)
async def put_record(
    turbine_id: TurbineId,
    record: RecordId,
    submission: SubmissionDep,
    service: ServiceDep,
    caller: Caller,
    request: Request,
    response: Response,
) -> Receipt:
    """Conditions that are not given again are kept."""
    start = start_of(record)
    return await _receive(
        turbine_id, start, submission, "same start", service, caller, request, response
    )


@router.get(
    "/{record}/moments",
    summary="The virtual sensors' time histories",
    response_model=Histories,
    responses={200: {"content": {media_type: {} for media_type in _HISTORY_TYPES.values()}}},
)
def get_moments(
    turbine_id: TurbineId,
    record: RecordId,
    service: ServiceDep,
    request: Request,
    dialect: CsvDialect,
    format: Annotated[HistoryFormat | None, Query(description="Else by `Accept`")] = None,
    z_m: Annotated[
        list[Annotated[float, Field(ge=-1000, le=1000)]] | None,
        Query(max_length=1000, description="Only these nodes", openapi_examples=example([-30])),
    ] = None,
    forces: Annotated[bool, Query(description="Add the other section forces")] = False,
) -> Response:
    accepted = "csv" if dialect else request.headers.get("accept", "")
    chosen = format or next((name for name in _HISTORY_TYPES if name in accepted), "json")
    content = export_histories(service, turbine_id, record, chosen, z_m or [], forces)
    if chosen == "json":
        return Response(content, media_type=_HISTORY_TYPES[chosen])
    if chosen == "csv":
        content = numbers_in_dialect(content, dialect)
    return download(content, _HISTORY_TYPES[chosen], f"{turbine_id}-{record}-moments.{chosen}")


@router.get(
    "/{record}/file",
    summary="The file as it was sent",
    response_class=Response,
    responses={200: {"content": {"application/octet-stream": {}}}},
)
def get_file(turbine_id: TurbineId, record: RecordId, service: ServiceDep) -> Response:
    content = get_record_file(service, turbine_id, record)
    return download(content, "application/octet-stream", f"{turbine_id}-{record}")


@router.delete("/{record}", summary="Withdraw a record from the totals", status_code=204)
def delete_record(
    turbine_id: TurbineId,
    record: RecordId,
    service: ServiceDep,
    caller: Caller,
    reason: Annotated[str | None, Query(max_length=1000, description="For the audit log")] = None,
) -> None:
    withdraw_record(service, turbine_id, record, caller.name, reason)
