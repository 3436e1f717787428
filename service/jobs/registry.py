"""Everything that workers run: a handler per kind of job, and the periodic ticks."""

from collections.abc import Callable

from service.context import Service
from service.jobs.runner import Handler
from service.records.analysis_job import ANALYSIS_HANDLER
from service.records.reprocessing_job import REPROCESSING_HANDLER
from service.reports.report_job import REPORT_HANDLER
from service.reports.schedules import fire_due_schedules
from service.reports.webhooks import WEBHOOK_HANDLER
from service.rollups.warming import WARMING_HANDLER

HANDLERS: dict[str, Handler] = {
    handler.kind.name: handler
    for handler in (
        ANALYSIS_HANDLER,
        REPROCESSING_HANDLER,
        WARMING_HANDLER,
        REPORT_HANDLER,
        WEBHOOK_HANDLER,
    )
}

# Every worker calls these every few seconds, so they must be safe to run at once.
TICKS: tuple[Callable[[Service], object], ...] = (fire_due_schedules,)
