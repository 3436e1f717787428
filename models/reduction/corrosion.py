"""A structure that has lost steel from its outer surface."""

import math

from mudline.models.errors import InvalidInputError
from mudline.models.structure import Element, StructureModel


def corroded(
    model: StructureModel, loss_m: float, z_bottom_m: float = -math.inf, z_top_m: float = math.inf
) -> StructureModel:
    """Every element that reaches between the two heights, thinner by `loss_m`.

    The mass stays: it often includes outfitting, and rust and growth replace some of the steel.
    """
    reached = [each.z_top_m > z_bottom_m and each.z_bottom_m < z_top_m for each in model.elements]
    if not any(reached):
        raise InvalidInputError(
            "no part of the structure lies between the heights of the corrosion"
        )
    elements = tuple(
        _thinned(element, loss_m) if is_reached else element
        for element, is_reached in zip(model.elements, reached, strict=True)
    )
    return model.model_copy(update={"elements": elements})


def _thinned(element: Element, loss_m: float) -> Element:
    """Scaled by the ratios of an ideal tube, so that tabulated properties keep their rounding."""
    wall_m, outer_m = element.wall_thickness_m, element.outer_radius_m
    if loss_m > wall_m / 2:
        raise InvalidInputError(
            f"{1e3 * loss_m:g} mm of corrosion is more than half of the {1e3 * wall_m:.3g} mm wall "
            f"from {element.z_bottom_m:g} to {element.z_top_m:g} m"
        )
    inner_m, left_m = outer_m - wall_m, outer_m - loss_m
    area_left, moment_left = (
        (left_m**power - inner_m**power) / (outer_m**power - inner_m**power) for power in (2, 4)
    )
    return element.model_copy(
        update={
            "outer_radius_m": left_m,
            "area_m2": element.area_m2 * area_left,
            "second_moment_m4": element.second_moment_m4 * moment_left,
            "polar_moment_m4": element.polar_moment_m4 * moment_left,
        }
    )
