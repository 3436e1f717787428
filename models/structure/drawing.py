"""A structure as its documents describe it, and the beam model that follows from that."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import (
    MOST_ELEMENTS,
    MOST_SOIL_POINTS,
    SoilPoint,
    StructureModel,
)
from mudline.models.structure.division import cut_at, divided
from mudline.models.structure.grout import GroutedJoint, joined_tubes
from mudline.models.structure.py_curves import PyCurve, WorkingLoad, linearised

# The stored profile is linear between distinct heights, so a step becomes a ramp this short.
_STEP_M = 1e-3


def _as_soil_entry(entry: Any) -> Any:
    """Chosen by its fields, so that a slip gets one error and not one for each alternative."""
    if not isinstance(entry, dict):
        return entry
    return (PyCurve if entry.keys() & {"y_m", "p_n_per_m"} else SoilPoint).model_validate(entry)


_SoilEntry = Annotated[SoilPoint | PyCurve, BeforeValidator(_as_soil_entry)]


class Drawing(StructureModel):
    """A model that may also hold p-y curves, steps in the soil and overlapping grouted tubes."""

    soil: tuple[_SoilEntry, ...] = Field((), max_length=MOST_SOIL_POINTS)  # type: ignore[assignment]
    working_load: WorkingLoad | None = Field(None, description="Where p-y curves are linearised.")
    grouted_joints: tuple[GroutedJoint, ...] = Field((), max_length=4)
    divide: bool | None = Field(
        None,
        description="Whether to divide the elements as finely as accuracy needs. By default, only "
        "if there are cones, soil steps, p-y curves or grouted joints.",
    )
    warnings: tuple[str, ...] = Field((), description="Ignored, so that an answer can be PUT back.")

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        """Replaces the stored model's checks, which `model` applies to its outcome."""
        if any(isinstance(entry, PyCurve) for entry in self.soil) != bool(self.working_load):
            raise ValueError(
                "p-y curves and working_load go together: give the sideways force at which the "
                "curves are to be linearised, such as the rated thrust"
            )
        return self

    def model(self, node_z_m: Sequence[float] = ()) -> StructureModel:
        """The model to store. Given `node_z_m`, a division keeps to those heights."""
        soil, steps_m = _with_ramps(self.soil)
        fields: dict[str, Any] = {name: getattr(self, name) for name in StructureModel.model_fields}
        elements = joined_tubes(self.elements, self.grouted_joints)
        points = tuple(each.initial_point if isinstance(each, PyCurve) else each for each in soil)
        fields.update(elements=elements, soil=points)
        draft = StructureModel.model_construct(**fields)
        has_cones = any(element.is_tapered for element in elements)
        needs_it = bool(has_cones or steps_m or self.working_load or self.grouted_joints)
        if needs_it if self.divide is None else self.divide:
            elements = cut_at(elements, node_z_m) if len(node_z_m) else divided(draft, steps_m)
        model = _checked(dict(draft) | {"elements": elements})
        return linearised(model, soil, self.working_load) if self.working_load else model


def _checked(fields: dict[str, Any]) -> StructureModel:
    if len(fields["elements"]) > MOST_ELEMENTS:
        raise InvalidInputError(
            f"dividing gives {len(fields['elements'])} elements, and the limit is {MOST_ELEMENTS}; "
            "join cans that are alike, or set divide to false"
        )
    try:
        return StructureModel.model_validate(fields)
    except ValidationError as error:
        raise InvalidInputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def _with_ramps(
    soil: Sequence[SoilPoint | PyCurve],
) -> tuple[list[SoilPoint | PyCurve], list[float]]:
    """The soil with the deeper entry of each step moved down a little, and the steps' heights."""
    heights_m = [entry.z_m for entry in soil]
    if len(set(heights_m)) == len(heights_m):
        return list(soil), []
    in_order = heights_m in (sorted(heights_m), sorted(heights_m, reverse=True))
    if not in_order or {heights_m.count(heights_m[0]), heights_m.count(heights_m[-1])} != {1}:
        raise InvalidInputError(
            "soil gives the same height twice. For a step between two layers, list the entries in "
            "order of height, and give that height once for each layer"
        )
    downwards = list(soil if heights_m[0] > heights_m[-1] else reversed(soil))
    steps = [at for at in range(1, len(soil)) if downwards[at].z_m == downwards[at - 1].z_m]
    steps_m = [downwards[at].z_m for at in steps]
    for at, z_m in zip(steps, steps_m, strict=True):
        downwards[at] = downwards[at].model_copy(update={"z_m": z_m - _STEP_M})
    return downwards, steps_m
