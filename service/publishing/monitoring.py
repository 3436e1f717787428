"""Readiness and metrics. Both come from the database, so any node answers for the whole cluster."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Connection, delete, false, func, select

from mudline.service.intake.records.stored import believable_start
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database
from mudline.service.runtime.job_kinds import KINDS
from mudline.service.runtime.tables import jobs, records, turbines
from mudline.service.runtime.times import now

_RECENT_RECORDS = 200
_READY_PATIENCE_S = 5.0


def check_ready(service: Service) -> None:
    """Raises unless a record could be acknowledged now; Redis is not needed for that."""
    database = service.database
    with database.write(replace(database.timeouts, statement_s=_READY_PATIENCE_S)) as connection:
        # It deletes nothing, but needs all that a write needs: a primary, and no table locked.
        for table in (turbines, records, jobs):
            connection.execute(delete(table).where(false()))
    service.store.put("probes/ready", b"ready\n")


def render_metrics(database: Database) -> bytes:
    return generate_latest(_DatabaseCollector(database))


class _DatabaseCollector(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        with self._database.read() as connection:
            yield from _backlog(connection)
            yield _stage_times(connection)
            yield _last_records(connection)


def _backlog(connection: Connection) -> Iterator[Metric]:
    waiting = GaugeMetricFamily("mudline_backlog_jobs", "Unfinished jobs", labels=["kind"])
    age = GaugeMetricFamily(
        "mudline_oldest_job_age_seconds", "Age of the oldest unfinished job", labels=["kind"]
    )
    query = select(jobs.c.kind, func.count(), func.min(jobs.c.created_at)).group_by(jobs.c.kind)
    found = {kind: (count, oldest) for kind, count, oldest in connection.execute(query)}
    moment = now()
    for kind in KINDS:
        count, oldest = found.get(kind.name, (0, moment))
        waiting.add_metric([kind.name], count)
        age.add_metric([kind.name], (moment - oldest).total_seconds())
    failed = connection.scalar(select(func.count()).where(records.c.status == "failed")) or 0
    yield waiting
    yield age
    yield GaugeMetricFamily("mudline_failed_records", "Records awaiting a retry", value=failed)


def _stage_times(connection: Connection) -> Metric:
    query = select(records.c.stage_times_s).where(records.c.analysed_at.is_not(None))
    samples_s = defaultdict(list)
    for times_s in connection.scalars(
        query.order_by(records.c.analysed_at.desc()).limit(_RECENT_RECORDS)
    ):
        for stage, seconds in (times_s or {}).items():
            samples_s[stage].append(seconds)
    metric = GaugeMetricFamily(
        "mudline_stage_seconds",
        f"Mean time per stage over the last {_RECENT_RECORDS} records",
        labels=["stage"],
    )
    for stage, seconds in samples_s.items():
        metric.add_metric([stage], fmean(seconds))
    return metric


def _last_records(connection: Connection) -> Metric:
    newest = believable_start(records, turbines.c.id)
    metric = GaugeMetricFamily(
        "mudline_last_record_timestamp_seconds", "Start of the newest record", labels=["turbine"]
    )
    for turbine_id, start in connection.execute(select(turbines.c.id, newest.scalar_subquery())):
        if start:
            metric.add_metric([turbine_id], start.timestamp())
    return metric
