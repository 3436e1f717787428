"""Revising one turbine's model without touching any other turbine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from sqlalchemy import Connection, select

from mudline.models.structure import StructureModel
from mudline.service.definitions.built_in import BUILT_IN
from mudline.service.definitions.kinds import MODEL, TURBINE
from mudline.service.definitions.revisions import list_names
from mudline.service.definitions.turbine_history import TurbineHistory, load_history
from mudline.service.intake.revising import own_model_stem, put_definition
from mudline.service.runtime.context import Service
from mudline.service.runtime.tables import turbine_periods
from mudline.service.runtime.times import BEGINNING, Span


@dataclass(frozen=True)
class OwnModel:
    """The revision is that of the turbine's last period."""

    name: str
    revision: int
    copied_from: str | None


def revise_own_model(
    service: Service,
    turbine_id: str,
    revise: Callable[[Span, StructureModel], StructureModel],
    actor: str,
    split_at: datetime = BEGINNING,
) -> OwnModel:
    """Store what `revise` makes of each period's declared model; the records are reprocessed.

    The period that holds `split_at` is offered in two parts. A model that is built in or shared
    is copied to `<turbine>.<model>` first.
    """
    with service.database.read() as connection:
        history = load_history(connection, turbine_id)
        is_own = _has_its_own_model(connection, history)
    revised = [
        (part, revise(part, period.setup.declared_model))
        for period in history.periods
        for side in (Span(end=split_at), Span(split_at))
        if (part := period.span.within(side)).duration_s
    ]
    present = history.latest.revisions.model_name
    name = present if is_own else _free_name(service, present, turbine_id)
    # The turbine moves to a copy only once that is complete, so a failure leaves it as it was.
    for span, model in _stretches(revised):
        saved = put_definition(service, MODEL, name, model, actor, span)
    if not is_own:
        for period in history.periods:
            moved = period.setup.declared_turbine.model_copy(update={"model": name})
            put_definition(service, TURBINE, turbine_id, moved, actor, period.span)
    return OwnModel(name, saved.revision, None if is_own else present)


def _stretches(parts: Sequence[tuple[Span, StructureModel]]) -> list[tuple[Span, StructureModel]]:
    """Neighbouring parts with equal models, joined."""
    joined: list[tuple[Span, StructureModel]] = []
    for span, model in parts:
        start = joined.pop()[0].start if joined and joined[-1][1] == model else span.start
        joined.append((Span(start, span.end), model))
    return joined


def _has_its_own_model(connection: Connection, history: TurbineHistory) -> bool:
    names = {period.revisions.model_name for period in history.periods}
    name, column = history.latest.revisions.model_name, turbine_periods.c
    others = select(column.turbine_id).where(
        column.model_name == name, column.turbine_id != history.id
    )
    shared = connection.execute(others.limit(1)).first() is not None
    return len(names) == 1 and not shared and (MODEL, name) not in BUILT_IN


def _free_name(service: Service, model_name: str, turbine_id: str) -> str:
    taken = set(list_names(service.database, MODEL))
    stem = own_model_stem(turbine_id, model_name)
    names = (stem if number == 1 else f"{stem}.{number}" for number in count(1))
    return next(name for name in names if name not in taken)
