"""The definitions that every installation has."""

from typing import Any

from sqlalchemy import Connection

from mudline.models.definition import Definition
from mudline.models.expansion import FOUR_BAND
from mudline.models.structure import IEA_15MW
from mudline.service.definitions.kinds import BANDS, MODEL, Kind
from mudline.service.definitions.revisions import add_revision, load_timeline, save_timeline
from mudline.service.definitions.turbine import DEFAULT_BANDS
from mudline.service.runtime.times import BEGINNING

BUILT_IN: dict[tuple[Kind[Any], str], Definition] = {
    (MODEL, "iea-15mw"): IEA_15MW,
    (BANDS, DEFAULT_BANDS): FOUR_BAND,
}


def store_built_ins(connection: Connection) -> None:
    """Stored once, so that results keep naming exactly what they were computed with."""
    for (kind, name), definition in BUILT_IN.items():
        if not load_timeline(connection, kind, name):
            revision = add_revision(connection, kind, name, definition, "built-in")
            save_timeline(connection, kind, name, {BEGINNING: revision})
