"""Which setup holds for a turbine at which time."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, ScalarSelect, bindparam, select

from mudline.service.definitions.kinds import BANDS, MODEL, TURBINE, Kind
from mudline.service.definitions.revisions import spans_of
from mudline.service.definitions.setup import Revisions, Setup
from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.tables import definitions, turbine_periods
from mudline.service.runtime.times import Span


@dataclass(frozen=True)
class Period:
    span: Span
    setup: Setup
    revisions: Revisions
    fingerprint: str


@dataclass(frozen=True)
class TurbineHistory:
    id: str
    periods: tuple[Period, ...]

    @property
    def latest(self) -> Period:
        return self.periods[-1]

    @property
    def has_sensors(self) -> bool:
        return any(period.setup.turbine.sensors for period in self.periods)

    def at(self, moment: datetime) -> Period:
        """The period that holds a time. Its setup's plan has the corrosion of that time."""
        period = next(period for period in reversed(self.periods) if period.span.start <= moment)
        if period.setup.turbine.fatigue.corrosion:
            return replace(period, setup=period.setup.changed(moment=moment))
        return period


def _body(
    kind: Kind[Any], name: ColumnElement[str], revision: ColumnElement[int]
) -> ScalarSelect[Any]:
    wanted = (definitions.c.name == name, definitions.c.revision == revision)
    query = select(definitions.c.body).where(definitions.c.kind == kind.name, *wanted)
    return query.scalar_subquery()


_period = turbine_periods.c
_PERIODS = (
    select(
        turbine_periods,
        _body(TURBINE, _period.turbine_id, _period.turbine_revision).label("turbine"),
        _body(MODEL, _period.model_name, _period.model_revision).label("model"),
        _body(BANDS, _period.bands_name, _period.bands_revision).label("bands"),
    )
    .where(_period.turbine_id == bindparam("turbine_id"))
    .order_by(_period.valid_from)
)
_FINGERPRINT = (
    select(_period.fingerprint)
    .where(_period.turbine_id == bindparam("turbine_id"), _period.valid_from <= bindparam("moment"))
    .order_by(_period.valid_from.desc())
    .limit(1)
)


def fingerprint_at(connection: Connection, turbine_id: str, moment: datetime) -> str:
    fingerprint: str = connection.scalar(_FINGERPRINT, {"turbine_id": turbine_id, "moment": moment})
    return fingerprint


def load_history(connection: Connection, turbine_id: str) -> TurbineHistory:
    rows = connection.execute(_PERIODS, {"turbine_id": turbine_id}).all()
    if not rows:
        raise NotFoundError(f"there is no turbine {turbine_id!r}")
    periods = (
        Period(
            span,
            Setup(
                TURBINE.load(row.turbine),
                MODEL.load(row.model),
                BANDS.load(row.bands) if row.bands else None,
            ),
            Revisions.model_validate(row, from_attributes=True),
            row.fingerprint,
        )
        for row, span in zip(rows, spans_of([row.valid_from for row in rows]), strict=True)
    )
    return TurbineHistory(turbine_id, tuple(periods))


def get_history(database: Database, turbine_id: str) -> TurbineHistory:
    with database.read() as connection:
        return load_history(connection, turbine_id)
