"""Parameters that many routes share."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from pydantic import BeforeValidator

from mudline.models.errors import InvalidInputError
from mudline.service.loads.locations import Place
from mudline.service.runtime.context import Service
from mudline.service.runtime.names import NAME_PATTERN
from mudline.service.runtime.times import ALL_TIME, Span

EXAMPLE_TURBINE = "A01"
EXAMPLE_RECORD = "20260101T000000Z"
LONGEST_WAIT_S = 600
LARGEST_SQL_INTEGER = 2**31 - 1
PAGE_SIZE = 100

_FARTHEST_HEIGHT_M = 1000
_EPOCH_SECONDS = re.compile(r"[0-9]{10}(\.[0-9]+)?")
# As seconds, 2026010112 would be a day in 2034.
_DATE_AND_HOUR = re.compile(r"20[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])([01][0-9]|2[0-3])")
# Python takes any character for the T, and so reads the offset of 2026-01-01+02:00 as a time.
_NO_TIME_AFTER_THE_DATE = re.compile(r"[0-9]{4}-?[0-9]{2}-?[0-9]{2}[0-9+]")


def example(value: Any) -> dict[str, Any]:
    """For `openapi_examples`, which the OpenAPI page fills into its forms."""
    return {"example": {"value": value}}


def name_in_path(example_name: str, description: str | None = None) -> Any:
    return Path(
        pattern=NAME_PATTERN, description=description, openapi_examples=example(example_name)
    )


def height_query(description: str, example_m: float | None = None) -> Any:
    examples = None if example_m is None else example(example_m)
    return Query(
        ge=-_FARTHEST_HEIGHT_M,
        le=_FARTHEST_HEIGHT_M,
        description=description,
        openapi_examples=examples,
    )


def _iso_time(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # An offset's plus sign arrives as a space unless the client escaped it.
    text = re.sub(r"(:[0-9.]{2,}) ([0-9]{2}(:?[0-9]{2})?)$", r"\1+\2", value.strip()[:64])
    if _EPOCH_SECONDS.fullmatch(text) and not _DATE_AND_HOUR.fullmatch(text):
        return datetime.fromtimestamp(float(text), UTC)
    if not _NO_TIME_AFTER_THE_DATE.match(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text.upper())
    raise ValueError(f"{text!r} is not an ISO 8601 time like 2026-01-01T00:00:00Z")


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Moment = Annotated[datetime, BeforeValidator(_iso_time)]
ServiceDep = Annotated[Service, Depends(_service)]
TurbineId = Annotated[str, name_in_path(EXAMPLE_TURBINE)]
ModelName = Annotated[str, name_in_path("iea-15mw")]
RecordId = Annotated[str, Path(max_length=64, openapi_examples=example(EXAMPLE_RECORD))]
PageSize = Annotated[int, Query(ge=1, le=1000)]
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
ValidSpan = Annotated[Span | None, Depends(_validity)]


async def _place(
    z_m: Annotated[float | None, height_query("The height of a section")] = None,
    weld: Annotated[str | None, Query(max_length=80, description="In place of `z_m`")] = None,
) -> Place:
    return Place(z_m, weld)


PlaceDep = Annotated[Place, Depends(_place)]
