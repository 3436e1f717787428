"""Parameters that many routes share."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from pydantic import BeforeValidator

from models.errors import InvalidInputError
from service.context import Service
from service.definitions.names import NAME_PATTERN
from service.times import ALL_TIME, Span

EXAMPLE_TURBINE = "A01"
EXAMPLE_RECORD = "20260101T000000Z"
LONGEST_WAIT_S = 600


def example(value: Any) -> dict[str, Any]:
    """For `openapi_examples`, which the OpenAPI page fills into its forms."""
    return {"example": {"value": value}}


def _iso_time(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[0-9]{10}(\.[0-9]+)?", value):
        return datetime.fromtimestamp(float(value), UTC)
    # An offset's plus sign arrives as a space unless the client escaped it.
    text = re.sub(r"(:[0-9.]{2,}) ([0-9]{2}(:?[0-9]{2})?)$", r"\1+\2", value.strip()[:64])
    try:
        return datetime.fromisoformat(text.upper())
    except ValueError:
        raise ValueError(f"{text!r} is not an ISO 8601 time like 2026-01-01T00:00:00Z") from None


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Moment = Annotated[datetime, BeforeValidator(_iso_time)]
ServiceDep = Annotated[Service, Depends(_service)]
TurbineId = Annotated[str, Path(pattern=NAME_PATTERN, openapi_examples=example(EXAMPLE_TURBINE))]
RecordId = Annotated[str, Path(max_length=64, openapi_examples=example(EXAMPLE_RECORD))]
Height = Annotated[float, Query(ge=-1000, le=1000, openapi_examples=example(-30))]
Wait = Annotated[
    float, Query(ge=0, le=LONGEST_WAIT_S, description="Seconds to wait for it to be finished")
]


async def _time_span(
    start: Annotated[Moment | None, Query(alias="from", description="Included")] = None,
    end: Annotated[Moment | None, Query(alias="to", description="Excluded")] = None,
) -> Span:
    return Span.between(start, end)


async def _validity(
    valid_from: Annotated[
        Moment | None, Query(description="Without it, the change is a correction for all time")
    ] = None,
    valid_to: Moment | None = None,
    all_time: Annotated[bool, Query(description="Overwrite every dated revision too")] = False,
) -> Span | None:
    if valid_from is None and valid_to is None:
        return ALL_TIME if all_time else None
    if all_time:
        raise InvalidInputError("all_time cannot be combined with valid_from or valid_to")
    return Span.between(valid_from, valid_to, ("valid_from", "valid_to"))


TimeSpan = Annotated[Span, Depends(_time_span)]
Validity = Annotated[Span | None, Depends(_validity)]
