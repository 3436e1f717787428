"""Soil given as p-y curves, turned into the linear springs that hold at a working load."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure.beam import assemble
from mudline.models.structure.definition import MOST_SOIL_POINTS, Height, SoilPoint, StructureModel
from mudline.models.structure.elements import NODE_DOFS, UX

_MOST_POINTS = 100
_MOST_ITERATIONS = 200
_TOLERANCE = 1e-6
# No monopile works at such a deflection; y in millimetres would give one.
_LARGEST_DEFLECTION_M = 5.0


class WorkingLoad(Definition):
    """A steady sideways force, such as the rated thrust."""

    force_n: float = Field(ge=1e3, le=1e9)
    z_m: Height | None = Field(None, description="Where it acts; by default at the top node.")


class PyCurve(Definition):
    """The soil's resistance per metre of pile against the deflection, at one height.

    It starts at the origin, is linear between its points and level beyond the last.
    """

    z_m: Height
    y_m: tuple[Annotated[float, Field(ge=0, le=_LARGEST_DEFLECTION_M)], ...] = Field(
        min_length=1, max_length=_MOST_POINTS
    )
    p_n_per_m: tuple[Annotated[float, Field(ge=0, le=1e12)], ...] = Field(max_length=_MOST_POINTS)

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.y_m) != len(self.p_n_per_m):
            raise ValueError("y_m and p_n_per_m must have the same length")
        if np.any(np.diff(self.y_m) < 1e-7) or self.y_m[-1] < 1e-7:
            raise ValueError("y_m must rise from point to point")
        if self.y_m[0] < 1e-7 and self.p_n_per_m[0]:
            raise ValueError("p_n_per_m must be 0 where y_m is 0")
        return self

    @property
    def initial_point(self) -> SoilPoint:
        return SoilPoint(z_m=self.z_m, stiffness_n_per_m2=self.secant_n_per_m2(0.0))

    def secant_n_per_m2(self, deflection_m: float) -> float:
        y_m = max(abs(deflection_m), next(y_m for y_m in self.y_m if y_m >= 1e-7))
        return float(np.interp(y_m, self.y_m, self.p_n_per_m)) / y_m


def linearised(
    model: StructureModel, soil: Sequence[SoilPoint | PyCurve], load: WorkingLoad
) -> StructureModel:
    """The model with each curve's secant stiffness at the deflection that the load causes.

    `model` has the curves' initial stiffness. Curves are interpolated to its nodes between them.
    """
    load_z_m = model.elements[-1].z_top_m if load.z_m is None else load.z_m
    if not model.contains(load_z_m):
        raise InvalidInputError(f"working_load {model.outside_message(load_z_m)}")
    beam = assemble(model)
    entries = sorted(soil, key=lambda entry: entry.z_m)
    given_m = np.array([entry.z_m for entry in entries])
    z_m = np.union1d(given_m, beam.z_m[(beam.z_m > given_m[0]) & (beam.z_m < given_m[-1])])
    if len(z_m) > MOST_SOIL_POINTS:
        z_m = given_m
    deflections = np.array([beam.motion_rows(max(each, beam.z_m[0]))[UX] for each in z_m])
    forces = load.force_n * beam.motion_rows(load_z_m)[UX, beam.free_dofs]
    sideways = np.arange(UX, beam.dof_count, NODE_DOFS)
    y_m = np.zeros(len(z_m))
    for _ in range(_MOST_ITERATIONS):
        points = tuple(_secant_point(entries, *place) for place in zip(z_m, y_m, strict=True))
        softened = model.model_copy(update={"soil": points})
        stiffness = beam.stiffness
        stiffness[sideways, sideways] += softened.soil_springs_n_per_m - model.soil_springs_n_per_m
        motion = np.linalg.solve(stiffness[np.ix_(beam.free_dofs, beam.free_dofs)], forces)
        before_m, y_m = y_m, deflections[:, beam.free_dofs] @ motion
        if np.abs(y_m).max() > _LARGEST_DEFLECTION_M or motion @ forces <= 0:
            break
        if np.abs(y_m - before_m).max() <= _TOLERANCE * np.abs(y_m).max():
            return softened
    raise InvalidInputError(
        f"the p-y curves cannot hold a working load of {load.force_n:g} N at {load_z_m:g} m; "
        "check that p is in N per metre, not kN"
    )


def _secant_point(entries: list[SoilPoint | PyCurve], z_m: float, y_m: float) -> SoilPoint:
    above = max(int(np.searchsorted([entry.z_m for entry in entries], z_m)), 1)
    pair = entries[above - 1 : above + 1]
    secants = [
        each.secant_n_per_m2(y_m) if isinstance(each, PyCurve) else each.stiffness_n_per_m2
        for each in pair
    ]
    stiffness = float(np.interp(z_m, [each.z_m for each in pair], secants))
    return SoilPoint(z_m=z_m, stiffness_n_per_m2=stiffness)
