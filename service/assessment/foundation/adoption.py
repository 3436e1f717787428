"""Making the measured soil stiffness the model's, for one turbine alone."""

from datetime import datetime

from pydantic import BaseModel, Field

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.foundation import soil_stiffness_n_per_m
from mudline.models.structure import StructureModel, assemble
from mudline.service.assessment.foundation.comparable_days import comparable_days
from mudline.service.assessment.foundation.days import days_in
from mudline.service.assessment.foundation.lasting_changes import (
    change_began,
    changes_as_read,
    find_changes,
)
from mudline.service.assessment.foundation.measured import foundation_in
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.intake.own_model import revise_own_model
from mudline.service.loads.snapshot import open_snapshot
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import ConflictError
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
        # A change that began before the measured time bounds the factor just as well.
        stretches = comparable_days(snapshot, Span(end=measured_in.end), days_in)
    present = history.latest.setup
    if not present.model.soil or present.model.clamped_toe:
        raise ConflictError(f"model {foundation.model!r} has no soil to scale, or a clamped toe")
    factor = adoption.soil_factor or foundation.soil_factor
    if factor is None:
        raise ConflictError(f"there is no measured soil factor to adopt: {foundation.reason}")
    changed = change_began([*find_changes(stretches), *changes_as_read(stretches)])
    start = valid_from or changed or _present_model_since(history)
    validity = Span.between(None if start == BEGINNING else start, None, ("valid_from", "valid_to"))
    stiffness_n_per_m = factor * soil_stiffness_n_per_m(present.model)

    def on_measured_soil(span: Span, model: StructureModel) -> StructureModel:
        return _with_stiffness(model, stiffness_n_per_m) if validity.covers(span) else model

    own = revise_own_model(service, turbine_id, on_measured_soil, actor, validity.start)
    return Adopted(
        turbine=turbine_id,
        soil_factor=factor,
        model=own.name,
        model_revision=own.revision,
        copied_from=own.copied_from,
        valid_from=None if start == BEGINNING else validity.start,
    )


def _present_model_since(history: TurbineHistory) -> datetime:
    present = history.latest.setup.declared_model
    others = (each.span.end for each in history.periods if each.setup.declared_model != present)
    return max(others, default=BEGINNING)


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
