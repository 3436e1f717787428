"""The schema. A change here needs a migration; a test compares the two."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)

metadata = MetaData()


class UtcTime(TypeDecorator[datetime]):
    """Aware in Python and naive UTC in the database, so no session time zone can shift it."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return None if value is None else value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return None if value is None else value.replace(tzinfo=UTC)


def _turbine_key() -> Column[str]:
    return Column("turbine_id", Text, ForeignKey("turbines.id"), primary_key=True)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _key(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, primary_key=True)


def _method_version() -> Column[int]:
    """Rows from before results carried a version were made by the first."""
    return Column("method_version", Integer, nullable=False, server_default="1")


def _conditions() -> list[Column[Any]]:
    numbers = (
        *("wind_speed_m_s", "wind_std_m_s", "temperature_c"),
        *("yaw_deg", "rotor_speed_rpm", "pitch_deg"),
        *("hs_m", "tp_s", "wave_direction_deg", "water_level_m"),
    )
    return [*(Column(name, Double) for name in numbers), Column("state", Text)]


# Immutable revisions of models, band configurations and turbines.
definitions = Table(
    "definitions",
    metadata,
    _key("kind", Text),
    _key("name", Text),
    _key("revision", Integer),
    _required("body", Text),
    _required("created_at", UtcTime),
    _required("created_by", Text),
)

# Which revision of a definition holds from when, until its next row.
definition_periods = Table(
    "definition_periods",
    metadata,
    _key("kind", Text),
    _key("name", Text),
    _key("valid_from", UtcTime),
    _required("revision", Integer),
)

# A turbine's row is the lock that orders every change to its records.
turbines = Table(
    "turbines",
    metadata,
    _key("id", Text),
    _required("created_at", UtcTime),
    # The version that its records have been brought to, or are being brought to.
    _method_version(),
    # A deleted turbine has no periods, and keeps all its other rows until it is purged.
    Column("deleted_at", UtcTime),
    Column("purge_started_at", UtcTime),
)

# The three timelines of a turbine, its model and its bands, laid over each other.
turbine_periods = Table(
    "turbine_periods",
    metadata,
    _turbine_key(),
    _key("valid_from", UtcTime),
    _required("turbine_revision", Integer),
    _required("model_name", Text),
    _required("model_revision", Integer),
    Column("bands_name", Text),
    Column("bands_revision", Integer),
    _required("fingerprint", Text),
)

# A turbine's leaders. `taught` names what it was last brought up to date with.
followings = Table(
    "followings",
    metadata,
    _turbine_key(),
    Column("leader_id", Text, primary_key=True, index=True),
    Column("taught", Text),
)

records = Table(
    "records",
    metadata,
    _turbine_key(),
    _key("start", UtcTime),
    _required("duration_s", Double),
    _required("sample_rate_hz", Double),
    _required("received_at", UtcTime),
    _required("payload_key", Text),
    _required("signal_digest", Text),
    _required("submission", JSON),
    _required("status", Text),
    Column("reason", Text),
    # That of the definitions behind the status; any other than its period's means outdated.
    Column("fingerprint", Text),
    _method_version(),
    *_conditions(),
    _required("degraded", Boolean),
    Column("damage", Double),
    Column("findings", Text),
    Column("analysed_at", UtcTime, index=True),
    Column("stage_times_s", JSON),
    # What other turbines learn from it. It is small, and read without the result's large values.
    Column("signature", LargeBinary),
    Column("pruned_at", UtcTime),
    # Where reprocessing was impossible: why, and the fingerprint and method version that the
    # result really has. The columns of those names then say what it was last tried for.
    Column("kept", JSON(none_as_null=True)),
    Index("ix_records_status", "status", "turbine_id", "start"),
    Index("ix_records_pruned", "turbine_id", "pruned_at", "start"),
)

# Apart from `records`, so that listing and locking never touch the large values.
results = Table(
    "results",
    metadata,
    _turbine_key(),
    _key("start", UtcTime),
    _required("tally", LargeBinary),
    _required("sections", LargeBinary),
)

scada = Table(
    "scada",
    metadata,
    _turbine_key(),
    _key("start", UtcTime),
    _required("duration_s", Double),
    *_conditions(),
    Column("power_kw", Double),
)

# Only unfinished jobs. While one is leased, `run_after` is the end of its lease.
jobs = Table(
    "jobs",
    metadata,
    _key("kind", Text),
    _key("key", Text),
    _required("queue", Text),
    _required("priority", Integer),
    _required("payload", JSON),
    _required("attempts", Integer),
    _required("created_at", UtcTime),
    _required("run_after", UtcTime),
    Column("lease", Text),
    Column("last_error", Text),
    Column("request_id", Text),
    Index("ix_jobs_due", "priority", "run_after"),
)

