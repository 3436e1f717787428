"""Stored alarms and their recipients, each turbine's assessment, and deleted turbines."""

from datetime import datetime

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("turbines", sa.Column("deleted_at", sa.DateTime()))
    op.create_table(
        "alarms",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("turbine_id", sa.Text(), sa.ForeignKey("turbines.id"), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("opened_at", sa.DateTime(), nullable=False),
        sa.Column("acknowledged_at", sa.DateTime()),
        sa.Column("acknowledged_by", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("closed_at", sa.DateTime()),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_alarms_active", "alarms", ["closed_at", "turbine_id"])
    op.create_table(
        "recipients",
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.Column("last_delivery", sa.JSON()),
    )
    assessments = op.create_table(
        "assessments",
        sa.Column("turbine_id", sa.Text(), sa.ForeignKey("turbines.id"), primary_key=True),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("assessed_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False, index=True),
        sa.Column("status", sa.Text(), nullable=False),
    )
    # Every turbine is due at once, so that a silent one is noticed too.
    long_ago = datetime.fromisoformat("2000-01-01")
    due = {"version": 0, "assessed_at": long_ago, "due_at": long_ago, "status": "{}"}
    turbine_ids = op.get_bind().scalars(sa.text("SELECT id FROM turbines"))
    op.bulk_insert(assessments, [{"turbine_id": each, **due} for each in turbine_ids])
    op.execute("DELETE FROM rollup_values WHERE kind = 'fleet-entry-1'")
