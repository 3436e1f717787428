"""Answers other than plain JSON, and waiting for one."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from time import monotonic
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from mudline.service.formats.csv_export import DIALECT_DESCRIPTION, Dialect, to_csv

Answer = TypeVar("Answer")

SVG = "image/svg+xml"
ALSO_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}
ALSO_CSV_AND_SVG: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}, SVG: {}}}}
CREATED: dict[int | str, dict[str, Any]] = {201: {"description": "Created"}}

_FIRST_PAUSE_S = 0.02
_PAUSE_GROWTH = 1.3
_LONGEST_PAUSE_S = 0.5


# Kept beside the request, so that every route that offers CSV has the dialects without a word.
_dialect: ContextVar[Dialect | None] = ContextVar("dialect", default=None)


async def _csv_dialect(
    dialect: Annotated[Dialect | None, Query(description=DIALECT_DESCRIPTION)] = None,
) -> Dialect | None:
    _dialect.set(dialect)
    return dialect


CsvDialect = Annotated[Dialect | None, Depends(_csv_dialect)]


async def _wants_csv(
    request: Request,
    dialect: CsvDialect,
    format: Annotated[Literal["json", "csv"] | None, Query()] = None,
) -> bool:
    is_implied = dialect is not None or "text/csv" in request.headers.get("accept", "")
    return format == "csv" or (format is None and is_implied)


WantsCsv = Annotated[bool, Depends(_wants_csv)]


def download(content: bytes | str, media_type: str, file_name: str) -> Response:
    """`file_name` must be made of checked names, never of free text."""
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return Response(content, media_type=media_type, headers=headers)


def csv_download(
    rows: Iterable[BaseModel | Mapping[str, object]], name: str, columns: Iterable[str] = ()
) -> Response:
    """`columns` are by default the first row's; a table that may be empty names them.

    A table with a Wöhler exponent also states the rate of cycles that its DELs refer to.
    """
    table = [dict(row) for row in rows]
    names = list(dict.fromkeys(columns)) or list(table[0] if table else ())
    if "wohler_exponent" in names and "del_reference_hz" not in names:
        names.append("del_reference_hz")
        table = [row | {"del_reference_hz": 1} for row in table]
    return download(to_csv(table, names, _dialect.get()), "text/csv", f"{name}.csv")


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
