"""Reports on a turbine or the fleet."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from mudline.api.access import Caller
from mudline.api.parameters import (
    PAGE_SIZE,
    PageSize,
    ServiceDep,
    TurbineId,
    Wait,
    name_in_path,
)
from mudline.api.responses import wait_for
from mudline.service.publishing.reports.report_store import (
    LATEST,
    Form,
    Report,
    ReportPage,
    delete_report,
    get_report,
    list_reports,
    read_report,
    request_report,
)
from mudline.service.runtime.names import NAME_PATTERN

router = APIRouter(tags=["reports"])

ReportId = Annotated[
    str, name_in_path(LATEST, f"An id, or `{LATEST}` for the newest finished report")
]
_MEDIA_TYPES: dict[Form, str] = {
    "pdf": "application/pdf",
    "html": "text/html",
    "json": "application/json",
}
_NO_SCRIPTS = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'"


def _add_routes(prefix: str, whose: str, owner: Callable[..., Any]) -> None:
    """The same routes serve a turbine and the fleet; `owner` gives the turbine's id, or None."""
    owned = Depends(owner)

    @router.post(prefix, summary=f"Make a report on {whose}", status_code=202)
    def post_report(
        subject: Annotated[str | None, owned],
        service: ServiceDep,
        caller: Caller,
        response: Response,
    ) -> Report:
        report = request_report(service, subject, caller.name)
        response.headers["Location"] = report.path
        return report

    @router.get(prefix, summary=f"List the reports on {whose}")
    def get_reports(
        subject: Annotated[str | None, owned],
        service: ServiceDep,
        schedule: Annotated[str | None, Query(pattern=NAME_PATTERN)] = None,
        before: Annotated[str | None, Query(pattern=NAME_PATTERN)] = None,
        limit: PageSize = PAGE_SIZE,
    ) -> ReportPage:
        """Newest first. The fleet's list also holds every turbine's reports."""
        return list_reports(service.database, subject, schedule, before, limit)

    @router.get(prefix + "/{report}", summary=f"Status and summary of a report on {whose}")
    async def get_status(
        subject: Annotated[str | None, owned],
        report: ReportId,
        service: ServiceDep,
        request: Request,
        wait: Wait = 0,
    ) -> Report:
        return await wait_for(
            request,
            lambda: get_report(service.database, report, subject),
            lambda found: found.status != "queued",
            wait,
        )

    @router.delete(prefix + "/{report}", summary=f"Delete a report on {whose}", status_code=204)
    def delete_one(
        subject: Annotated[str | None, owned],
        report: Annotated[str, name_in_path("20260101-0123456789ab")],
        service: ServiceDep,
        caller: Caller,
    ) -> None:
        delete_report(service, report, subject, caller.name)

    def add_form(form: Form, media_type: str) -> None:
        @router.get(
            f"{prefix}/{{report}}/{form}",
            summary=f"A report on {whose} as {form.upper()}",
            response_class=Response,
            responses={200: {"content": {media_type: {}}}},
        )
        def get_form(
            subject: Annotated[str | None, owned], report: ReportId, service: ServiceDep
        ) -> Response:
            found = get_report(service.database, report, subject)
            name = f"{found.turbine or 'fleet'}-{found.id}.{form}"
            headers = {"Content-Disposition": f'inline; filename="{name}"'}
            if form == "html":
                headers["Content-Security-Policy"] = _NO_SCRIPTS
            return Response(read_report(service, found, form), 200, headers, media_type)

    for form, media_type in _MEDIA_TYPES.items():
        add_form(form, media_type)


async def _turbine(turbine_id: TurbineId) -> str:
    return turbine_id


async def _fleet() -> None:
    return None


_add_routes("/turbines/{turbine_id}/reports", "a turbine", _turbine)
_add_routes("/reports", "the fleet", _fleet)
