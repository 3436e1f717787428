"""The outbox of alerts, the retention rule, pruned records and turbines being purged."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("turbines", sa.Column("purge_started_at", sa.DateTime()))
    op.add_column("records", sa.Column("pruned_at", sa.DateTime()))
    op.add_column("records", sa.Column("kept", sa.JSON()))
    op.create_index("ix_records_pruned", "records", ["turbine_id", "pruned_at", "start"])
    op.create_table(
        "retention",
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("keep_days", sa.Integer(), nullable=False),
        sa.Column("next_run_at", sa.DateTime(), nullable=False),
    )
    with op.batch_alter_table("recipients") as recipients:
        recipients.drop_column("last_delivery")
    op.create_table(
        "alerts",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("turbine_id", sa.Text(), sa.ForeignKey("turbines.id")),
        sa.Column("alarm_id", sa.Integer()),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("data", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("last_error", sa.Text()),
    )
    op.create_index("ix_alerts_status", "alerts", ["status", "recipient", "alarm_id"])
