"""Refreshing a turbine's summaries after a change, so that readers seldom have to."""

from collections.abc import Callable

from service.context import Service
from service.damage.fleet import fleet_entry
from service.data_quality.availability import AVAILABILITY
from service.data_quality.reference_gauges import REFERENCES
from service.data_quality.sensor_health import HEALTH
from service.jobs.kinds import ROLL_UP
from service.jobs.queue import Job, finish
from service.jobs.runner import Handler
from service.lifetime.rollup import warm_lifetime
from service.rollups.scope import Scope, open_scope

_READERS: tuple[Callable[[Scope], object], ...] = (
    fleet_entry,
    warm_lifetime,
    lambda scope: scope.total(AVAILABILITY),
    lambda scope: scope.total(HEALTH),
    lambda scope: scope.total(REFERENCES),
)


def _warm(service: Service, job: Job) -> None:
    with open_scope(service.database, job.key) as scope:
        for read in _READERS:
            read(scope)
            scope.save()
    with service.database.write() as connection:
        finish(connection, job)


WARMING_HANDLER = Handler(ROLL_UP, _warm)
