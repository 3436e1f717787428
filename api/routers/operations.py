"""Liveness, readiness, metrics and the audit log."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel

from mudline.api.access import needs
from mudline.api.parameters import LARGEST_SQL_INTEGER, PAGE_SIZE, PageSize, ServiceDep
from mudline.service.publishing.monitoring import check_ready, render_metrics
from mudline.service.runtime.audit import AuditPage, read_log
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.version import SOFTWARE_VERSION

router = APIRouter(tags=["operations"])


class Alive(BaseModel):
    status: Literal["ok"] = "ok"
    version: str = SOFTWARE_VERSION


@router.get("/healthz", summary="The process answers", openapi_extra=needs("public"))
async def get_liveness() -> Alive:
    return Alive()


@router.get("/readyz", summary="A record could be stored now", openapi_extra=needs("public"))
def get_readiness(service: ServiceDep, request: Request) -> Alive:
    if request.app.state.is_stopping():
        raise UnavailableError("this node is shutting down")
    check_ready(service)
    return Alive()


@router.get("/metrics", summary="Prometheus metrics", response_class=PlainTextResponse)
def get_metrics(service: ServiceDep) -> PlainTextResponse:
    return PlainTextResponse(render_metrics(service), media_type="text/plain; version=0.0.4")


@router.get("/audit", summary="Who changed what, newest first")
def get_audit_log(
    service: ServiceDep,
    subject: Annotated[
        str | None, Query(max_length=300, description="A path, /turbines/A01")
    ] = None,
    before: Annotated[int | None, Query(ge=1, le=LARGEST_SQL_INTEGER)] = None,
    limit: PageSize = PAGE_SIZE,
) -> AuditPage:
    return read_log(service.database, subject, before, limit)
