"""Laying a turbine's timeline over those of its model and bands, and checking the outcome."""

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, insert

from mudline.models.errors import InvalidInputError
from mudline.service.definitions.kinds import BANDS, MODEL, TURBINE, Kind
from mudline.service.definitions.revisions import (
    Timeline,
    load_revision,
    load_timeline,
    revision_at,
    spans_of,
)
from mudline.service.definitions.setup import Revisions, Setup
from mudline.service.runtime.tables import turbine_periods
from mudline.service.runtime.times import BEGINNING, iso

Periods = dict[datetime, tuple[Setup, Revisions]]


def derive_periods(connection: Connection, turbine_id: str) -> Periods:
    timeline = load_timeline(connection, TURBINE, turbine_id)
    periods: Periods = {}
    for span in spans_of(list(timeline)):
        turbine = load_revision(connection, TURBINE, turbine_id, timeline[span.start])
        bands_name = turbine.chosen_bands
        models = _referenced(connection, MODEL, "model", turbine.model)
        bands = _referenced(connection, BANDS, "bands", turbine.bands or bands_name)
        changes = {start for start in (*models, *bands) if span.start < start < span.end}
        for start in sorted({span.start, *changes}):
            revisions = Revisions(
                turbine_revision=timeline[span.start],
                model_name=turbine.model,
                model_revision=revision_at(models, start),
                bands_name=bands_name,
                bands_revision=revision_at(bands, start) if bands_name else None,
            )
            setup = Setup(
                turbine,
                load_revision(connection, MODEL, turbine.model, revisions.model_revision),
                load_revision(connection, BANDS, bands_name, revision_at(bands, start))
                if bands_name
                else None,
            )
            periods[start] = (setup, revisions)
    return periods


def check_periods(periods: Periods) -> None:
    """Build each period's operators and fatigue plan, or say why that cannot be done."""
    first_layout = None
    for start, (setup, _) in periods.items():
        try:
            _ = setup.turbine.sensors and setup.expander
            layout = setup.plan.layout_key
        except InvalidInputError as error:
            when = "" if start == BEGINNING else f"from {iso(start)}: "
            raise InvalidInputError(f"{when}{error}") from error
        first_layout = first_layout or layout
        if layout != first_layout:
            raise InvalidInputError(
                f"the node heights, welds, points or Wöhler exponent would change on {iso(start)}, "
                "so damage before and after could not be added up; change these for all time"
            )


def save_periods(connection: Connection, turbine_id: str, periods: Periods) -> bool:
    """Returns whether stored results may be affected."""
    removal = delete(turbine_periods).where(turbine_periods.c.turbine_id == turbine_id)
    columns = (turbine_periods.c.valid_from, turbine_periods.c.fingerprint)
    before = dict(connection.execute(removal.returning(*columns)).all())
    rows = [
        {"valid_from": start, "fingerprint": setup.fingerprint(), **revisions.model_dump()}
        for start, (setup, revisions) in periods.items()
    ]
    connection.execute(insert(turbine_periods).values(turbine_id=turbine_id), rows)
    return before != {row["valid_from"]: row["fingerprint"] for row in rows}


def _referenced(connection: Connection, kind: Kind[Any], field: str, name: str | None) -> Timeline:
    if name is None:
        return {}
    timeline = load_timeline(connection, kind, name)
    if not timeline:
        raise InvalidInputError(
            f"{field}: there is no {kind.name} {name!r}; PUT it to {kind.path}/{name} first"
        )
    return timeline
