"""A turbine's natural frequencies and damping, as its records show them."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.parameters import ServiceDep, TimeSpan, TurbineId
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.models.conditions import State
from mudline.service.assessment.foundation.measured import MAX_RECORDS_LISTED, FoundationInterval
from mudline.service.assessment.foundation.measured_modes import (
    DAYS_LISTED,
    MeasuredModes,
    ModeStep,
    get_measured_modes,
)

router = APIRouter(prefix="/turbines/{turbine_id}/modes", tags=["foundation"])


@router.get(
    "", summary="Measured frequencies and damping", response_model=MeasuredModes, responses=ALSO_CSV
)
def get_turbine_modes(
    turbine_id: TurbineId,
    span: TimeSpan,
    service: ServiceDep,
    as_csv: WantsCsv,
    interval: Annotated[
        FoundationInterval,
        Query(
            description=f"Of the history; `record` lists the last {MAX_RECORDS_LISTED}, "
            f"and `day` without `from` the last {DAYS_LISTED}"
        ),
    ] = "day",
    state: Annotated[State | None, Query(description="Only records in this state")] = None,
) -> MeasuredModes | Response:
    """The first two bending modes in each direction, with the rotor's harmonics set aside and
    the tide taken out. Where no record shows one, `frequency_hz` is null and `reason` says why."""
    modes = get_measured_modes(service.database, turbine_id, span, interval, state)
    if not as_csv:
        return modes
    columns = ("start", "label", *ModeStep.model_fields)
    return csv_download(modes.history, f"{turbine_id}-modes", columns)
