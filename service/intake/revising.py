"""Storing a new revision, and reprocessing the records that it affects."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

from sqlalchemy import Connection, select

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure import StructureModel, assemble
from mudline.service.definitions.built_in import BUILT_IN
from mudline.service.definitions.followings import save_followings
from mudline.service.definitions.kinds import MODEL, TURBINE, DefinitionT, Kind, validate
from mudline.service.definitions.periods import check_periods, derive_periods, save_periods
from mudline.service.definitions.revisions import (
    Timeline,
    Validity,
    add_revision,
    load_revision,
    load_timeline,
    revision_at,
    save_timeline,
    without_repeats,
)
from mudline.service.definitions.turbine import Turbine
from mudline.service.intake.hindcasts.climate import load_hindcast
from mudline.service.intake.kept_calibrations import keeping_calibrations
from mudline.service.intake.outdating import is_reprocessing, start_reprocessing
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_definitions, lock_turbine, upsert
from mudline.service.runtime.errors import ConflictError, NotFoundError
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE
from mudline.service.runtime.names import check_name
from mudline.service.runtime.rollup_tree import touch_all, touch_life
from mudline.service.runtime.tables import turbine_periods, turbines
from mudline.service.runtime.times import ALL_TIME, BEGINNING, END, Span, iso, now
from mudline.service.runtime.version import METHOD_VERSION

_LONGEST_STEM = 58
_SAY_WHEN = "give valid_from, or all_time=true to overwrite every period"


@dataclass(frozen=True)
class Saved:
    revision: int
    created: bool


def put_definition(
    service: Service,
    kind: Kind[DefinitionT],
    name: str,
    definition: DefinitionT,
    actor: str,
    validity: Span | None = None,
) -> Saved:
    """Make `definition` hold during `validity`; with none, it is a correction.

    Nothing changes unless every turbine that uses it still works.
    """
    with service.database.write() as connection:
        saved = revise(connection, kind, name, definition, actor, validity)
    service.wake(ANALYSIS_QUEUE)
    return saved


def revise(
    connection: Connection,
    kind: Kind[DefinitionT],
    name: str,
    definition: DefinitionT,
    actor: str,
    validity: Span | None = None,
) -> Saved:
    """`put_definition` within the caller's transaction. The caller wakes the workers."""
    check_name(name)
    span = validity or ALL_TIME
    if span.duration_s == 0:
        raise InvalidInputError("valid_to must be after valid_from")
    if isinstance(definition, StructureModel):
        assemble(definition)
    lock_definitions(connection)
    current: dict[datetime, Any] = _stored(connection, kind, name)[1]
    wanted: dict[datetime, Any]
    if current and isinstance(definition, Turbine):
        wanted = keeping_calibrations(_wanted, current, definition, validity)
    else:
        wanted = _wanted(current, definition, validity)
    if current and validity != ALL_TIME:
        _keep_adopted_soil(name, current[max(current)], wanted[max(wanted)])
    save_definitions(connection, kind, name, cast(dict[datetime, DefinitionT], wanted), span, actor)
    revision = revision_at(load_timeline(connection, kind, name), _last_moment(span))
    return Saved(revision, created=not current)


def save_definitions(
    connection: Connection,
    kind: Kind[DefinitionT],
    name: str,
    wanted: dict[datetime, DefinitionT],
    changed_in: Span,
    actor: str,
) -> bool:
    """Make each definition hold from its time on. Returns whether that changed anything.

    The caller holds the definitions' lock.
    """
    old, current = _stored(connection, kind, name)
    wanted = without_repeats(wanted)
    if wanted == current:
        return False
    if (kind, name) in BUILT_IN:
        raise ConflictError(f"{name!r} is built in; store your version under another name")
    known = {current[at]: number for at, number in old.items()}
    new = _number(wanted, known, lambda body: add_revision(connection, kind, name, body, actor))
    save_timeline(connection, kind, name, new)
    for turbine_id in _users(connection, kind, name):
        rebuild_turbine(connection, turbine_id, named=kind is not TURBINE)
    log_change(
        connection,
        actor,
        "change" if old else "create",
        f"{kind.path}/{name}",
        revision=revision_at(new, _last_moment(changed_in)),
        **Validity.of(changed_in if old else ALL_TIME).model_dump(mode="json"),
    )
    return True


def _stored(
    connection: Connection, kind: Kind[DefinitionT], name: str
) -> tuple[Timeline, dict[datetime, DefinitionT]]:
    timeline = load_timeline(connection, kind, name)
    return timeline, {at: load_revision(connection, kind, name, n) for at, n in timeline.items()}


