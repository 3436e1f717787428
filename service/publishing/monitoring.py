"""Readiness and metrics. Both come from the database, so any node answers for the whole cluster."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Connection, delete, false, func, select

from mudline.service.assessment.fleet import FleetEntry, catch_up, stored_entries
from mudline.service.intake.records.stored import believable_start
from mudline.service.publishing.alerts.recipients import PENDING
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, Database
from mudline.service.runtime.job_kinds import KINDS
from mudline.service.runtime.tables import alerts, jobs, recipients, records, turbines
from mudline.service.runtime.times import now

_RECENT_RECORDS = 200
# Prometheus gives up a scrape after 10 s by default.
_LONGEST_HELP_S = 3.0
_READY_PATIENCE_S = 5.0
_OF_TURBINE: dict[str, tuple[str, Callable[[FleetEntry], float | None]]] = {
    "open_alarms": ("Alarms that have not closed", lambda entry: len(entry.alarms)),
    "allowed_damage_used": (
        "Measured and filled damage over the allowed, where that is highest",
        lambda entry: entry.allowed_damage_used,
    ),
    "remaining_life_years": (
        "The median at the critical section",
        lambda entry: entry.remaining_life_years.p50 if entry.remaining_life_years else None,
    ),
    "soil_factor": ("Measured soil stiffness over the model's", lambda entry: entry.soil_factor),
    "counted_records": ("Records in the totals", lambda entry: entry.records),
    "rejected_records": ("Records that the quality checks left out", lambda entry: entry.rejected),
}


def check_ready(service: Service) -> None:
    """Raises unless a record could be acknowledged now; Redis is not needed for that."""
    database = service.database
    with database.write(replace(database.timeouts, statement_s=_READY_PATIENCE_S)) as connection:
        # It deletes nothing, but needs all that a write needs: a primary, and no table locked.
        for table in (turbines, records, jobs):
            connection.execute(delete(table).where(false()))
    service.store.put("probes/ready", b"ready\n")


def render_metrics(service: Service) -> bytes:
    catch_up(service, longest_s=_LONGEST_HELP_S)
    return generate_latest(_DatabaseCollector(service.database))


class _DatabaseCollector(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        with self._database.read() as connection:
            yield from _backlog(connection)
            yield _stage_times(connection)
            yield _last_records(connection)
            yield _undelivered_alerts(connection)
        fleet = stored_entries(self._database)
        yield from _by_turbine(fleet)
        yield _alarms_by_kind(fleet)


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
    in_fleet = select(func.count()).select_from(records.join(turbines)).where(IN_FLEET)
    failed = connection.scalar(in_fleet.where(records.c.status == "failed")) or 0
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
    query = select(turbines.c.id, newest.scalar_subquery()).where(IN_FLEET)
    for turbine_id, start in connection.execute(query):
        if start:
            metric.add_metric([turbine_id], start.timestamp())
    return metric


def _undelivered_alerts(connection: Connection) -> Metric:
    metric = GaugeMetricFamily(
        "mudline_oldest_alert_age_seconds",
        "Age of the oldest alert that has not been delivered",
        labels=["recipient"],
    )
    oldest = select(func.min(alerts.c.created_at)).where(
        PENDING, alerts.c.recipient == recipients.c.name
    )
    for name, since in connection.execute(select(recipients.c.name, oldest.scalar_subquery())):
        metric.add_metric([name], (now() - since).total_seconds() if since else 0.0)
    return metric


def _by_turbine(fleet: list[FleetEntry]) -> Iterator[Metric]:
    """What is not known is left out, because a zero would read as good news."""
    for name, (meaning, value_of) in _OF_TURBINE.items():
        metric = GaugeMetricFamily(f"mudline_{name}", meaning, labels=["turbine"])
        for entry in fleet:
            if (value := value_of(entry)) is not None:
                metric.add_metric([entry.id], value)
        yield metric


def _alarms_by_kind(fleet: list[FleetEntry]) -> Metric:
    metric = GaugeMetricFamily(
        "mudline_alarms",
        "Alarms that are open or acknowledged",
        labels=["turbine", "kind", "state"],
    )
    found = (alarm for entry in fleet for alarm in entry.alarms)
    for labels, count in Counter((each.turbine, each.kind, each.state) for each in found).items():
        metric.add_metric(labels, count)
    return metric
