"""Records and SCADA carry the tide, the temperature, the turbulence and the rotor's operation."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_COLUMNS = (
    "water_level_m",
    "temperature_c",
    "wind_std_m_s",
    "rotor_speed_rpm",
    "pitch_deg",
    "wave_direction_deg",
)


def upgrade() -> None:
    for table in ("records", "scada"):
        for name in _COLUMNS:
            op.add_column(table, sa.Column(name, sa.Double(), nullable=True))
