"""The fleet's alarms, and acknowledging one."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from mudline.api.access import Caller
from mudline.api.parameters import LARGEST_SQL_INTEGER, PageSize, ServiceDep, example
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.assessment.alarms.alarm_store import (
    Alarm,
    AlarmPage,
    Selection,
    acknowledge,
    get_alarm,
)
from mudline.service.assessment.fleet import list_alarms
from mudline.service.runtime.names import NAME_PATTERN

router = APIRouter(prefix="/alarms", tags=["alarms"])

AlarmId = Annotated[int, Path(ge=1, le=LARGEST_SQL_INTEGER, openapi_examples=example(1))]


@router.get("", summary="The fleet's alarms", response_model=AlarmPage, responses=ALSO_CSV)
def get_alarms(
    service: ServiceDep,
    as_csv: WantsCsv,
    state: Annotated[Selection, Query(description="`active` is open or acknowledged")] = "active",
    turbine: Annotated[str | None, Query(pattern=NAME_PATTERN)] = None,
    kind: Annotated[str | None, Query(pattern=NAME_PATTERN)] = None,
    before: Annotated[int | None, Query(ge=1, le=LARGEST_SQL_INTEGER)] = None,
    limit: PageSize = 1000,
) -> AlarmPage | Response:
    """Newest first."""
    page = list_alarms(service, state, turbine, kind, before, limit)
    return csv_download(page.alarms, "alarms", Alarm.model_fields) if as_csv else page


@router.get("/{alarm_id}", summary="An alarm")
def get_one_alarm(alarm_id: AlarmId, service: ServiceDep) -> Alarm:
    return get_alarm(service.database, alarm_id)


@router.post("/{alarm_id}/acknowledge", summary="Say that an alarm has been seen")
def acknowledge_alarm(
    alarm_id: AlarmId,
    service: ServiceDep,
    caller: Caller,
    note: Annotated[str | None, Query(max_length=500)] = None,
) -> Alarm:
    """It stays in the lists until its cause is gone. The first acknowledgement stands."""
    return acknowledge(service.database, alarm_id, caller.name, note)
