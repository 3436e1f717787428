"""Results carry the version of the method that made them."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for table in ("turbines", "records"):
        op.add_column(
            table, sa.Column("method_version", sa.Integer(), nullable=False, server_default="1")
        )