def own_model_stem(turbine_id: str, model_name: str) -> str:
    """How the name of a turbine's copy of a model begins; a number may follow."""
    return f"{turbine_id}.{model_name}"[:_LONGEST_STEM]


def _keep_adopted_soil(name: str, old: Definition, new: Definition) -> None:
    """The user's own file still names the model from before the soil was adopted."""
    if not (isinstance(old, Turbine) and isinstance(new, Turbine)) or old.model == new.model:
        return
    stem = own_model_stem(name, new.model)
    if re.fullmatch(rf"{re.escape(stem)}(\.[0-9]+)?", old.model) and not new.model.startswith(stem):
        raise ConflictError(
            f"model: this turbine has its own copy of {new.model!r}, which holds any adopted soil; "
            f"name {old.model!r} to keep it, or give all_time=true to drop it"
        )


def _last_moment(validity: Span) -> datetime:
    return validity.end - datetime.resolution


def _wanted(
    current: dict[datetime, DefinitionT], definition: DefinitionT, validity: Span | None
) -> dict[datetime, DefinitionT]:
    if not current:
        return {BEGINNING: definition}
    if validity is None:
        latest = current[max(current)]
        if definition == latest and len(current) > 1:
            raise ConflictError(f"this holds from {iso(max(current))} already; {_SAY_WHEN}")
        wanted = {at: _corrected(old, latest, definition) for at, old in current.items()}
    else:
        wanted = {at: old for at, old in current.items() if not validity.start <= at < validity.end}
        wanted[validity.start] = definition
        if validity.end < END:
            wanted[validity.end] = current[max(at for at in current if at <= validity.end)]
    return without_repeats(wanted)


def _corrected(old: DefinitionT, latest: DefinitionT, new: DefinitionT) -> DefinitionT:
    """Only the fields that changed reach earlier periods, so a past sensor swap survives."""
    if old == latest:
        return new
    before, after = latest.model_dump(mode="json"), new.model_dump(mode="json")
    changed = {field: value for field, value in after.items() if value != before[field]}
    earlier = old.model_dump(mode="json")
    for field in changed:
        if earlier[field] != before[field]:
            raise ConflictError(
                f"{field} has changed over time, so a correction of it is ambiguous; {_SAY_WHEN}"
            )
    return validate(type(new), old.model_dump(mode="json", exclude_none=True) | changed)


def _number(
    wanted: dict[datetime, DefinitionT],
    known: dict[DefinitionT, int],
    add: Callable[[Definition], int],
) -> Timeline:
    for definition in wanted.values():
        if definition not in known:
            known[definition] = add(definition)
    return {at: known[definition] for at, definition in wanted.items()}


def _users(connection: Connection, kind: Kind[Any], name: str) -> list[str]:
    if kind is TURBINE:
        insert = upsert(connection, turbines).values(
            id=name, created_at=now(), method_version=METHOD_VERSION
        )
        connection.execute(insert.on_conflict_do_nothing())
        if connection.scalar(select(turbines.c.deleted_at).filter_by(id=name)):
            raise ConflictError(
                f"turbine {name!r} was deleted; POST to /turbines/{name}/restore to bring it back, "
                f"or to /turbines/{name}/purge to erase it and free its id"
            )
        return [name]
    column = turbine_periods.c.model_name if kind is MODEL else turbine_periods.c.bands_name
    query = select(turbine_periods.c.turbine_id).where(column == name).distinct()
    return sorted(connection.scalars(query))


def rebuild_turbine(connection: Connection, turbine_id: str, named: bool) -> None:
    """Derive its periods again. With `named`, a refusal says which turbine it is about."""
    periods = derive_periods(connection, turbine_id)
    for hindcast in {setup.turbine.hindcast for setup, _ in periods.values()}:
        try:
            if hindcast:
                load_hindcast(connection, hindcast)
        except NotFoundError as error:
            raise InvalidInputError(f"site.hindcast: {error}") from None
    try:
        check_periods(periods)
    except InvalidInputError as error:
        if named:
            raise InvalidInputError(f"turbine {turbine_id!r} would not work: {error}") from error
        raise
    lock_turbine(connection, turbine_id)
    touch_life(connection, turbine_id)
    if save_periods(connection, turbine_id, periods):
        if is_reprocessing(connection, turbine_id):
            # Summaries made meanwhile priced old results by the plan that is now replaced. If this
            # change brings those results' plan back, no record would ever outdate them.
            touch_all(connection, turbine_id)
        start_reprocessing(connection, turbine_id)
    save_followings(connection, turbine_id, [setup.turbine for setup, _ in periods.values()])
