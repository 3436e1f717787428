"""Which turbines follow which, and what each record tells the rest of the farm."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("records", sa.Column("signature", sa.LargeBinary()))
    op.create_table(
        "followings",
        sa.Column("turbine_id", sa.Text(), sa.ForeignKey("turbines.id"), primary_key=True),
        sa.Column("leader_id", sa.Text(), primary_key=True, index=True),
        sa.Column("taught", sa.Text()),
    )