# A change to a day raises the version of that day, its month, its year and the life.
rollup_nodes = Table(
    "rollup_nodes",
    metadata,
    _turbine_key(),
    _key("level", Text),
    _key("start", UtcTime),
    _required("version", BigInteger),
)

# A cache: a value holds while its version is its node's.
rollup_values = Table(
    "rollup_values",
    metadata,
    _turbine_key(),
    _key("kind", Text),
    _key("level", Text),
    _key("start", UtcTime),
    _required("version", BigInteger),
    _required("value", LargeBinary),
)

# A turbine's row in the fleet's list. It holds for its life's `version`, until `due_at`.
assessments = Table(
    "assessments",
    metadata,
    _turbine_key(),
    _required("version", BigInteger),
    _required("assessed_at", UtcTime),
    Column("due_at", UtcTime, nullable=False, index=True),
    _required("status", Text),
)

alarms = Table(
    "alarms",
    metadata,
    _key("id", Integer),
    Column("turbine_id", Text, ForeignKey("turbines.id"), nullable=False),
    _required("kind", Text),
    _required("subject", Text),
    _required("detail", Text),
    _required("opened_at", UtcTime),
    Column("acknowledged_at", UtcTime),
    Column("acknowledged_by", Text),
    Column("note", Text),
    Column("closed_at", UtcTime),
    Index("ix_alarms_active", "closed_at", "turbine_id"),
    sqlite_autoincrement=True,
)

# Who is told when an alarm changes.
recipients = Table(
    "recipients",
    metadata,
    _key("name", Text),
    _required("body", JSON),
    _required("updated_at", UtcTime),
)

# One change of an alarm for one recipient, stored in the transaction of that change.
alerts = Table(
    "alerts",
    metadata,
    _key("id", Integer),
    _required("message_id", Text),
    _required("recipient", Text),
    Column("turbine_id", Text, ForeignKey("turbines.id")),
    Column("alarm_id", Integer),
    _required("type", Text),
    _required("data", JSON),
    _required("created_at", UtcTime),
    _required("status", Text),
    _required("attempts", Integer),
    Column("last_error", Text),
    Index("ix_alerts_status", "status", "recipient", "alarm_id"),
)

# With no row, nothing is pruned.
retention = Table(
    "retention",
    metadata,
    _key("name", Text),
    _required("keep_days", Integer),
    _required("next_run_at", UtcTime),
)

calibrations = Table(
    "calibrations",
    metadata,
    _key("id", Text),
    Column("turbine_id", Text, ForeignKey("turbines.id"), nullable=False),
    _required("status", Text),
    Column("reason", Text),
    _required("automatic", Boolean),
    _required("created_at", UtcTime),
    Column("finished_at", UtcTime),
    # The time asked for, and once it is done, the time that it holds for.
    _required("valid_from", UtcTime),
    _required("valid_to", UtcTime),
    # Digests of the declared sensors and model, and of all that an automatic one depends on.
    Column("installation", Text),
    Column("basis", Text),
    # The fingerprint of the results that its change of damage is relative to.
    Column("compared_with", Text),
    Column("result", Text),
    Column("corrections", Text),
    Index("ix_calibrations_turbine", "turbine_id", "created_at"),
)

api_keys = Table(
    "api_keys",
    metadata,
    _key("name", Text),
    Column("secret_sha256", Text, nullable=False, unique=True),
    _required("role", Text),
    _required("turbines", JSON),
    _required("created_at", UtcTime),
    Column("revoked_at", UtcTime),
)

audit_log = Table(
    "audit_log",
    metadata,
    _key("id", Integer),
    _required("at", UtcTime),
    _required("actor", Text),
    _required("action", Text),
    Column("subject", Text, nullable=False, index=True),
    _required("detail", JSON),
)

hindcasts = Table(
    "hindcasts",
    metadata,
    _key("name", Text),
    _required("payload_key", Text),
    _required("summary", JSON),
    _required("updated_at", UtcTime),
)

schedules = Table(
    "schedules",
    metadata,
    _key("name", Text),
    _required("body", JSON),
    Column("next_due_at", UtcTime, index=True),
    _required("updated_at", UtcTime),
)

reports = Table(
    "reports",
    metadata,
    _key("id", Text),
    Column("turbine_id", Text, ForeignKey("turbines.id")),
    _required("status", Text),
    Column("reason", Text),
    _required("request", JSON),
    Column("summary", JSON),
    Column("schedule", Text),
    Column("due_at", UtcTime),
    _required("created_at", UtcTime),
    Column("finished_at", UtcTime),
    Column("webhook", JSON),
    UniqueConstraint("schedule", "due_at", name="uq_reports_schedule_due_at"),
    Index("ix_reports_turbine", "turbine_id", "created_at"),
)
