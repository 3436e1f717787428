"""Answers other than plain JSON, and waiting for one."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from time import monotonic
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from mudline.service.formats.csv_export import to_csv

Answer = TypeVar("Answer")

SVG = "image/svg+xml"
ALSO_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}
ALSO_CSV_AND_SVG: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}, SVG: {}}}}
CREATED: dict[int | str, dict[str, Any]] = {201: {"description": "Created"}}

_FIRST_PAUSE_S = 0.02
_PAUSE_GROWTH = 1.3
_LONGEST_PAUSE_S = 0.5


async def _wants_csv(
    request: Request, format: Annotated[Literal["json", "csv"] | None, Query()] = None
) -> bool:
    return format == "csv" or (format is None and "text/csv" in request.headers.get("accept", ""))


WantsCsv = Annotated[bool, Depends(_wants_csv)]


def download(content: bytes | str, media_type: str, file_name: str) -> Response:
    """`file_name` must be made of checked names, never of free text."""
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return Response(content, media_type=media_type, headers=headers)


def csv_download(
    rows: Iterable[BaseModel | Mapping[str, object]], name: str, columns: Iterable[str] = ()
) -> Response:
    """`columns` are by default the first row's; a table that may be empty names them."""
    table = to_csv((dict(row) for row in rows), list(dict.fromkeys(columns)))
    return download(table, "text/csv", f"{name}.csv")


async def wait_for(
    request: Request, fetch: Callable[[], Answer], finished: Callable[[Answer], bool], wait_s: float
) -> Answer:
    """Poll, since the worker may be on another machine; waiting holds no thread or connection."""
    deadline, pause_s = monotonic() + wait_s, _FIRST_PAUSE_S
    while True:
        answer = await run_in_threadpool(fetch)
        if finished(answer) or monotonic() >= deadline or request.app.state.is_stopping():
            return answer
        await asyncio.sleep(min(pause_s, deadline - monotonic()))
        pause_s = min(pause_s * _PAUSE_GROWTH, _LONGEST_PAUSE_S)
