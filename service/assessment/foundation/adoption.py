"""Making the measured soil stiffness the model's, for one turbine alone."""

from datetime import datetime
from itertools import count

from pydantic import BaseModel, Field
from sqlalchemy import select

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.foundation import soil_stiffness_n_per_m
from mudline.models.structure import StructureModel, assemble
from mudline.service.assessment.foundation.measured import foundation_in
from mudline.service.definitions.built_in import BUILT_IN
from mudline.service.definitions.kinds import MODEL, TURBINE
from mudline.service.definitions.revisions import list_names
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.intake.revising import own_model_stem, put_definition
from mudline.service.loads.snapshot import Snapshot, open_snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.tables import turbine_periods
from mudline.service.runtime.times import BEGINNING, Span


class Adoption(Definition):
    soil_factor: float | None = Field(
        None, ge=0.01, le=100, description="On the present model; by default the measured one"
    )


class Adopted(BaseModel):
    turbine: str
    soil_factor: float
    model: str
    model_revision: int
    copied_from: str | None = Field(description="The shared or built-in model that it had before")
    valid_from: datetime | None = Field(description="None for all time")


def adopt_soil(
    service: Service,
    turbine_id: str,
    adoption: Adoption,
    measured_in: Span,
    valid_from: datetime | None,
    actor: str,
) -> Adopted:
    """Store the scaled model as a new revision, which reprocesses the records that it covers.

    It holds from `valid_from`; by default from the start of a lasting change, else from when the
    model last changed, since earlier records stood on other soil.
    """
    with open_snapshot(service.database, turbine_id) as snapshot:
        history, foundation = snapshot.history, foundation_in(snapshot, measured_in, "month")
        is_own = _has_its_own_model(snapshot)
    present = history.latest.setup
    if not present.model.soil or present.model.clamped_toe:
        raise ConflictError(f"model {foundation.model!r} has no soil to scale, or a clamped toe")
    factor = adoption.soil_factor or foundation.soil_factor
    if factor is None:
        raise ConflictError(f"there is no measured soil factor to adopt: {foundation.reason}")
    changed = (each.since for each in foundation.changes if each.quantity == "soil_stiffness")
    start = valid_from or next(changed, None) or _present_model_since(history)
    validity = Span.between(None if start == BEGINNING else start, None, ("valid_from", "valid_to"))
    models = _models_over_time(history)
    stiffness_n_per_m = factor * soil_stiffness_n_per_m(present.model)
    scaled = {
        part: _with_stiffness(model, stiffness_n_per_m)
        for span, model in models.items()
        if (part := span.within(validity)).duration_s
    }
    name = foundation.model if is_own else _free_name(service, foundation.model, turbine_id)
    # The turbine moves to a copy only once that is complete, so a failure leaves it as it was.
    for span, model in (*({} if is_own else models).items(), *scaled.items()):
        saved = put_definition(service, MODEL, name, model, actor, span)
    if not is_own:
        for period in history.periods:
            moved = period.setup.turbine.model_copy(update={"model": name})
            put_definition(service, TURBINE, turbine_id, moved, actor, period.span)
    return Adopted(
        turbine=turbine_id,
        soil_factor=factor,
        model=name,
        model_revision=saved.revision,
        copied_from=None if is_own else foundation.model,
        valid_from=None if start == BEGINNING else validity.start,
    )


def _has_its_own_model(snapshot: Snapshot) -> bool:
    names = {period.revisions.model_name for period in snapshot.history.periods}
    name, column = snapshot.history.latest.revisions.model_name, turbine_periods.c
    others = select(column.turbine_id).where(
        column.model_name == name, column.turbine_id != snapshot.history.id
    )
    shared = snapshot.connection.execute(others.limit(1)).first() is not None
    return len(names) == 1 and not shared and (MODEL, name) not in BUILT_IN


def _models_over_time(history: TurbineHistory) -> dict[Span, StructureModel]:
    stretches: list[tuple[Span, StructureModel]] = []
    for period in history.periods:
        start = period.span.start
        if stretches and stretches[-1][1] == period.setup.model:
            start = stretches.pop()[0].start
        stretches.append((Span(start, period.span.end), period.setup.model))
    return dict(stretches)


def _present_model_since(history: TurbineHistory) -> datetime:
    return list(_models_over_time(history))[-1].start


def _with_stiffness(model: StructureModel, stiffness_n_per_m: float) -> StructureModel:
    modelled_n_per_m = soil_stiffness_n_per_m(model)
    if not modelled_n_per_m:
        return model
    try:
        scaled = model.with_soil_factor(stiffness_n_per_m / modelled_n_per_m)
        assemble(scaled)
    except ValueError:
        raise InvalidInputError("soil_factor: the model would not work with such soil") from None
    return scaled


def _free_name(service: Service, model_name: str, turbine_id: str) -> str:
    taken = set(list_names(service.database, MODEL))
    stem = own_model_stem(turbine_id, model_name)
    names = (stem if number == 1 else f"{stem}.{number}" for number in count(1))
    return next(name for name in names if name not in taken)
