"""Calibrations."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "calibrations",
        sa.Column("id", sa.Text(), primary_key=True),
        sa.Column("turbine_id", sa.Text(), sa.ForeignKey("turbines.id"), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("automatic", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("finished_at", sa.DateTime()),
        sa.Column("valid_from", sa.DateTime(), nullable=False),
        sa.Column("valid_to", sa.DateTime(), nullable=False),
        sa.Column("installation", sa.Text()),
        sa.Column("basis", sa.Text()),
        sa.Column("compared_with", sa.Text()),
        sa.Column("result", sa.Text()),
        sa.Column("corrections", sa.Text()),
    )
    op.create_index("ix_calibrations_turbine", "calibrations", ["turbine_id", "created_at"])
