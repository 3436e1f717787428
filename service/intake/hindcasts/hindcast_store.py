"""Storing a site's hindcast, and updating the records that take their wave period from it."""

import hashlib

import numpy as np
from sqlalchemy import Connection, select

from mudline.models.errors import InvalidInputError
from mudline.models.metocean import CondensationSettings, Hindcast
from mudline.models.metocean.condensation import condense_sea
from mudline.models.metocean.hindcast import fit_weibull
from mudline.models.metocean.study import direction_warnings
from mudline.service.definitions.turbine_history import load_history
from mudline.service.intake.hindcasts.climate import StoredHindcast, load_hindcast
from mudline.service.intake.hindcasts.hindcast_file import HindcastLayout, read_hindcast
from mudline.service.intake.outdating import reprocess_all
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import IN_FLEET, lock_definitions, lock_turbine, upsert
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.memory_gate import turn_to_read
from mudline.service.runtime.names import check_name
from mudline.service.runtime.rollup_tree import touch_life
from mudline.service.runtime.tables import hindcasts, turbines
from mudline.service.runtime.times import now

_HOURS_IN_A_YEAR = 8760


def put_hindcast(
    service: Service, name: str, data: bytes, layout: HindcastLayout, actor: str
) -> tuple[StoredHindcast, bool]:
    """The stored hindcast, and whether the name is new."""
    check_name(name)
    stored = _summarise(name, data, layout)
    with service.database.write() as connection:
        lock_definitions(connection)
        # Under the lock, so that deleting a hindcast with the same file cannot remove it.
        service.store.put(_payload_key(stored), data)
        old = load_hindcast(connection, name) if name in _names(connection) else None
        if old and (old.sha256, old.layout) == (stored.sha256, layout):
            return old, False
        row = {
            "payload_key": _payload_key(stored),
            "summary": stored.model_dump(mode="json"),
            "updated_at": stored.stored_at,
        }
        insert = upsert(connection, hindcasts).values(name=name, **row)
        connection.execute(insert.on_conflict_do_update(index_elements=["name"], set_=row))
        for turbine_id in _users(connection, name):
            lock_turbine(connection, turbine_id)
            reprocess_all(connection, turbine_id)
            touch_life(connection, turbine_id)
        action = "change" if old else "create"
        log_change(connection, actor, action, f"/hindcasts/{name}", sha256=stored.sha256)
    service.wake(ANALYSIS_QUEUE)
    return stored, old is None


def get_hindcast(service: Service, name: str) -> StoredHindcast:
    with service.database.read() as connection:
        return load_hindcast(connection, name)


def list_hindcasts(service: Service) -> list[str]:
    with service.database.read() as connection:
        return _names(connection)


def reread(service: Service, name: str) -> tuple[Hindcast, list[str]]:
    stored = get_hindcast(service, name)
    return read_hindcast(service.store.get(_payload_key(stored)), stored.layout)


def _payload_key(stored: StoredHindcast) -> str:
    return f"hindcasts/{stored.sha256}"


def _names(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(hindcasts.c.name)))


def _users(connection: Connection, name: str) -> list[str]:
    return [
        turbine_id
        for turbine_id in sorted(connection.scalars(select(turbines.c.id).where(IN_FLEET)))
        if any(
            period.setup.turbine.hindcast == name
            for period in load_history(connection, turbine_id).periods
        )
    ]


def _summarise(name: str, data: bytes, layout: HindcastLayout) -> StoredHindcast:
    with turn_to_read():
        hindcast, notes = read_hindcast(data, layout)
    seas = {sea: condense_sea(hindcast, sea, CondensationSettings()) for sea in hindcast.seas}
    if hindcast.wind_height_m is None:
        raise InvalidInputError(
            f"wind_height_m: give the height of {layout.wind!r}, so that it can be moved to a hub"
        )
    weibull = fit_weibull(hindcast.wind_speed_m_s)
    if weibull is None:
        raise InvalidInputError(f"no Weibull distribution fits the wind speeds in {layout.wind!r}")
    warnings = direction_warnings(hindcast)
    if (rows := int(np.isfinite(hindcast.wind_speed_m_s).sum())) < _HOURS_IN_A_YEAR:
        warnings.append(
            f"{rows:,} wind speeds are fewer than a year of hours: the Weibull fit may show a "
            "season, not the climate"
        )
    return StoredHindcast(
        name=name,
        sha256=hashlib.sha256(data).hexdigest(),
        stored_at=now(),
        layout=layout,
        rows=seas["total"].rows,
        wind_height_m=hindcast.wind_height_m,
        weibull=weibull,
        sea_states=seas["total"].omnidirectional,
        median_tp_s=float(np.nanmedian(hindcast.seas["total"].tp_s)),
        notes=notes,
        warnings=warnings,
    )
