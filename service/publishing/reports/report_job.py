"""Making a queued report: gather, render, store, and only then mark it done."""

import secrets
from typing import Any

from sqlalchemy import Connection, update

from mudline.service.assessment.fleet import catch_up
from mudline.service.publishing.reports.content import (
    FleetReport,
    TurbineReport,
    gather_fleet,
    gather_turbine,
)
from mudline.service.publishing.reports.report_store import (
    STORED_AT,
    Form,
    ReportSummary,
    find_report,
)
from mudline.service.publishing.reports.webhooks import queue_announcement
from mudline.service.runtime.context import Service
from mudline.service.runtime.job_kinds import REPORT
from mudline.service.runtime.job_queue import Job, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.tables import reports
from mudline.service.runtime.times import now


def _render_forms(content: TurbineReport | FleetReport) -> dict[Form, bytes]:
    # Matplotlib and Typst cost every worker memory and start-up time, and few ever need them.
    from mudline.service.publishing.reports.document import to_html, to_pdf
    from mudline.service.publishing.reports.fleet_pages import fleet_document
    from mudline.service.publishing.reports.turbine_pages import turbine_document

    document = (
        turbine_document(content) if isinstance(content, TurbineReport) else fleet_document(content)
    )
    return {
        "json": content.model_dump_json().encode(),
        "html": to_html(document),
        "pdf": to_pdf(document, content.created_at),
    }


def _make(service: Service, job: Job) -> None:
    database = service.database
    with database.read() as connection:
        turbine_id = find_report(connection, job.key).turbine
    catch_up(service, turbine_id)
    content = (
        gather_turbine(database, job.key, turbine_id)
        if turbine_id
        else gather_fleet(database, job.key)
    )
    # A name per attempt, so that a worker that lost its lease cannot overwrite a finished report.
    stem = f"reports/{job.key}/{secrets.token_hex(4)}"
    for form, data in _render_forms(content).items():
        service.store.put(f"{stem}.{form}", data)
    summary = _summary(content).model_dump(mode="json") | {STORED_AT: stem}
    with database.write() as connection:
        finish(connection, job)
        _conclude(connection, job, status="done", summary=summary)
    service.wake(REPORT.queue)


def _give_up(connection: Connection, job: Job, cause: str) -> None:
    _conclude(connection, job, status="failed", reason=cause)


def _conclude(connection: Connection, job: Job, **outcome: Any) -> None:
    change = update(reports).where(reports.c.id == job.key)
    connection.execute(change.values(finished_at=now(), **outcome))
    queue_announcement(connection, find_report(connection, job.key))


def _summary(content: TurbineReport | FleetReport) -> ReportSummary:
    verdicts = content.turbines if isinstance(content, FleetReport) else [content]
    if not verdicts:
        return ReportSummary()
    first = verdicts[0]
    return ReportSummary(
        turbine=first.turbine,
        critical=first.critical,
        monitored_share=first.coverage.monitored_share if first.coverage else None,
        warnings=first.warnings,
    )


REPORT_HANDLER = Handler(REPORT, _make, _give_up)
