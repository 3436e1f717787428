"""Reading stored SCADA back."""

from datetime import datetime

from pydantic import BaseModel, Field
from sqlalchemy import select

from models.conditions import State
from service.definitions.history import load_history
from service.records.stored import starting_in
from service.storage.database import Database
from service.storage.tables import scada
from service.times import Span


class ScadaInterval(BaseModel):
    start: datetime
    duration_s: float
    wind_speed_m_s: float | None
    yaw_deg: float | None
    state: State | None
    power_kw: float | None
    hs_m: float | None
    tp_s: float | None


class ScadaPage(BaseModel):
    intervals: list[ScadaInterval]
    next_from: datetime | None = Field(description="The `from` of the next page, if there is one")


def list_scada(database: Database, turbine_id: str, span: Span, limit: int) -> ScadaPage:
    query = select(scada).where(starting_in(scada, turbine_id, span)).order_by(scada.c.start)
    with database.read() as connection:
        load_history(connection, turbine_id)
        rows = connection.execute(query.limit(limit + 1)).all()
    return ScadaPage(
        intervals=[ScadaInterval.model_validate(row, from_attributes=True) for row in rows[:limit]],
        next_from=rows[limit].start if len(rows) > limit else None,
    )
