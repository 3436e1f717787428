"""Every failure as `application/problem+json` (RFC 9457)."""

import json
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from mudline.models.errors import InvalidInputError
from mudline.service.definitions.kinds import describe_problems
from mudline.service.runtime import logs
from mudline.service.runtime.errors import (
    BacklogFullError,
    ConflictError,
    MissingObjectError,
    NotFoundError,
    TooLargeError,
    UnavailableError,
)

PROBLEM_MEDIA_TYPE = "application/problem+json"

_STATUS: dict[type[Exception], int] = {
    ClientDisconnect: 400,
    NotFoundError: 404,
    ConflictError: 409,
    MissingObjectError: 410,
    TooLargeError: 413,
    InvalidInputError: 422,
    BacklogFullError: 429,
    UnavailableError: 503,
}
_RETRY_AFTER_S = {429: "10", 503: "5"}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    request_id: str | None


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    body = Problem.model_construct(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        request_id=logs.request_id.get(),
    )
    retry = {"Retry-After": _RETRY_AFTER_S[status]} if status in _RETRY_AFTER_S else {}
    # The standard library's encoder, because a detail may quote text that is not valid Unicode.
    return Response(json.dumps(dict(body)), status, retry | dict(headers or {}), PROBLEM_MEDIA_TYPE)


def answer_with_problems(app: FastAPI) -> None:
    for kind in (*_STATUS, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return problem(error.status_code, error.detail, error.headers)
    if isinstance(error, RequestValidationError):
        # The first step of a location only says "query" or "path".
        found = ({**each, "loc": each["loc"][1:]} for each in error.errors())
        return problem(422, describe_problems(found))
    status = next(_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS)
    return problem(status, str(error) or "the client left before its request was complete")
