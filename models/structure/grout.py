"""A transition piece that overlaps its pile, as one beam."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import Element, Height

# Ends that are nearer than this are taken as one, since no element may be shorter than 1 cm.
_SAME_END_M = 0.02


class GroutedJoint(Definition):
    """The heights between which grout fills the gap between two overlapping tubes."""

    z_bottom_m: Height
    z_top_m: Height
    density_kg_m3: float = Field(ge=500, le=5000, description="Of the grout.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.z_top_m < self.z_bottom_m + _SAME_END_M:
            raise ValueError("z_top_m must lie above z_bottom_m")
        return self


def joined_tubes(
    elements: Sequence[Element], joints: Sequence[GroutedJoint]
) -> tuple[Element, ...]:
    """Elements end to end, where the list steps back down once for each grouted joint."""
    if not joints:
        return tuple(elements)
    starts = [
        index
        for index, (lower, upper) in enumerate(pairwise(elements), start=1)
        if upper.z_bottom_m < lower.z_top_m - _SAME_END_M
    ]
    if len(starts) != len(joints):
        raise InvalidInputError(
            f"grouted_joints has {len(joints)} entries, but the elements overlap in {len(starts)} "
            "places. List the pile up to its top, and then the transition piece from its bottom"
        )
    joined, *rest = (list(elements[a:b]) for a, b in pairwise([0, *starts, len(elements)]))
    for upper, joint in zip(rest, sorted(joints, key=lambda each: each.z_top_m), strict=True):
        joined = _join(joined, upper, joint)
    return tuple(joined)


def _join(lower: list[Element], upper: list[Element], joint: GroutedJoint) -> list[Element]:
    low_m, high_m = upper[0].z_bottom_m, lower[-1].z_top_m
    within = low_m <= joint.z_bottom_m and joint.z_top_m <= high_m
    if not within or low_m < lower[0].z_bottom_m or high_m > upper[-1].z_top_m:
        raise InvalidInputError(
            f"the grout from {joint.z_bottom_m:g} to {joint.z_top_m:g} m must lie where the tubes "
            f"overlap, from {low_m:g} to {high_m:g} m, and neither tube may reach past the other"
        )
    ends_m: list[float] = []
    parts: list[GroutedJoint | Element] = [joint, *lower, *upper]
    for z_m in sorted({z_m for each in parts for z_m in (each.z_bottom_m, each.z_top_m)}):
        if not ends_m or z_m - ends_m[-1] >= _SAME_END_M:
            ends_m.append(z_m)
    return [_between(lower, upper, joint, *span_m) for span_m in pairwise(ends_m)]


def _between(
    lower: list[Element], upper: list[Element], joint: GroutedJoint, low_m: float, high_m: float
) -> Element:
    middle_m = (low_m + high_m) / 2
    tubes = [
        each.part(low_m, high_m)
        for each in (*lower, *upper)
        if each.z_bottom_m <= middle_m < each.z_top_m
    ]
    if not tubes:
        raise InvalidInputError(f"the elements leave a gap from {low_m:g} to {high_m:g} m")
    if len(tubes) == 1:
        return tubes[0]
    if joint.z_bottom_m < middle_m < joint.z_top_m:
        return _acting_together(tubes[0], tubes[1], joint)
    # Beyond the grout, the skirt or the pile's head carries nothing and only adds its mass.
    carrier = tubes[0] if middle_m < joint.z_bottom_m else tubes[1]
    return carrier.model_copy(update={"mass_kg_per_m": sum(each.mass_kg_per_m for each in tubes)})


def _acting_together(first: Element, second: Element, joint: GroutedJoint) -> Element:
    """The stiffness and mass of both tubes, with the section of the more highly stressed one.

    Near the ends of the grout one tube carries nearly all the moment, so the stress is kept as if
    it did throughout. The grout adds mass and no stiffness.
    """
    inner, outer = sorted((first, second), key=lambda tube: tube.outer_radius_m)
    bore_m = outer.outer_radius_m - outer.wall_thickness_m
    if bore_m < inner.outer_radius_m - 1e-6:
        raise InvalidInputError(
            f"at {first.z_bottom_m:g} m the grouted tubes do not fit inside each other: the outer "
            f"one's bore is {2 * bore_m:.3f} m, and the inner one is "
            f"{2 * inner.outer_radius_m:.3f} m across"
        )
    grout_kg_per_m = joint.density_kg_m3 * math.pi * (bore_m**2 - inner.outer_radius_m**2)
    tubes = (inner, outer)
    weaker = max(tubes, key=lambda tube: tube.outer_radius_m / tube.second_moment_m4)
    bending = sum(tube.youngs_modulus_pa * tube.second_moment_m4 for tube in tubes)
    shear = sum(tube.shear_modulus_pa * tube.area_m2 for tube in tubes)
    return weaker.model_copy(
        update={
            "youngs_modulus_pa": bending / weaker.second_moment_m4,
            "shear_modulus_pa": shear / weaker.area_m2,
            "mass_kg_per_m": inner.mass_kg_per_m + outer.mass_kg_per_m + grout_kg_per_m,
        }
    )
