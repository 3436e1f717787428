"""Refreshing a turbine's summaries after a change, so that readers seldom have to."""

from typing import Any

from service.context import Service
from service.damage.fleet import fleet_entry
from service.damage.rollup import DAMAGE
from service.data_quality.availability import AVAILABILITY
from service.data_quality.reference_gauges import REFERENCES
from service.data_quality.sensor_health import HEALTH
from service.foundation.days import FOUNDATION
from service.jobs.kinds import ROLL_UP
from service.jobs.queue import Job, finish
from service.jobs.runner import Handler
from service.lifetime.rollup import warm_lifetime
from service.rollups.scope import Rollup, open_scope

# What is not asked for here is deleted, as left by an earlier release or layout.
_TOTALS: tuple[Rollup[Any], ...] = (DAMAGE, FOUNDATION, AVAILABILITY, HEALTH, REFERENCES)


def _warm(service: Service, job: Job) -> None:
    with open_scope(service.database, job.key) as scope:
        for rollup in _TOTALS:
            scope.total(rollup)
        fleet_entry(scope)
        warm_lifetime(scope)
        scope.cache.delete_other_kinds()
    with service.database.write() as connection:
        finish(connection, job)


WARMING_HANDLER = Handler(ROLL_UP, _warm)
