"""Making each position's model and turbine from the base ones, and storing all of them or none."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Connection

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure import StructureModel, assemble
from mudline.models.structure.model_warnings import model_warnings
from mudline.models.structure.other_depth import DepthChange
from mudline.service.definitions.kinds import MODEL, TURBINE, Kind, read_document, validate
from mudline.service.definitions.revisions import get_definition, load_revision, load_timeline
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import ReadOptions
from mudline.service.intake.farms.positions_file import PositionRow, read_positions
from mudline.service.intake.revising import own_model_stem, revise
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import Database
from mudline.service.runtime.errors import ConflictError, NotFoundError
from mudline.service.runtime.job_kinds import ANALYSIS_QUEUE

Outcome = Literal["created", "changed", "unchanged"]


class DefinedTurbine(BaseModel):
    id: str
    outcome: Outcome
    model: str
    sensors: int
    leaders: list[str]
    first_frequency_hz: float = Field(description="Of its model, to compare with the design's")


class DefinedFarm(BaseModel):
    turbines: list[DefinedTurbine]
    notes: list[str]


@dataclass(frozen=True)
class _Made:
    id: str
    turbine: Turbine
    model: StructureModel
    has_own_model: bool


def define_farm(
    service: Service, base: bytes, table: bytes, options: ReadOptions, replace: bool, actor: str
) -> DefinedFarm:
    """A turbine or model that is stored already with other contents needs `replace`."""
    positions = read_positions(table, options)
    with _named("the base turbine"):
        base_turbine = read_document(Turbine, base)
        base_model = _model(service.database, base_turbine.model)
    made = []
    for row in positions.rows:
        with _named(f"turbine {row.turbine!r}"):
            design = _model(service.database, row.model) if row.model else base_model
            made.append(_make(base_turbine, base_model, design, row))
    entries = {each.id: _entry(each) for each in made}
    with service.database.write() as connection:
        for each in made:
            with _named(f"turbine {each.id!r}"):
                entries[each.id].outcome = _store_without_leaders(connection, each, replace, actor)
        # Leaders may lead each other, so they are named only once all of them exist.
        for each in sorted(made, key=lambda each: not each.turbine.sensors):
            with _named(f"turbine {each.id!r}"):
                revise(connection, TURBINE, each.id, each.turbine, actor)
    service.wake(ANALYSIS_QUEUE)
    warnings = [f"{each.id}: {warning}" for each in made for warning in model_warnings(each.model)]
    return DefinedFarm(turbines=list(entries.values()), notes=positions.notes + warnings)


@contextmanager
def _named(subject: str) -> Iterator[None]:
    try:
        yield
    except (InvalidInputError, ConflictError) as error:
        raise type(error)(f"{subject}: {error}") from None


def _model(database: Database, name: str) -> StructureModel:
    try:
        return get_definition(database, MODEL, name)[0]
    except NotFoundError:
        raise InvalidInputError(f"there is no model {name!r}; PUT it to /models first") from None


def _at_position(design: StructureModel, row: PositionRow) -> StructureModel:
    model = design
    if row.water_depth_m is not None:
        if design.water is None:
            raise InvalidInputError("the model has no water, so it takes no depth")
        change = DepthChange(design.water.depth_m, row.water_depth_m)
        moved = change.applied_to(design.model_dump(mode="json", exclude_none=True))
        moved["water"]["depth_m"] = row.water_depth_m
        model = validate(StructureModel, moved)
    if row.soil_factor is not None:
        if not model.soil and row.soil_factor != 1:
            raise InvalidInputError("the model has no soil, so it takes no soil factor")
        model = model.with_soil_factor(row.soil_factor)
    assemble(model)
    return model


def _make(
    base: Turbine, base_model: StructureModel, design: StructureModel, row: PositionRow
) -> _Made:
    name, model = row.model or base.model, _at_position(design, row)
    fields = base.model_dump(mode="json", exclude_unset=True, exclude={"calibration"})
    if base_model.water and model.water:
        fields = DepthChange(base_model.water.depth_m, model.water.depth_m).applied_to(fields)
    fields |= row.model_dump(
        mode="json",
        include={"position", "leaders", "commissioned", "description"},
        exclude_none=True,
    )
    fields["model"] = name if model == design else own_model_stem(row.turbine, name)
    _keep_sensors(fields, row.sensors or ("none" if row.leaders else "all"))
    return _Made(row.turbine, validate(Turbine, fields), model, has_own_model=model != design)


def _keep_sensors(fields: dict[str, Any], which: str) -> None:
    if which == "all":
        return
    on_nacelle = [each for each in fields["sensors"] if each.get("frame") == "nacelle"]
    if which == "nacelle" and not on_nacelle:
        raise InvalidInputError("sensors: the base turbine has none with `frame: nacelle`")
    fields["sensors"] = on_nacelle if which == "nacelle" else []
    # The bands are those of the tower's sensors.
    fields.update(estimator=None, bands=None)


def _entry(made: _Made) -> DefinedTurbine:
    return DefinedTurbine(
        id=made.id,
        outcome="unchanged",
        model=made.turbine.model,
        sensors=len(made.turbine.sensors),
        leaders=list(made.turbine.leaders or ()),
        first_frequency_hz=float(assemble(made.model).eigenpairs[0][0] / math.tau),
    )


def _store_without_leaders(
    connection: Connection, made: _Made, replace: bool, actor: str
) -> Outcome:
    """Stores the model, and a new turbine that has sensors; returns what the row changes."""
    in_turbine = _differences(connection, TURBINE, made.id, made.turbine)
    in_model = _differences(connection, MODEL, made.turbine.model, made.model)
    changes = [*(in_turbine or ()), *(f"its model's {name}" for name in in_model or ())]
    if changes and not replace:
        raise ConflictError(
            f"it is stored already, and this would change {', '.join(changes)}; remove its row, or "
            "give replace=true"
        )
    if made.has_own_model:
        revise(connection, MODEL, made.turbine.model, made.model, actor)
    if in_turbine is None and made.turbine.sensors:
        alone = made.turbine.model_copy(update={"leaders": None})
        revise(connection, TURBINE, made.id, alone, actor)
    return "created" if in_turbine is None else "changed" if changes else "unchanged"


def _differences(
    connection: Connection, kind: Kind[Any], name: str, wanted: Definition
) -> list[str] | None:
    """The fields in which the latest revision differs, or None if there is none."""
    if not (timeline := load_timeline(connection, kind, name)):
        return None
    stored = load_revision(connection, kind, name, timeline[max(timeline)])
    return [
        field
        for field, value in wanted
        if field != "calibration" and value != getattr(stored, field)
    ]
