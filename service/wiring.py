"""Wiring the groups into the runtime: opening a service, job handlers, roll-ups and ticks."""

import logging
import time
from collections.abc import Callable
from typing import Any

from mudline.service.assessment.calibration.automatic import CALIBRATION_INPUTS, queue_if_due
from mudline.service.assessment.calibration.calibration_job import CALIBRATION_HANDLERS
from mudline.service.assessment.damage.accumulation import DAMAGE
from mudline.service.assessment.data_quality.availability import AVAILABILITY
from mudline.service.assessment.data_quality.reference_gauges import REFERENCES
from mudline.service.assessment.data_quality.sensor_health import HEALTH
from mudline.service.assessment.foundation.days import FOUNDATION
from mudline.service.assessment.foundation.mode_levels import MODES
from mudline.service.assessment.lifetime.binned_damage import warm_lifetime
from mudline.service.assessment.turbine_status import (
    assess,
    postpone_assessment,
    queue_due_assessments,
)
from mudline.service.definitions.built_in import store_built_ins
from mudline.service.intake.housekeeping.purging import PURGE_HANDLER
from mudline.service.intake.housekeeping.retention import PRUNE_HANDLER, queue_pruning
from mudline.service.intake.outdating import reprocess_after_upgrade
from mudline.service.loads.analysis_job import ANALYSIS_HANDLER
from mudline.service.loads.reprocessing_job import REPROCESSING_HANDLER
from mudline.service.loads.snapshot import Rollup, open_snapshot
from mudline.service.publishing.alerts.delivery import ALERT_HANDLER, queue_deliveries
from mudline.service.publishing.reports.report_job import REPORT_HANDLER
from mudline.service.publishing.reports.schedules import fire_due_schedules
from mudline.service.publishing.reports.webhooks import WEBHOOK_HANDLER
from mudline.service.runtime.context import Service, connect
from mudline.service.runtime.errors import UnavailableError
from mudline.service.runtime.job_kinds import ROLL_UP
from mudline.service.runtime.job_queue import Job, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.migrate import migrate
from mudline.service.runtime.settings import Settings

# Workers refresh these after every change, so that readers seldom have to.
ROLLUPS: tuple[Rollup[Any], ...] = (
    DAMAGE,
    FOUNDATION,
    MODES,
    AVAILABILITY,
    HEALTH,
    REFERENCES,
    CALIBRATION_INPUTS,
)


def _refresh_summaries(service: Service, job: Job) -> None:
    with open_snapshot(service.database, job.key) as snapshot:
        for rollup in ROLLUPS:
            snapshot.total(rollup)
        assess(service, snapshot)
        queue_if_due(service, snapshot)
        warm_lifetime(snapshot)
        snapshot.cache.delete_superseded()
    with service.database.write() as connection:
        finish(connection, job)


HANDLERS: dict[str, Handler] = {
    handler.kind.name: handler
    for handler in (
        ANALYSIS_HANDLER,
        REPROCESSING_HANDLER,
        Handler(ROLL_UP, _refresh_summaries, postpone_assessment),
        REPORT_HANDLER,
        WEBHOOK_HANDLER,
        ALERT_HANDLER,
        PRUNE_HANDLER,
        PURGE_HANDLER,
        *CALIBRATION_HANDLERS,
    )
}

# Every worker calls these every few seconds, so they must be safe to run at once.
TICKS: tuple[Callable[[Service], object], ...] = (
    lambda service: service.database.free_abandoned_locks(),
    fire_due_schedules,
    queue_deliveries,
    queue_pruning,
    queue_due_assessments,
)


def open_service(settings: Settings, patience_s: float = 0.0) -> Service:
    """A service whose database has been created or migrated as needed.

    A database server may be starting too, so it gets `patience_s` to answer.
    """
    service = connect(settings)
    deadline = time.monotonic() + patience_s
    while True:
        try:
            with service.database.write() as connection:
                migrate(connection)
                store_built_ins(connection)
                reprocess_after_upgrade(connection)
        except UnavailableError as error:
            if service.database.is_sqlite or time.monotonic() >= deadline:
                raise
            logging.getLogger(__name__).warning("waiting: %s", error)
            time.sleep(1)
        else:
            return service
