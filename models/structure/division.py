"""Dividing a structure's elements as finely as accuracy needs."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from mudline.models.structure.definition import Element, StructureModel

# The soil acts at the nodes, so the pile needs the shortest elements.
_ELEMENTS_IN_THE_SOIL = 12
_ELEMENTS_IN_THE_WATER = 5
_ELEMENTS_OVER_ALL = 20
# Of a cone's radius or wall over one element.
_LARGEST_RELATIVE_CHANGE = 0.1
# A node this near serves as well as a new one.
_NEAR_M = 0.05
_SLACK = 1e-3


def divided(model: StructureModel, soil_steps_m: Sequence[float] = ()) -> tuple[Element, ...]:
    """The elements with nodes at the seabed, sea level, masses and soil steps, and between them.

    Every node stays, and dividing the outcome again changes nothing.
    """
    landmarks_m = [mass.z_m for mass in model.point_masses]
    if model.water:
        landmarks_m = [-model.water.depth_m, 0.0, *landmarks_m]
    landmarks_m += [point.z_m for point in sorted(model.soil, key=lambda each: each.z_m)[-1:]]
    elements = cut_at(model.elements, landmarks_m)
    # A cone test has a step every few decimetres; the springs sum the layers between nodes.
    elements = cut_at(elements, soil_steps_m, near_m=_soil_element_m(model) / 5)
    return tuple(
        part
        for element in elements
        for part in _parts(
            element, np.linspace(element.z_bottom_m, element.z_top_m, _count(model, element) + 1)
        )
    )


def cut_at(
    elements: Sequence[Element], heights_m: Iterable[float], near_m: float = _NEAR_M
) -> tuple[Element, ...]:
    """The elements cut at each height that is not near a node already."""
    result = list(elements)
    for z_m in heights_m:
        for index, element in enumerate(result):
            if element.z_bottom_m + near_m <= z_m <= element.z_top_m - near_m:
                ends_m = (element.z_bottom_m, z_m, element.z_top_m)
                result[index : index + 1] = _parts(element, ends_m)
                break
    return tuple(result)


def _parts(element: Element, heights_m: Iterable[float]) -> list[Element]:
    _, *inner_m, _ = heights_m
    if not inner_m:
        return [element]
    ends_m = [element.z_bottom_m, *(round(float(z_m), 6) for z_m in inner_m), element.z_top_m]
    return [element.part(low_m, high_m) for low_m, high_m in pairwise(ends_m)]


def _soil_element_m(model: StructureModel) -> float:
    surface_m = max((point.z_m for point in model.soil), default=math.inf)
    return max((surface_m - model.elements[0].z_bottom_m) / _ELEMENTS_IN_THE_SOIL, _NEAR_M)


def _count(model: StructureModel, element: Element) -> int:
    longest_m = float(np.ptp(model.node_z_m)) / _ELEMENTS_OVER_ALL
    if any(point.z_m > element.z_bottom_m + _NEAR_M for point in model.soil):
        longest_m = min(longest_m, _soil_element_m(model))
    elif model.water and element.z_top_m < _NEAR_M:
        longest_m = min(longest_m, max(model.water.depth_m / _ELEMENTS_IN_THE_WATER, 2.0))
    changes = (
        abs(change_m) / (middle_m - abs(change_m) / 2)
        for middle_m, change_m in (
            (element.outer_radius_m, element.radius_change_m or 0.0),
            (element.wall_thickness_m, element.wall_change_m or 0.0),
        )
    )
    needed = max(element.length_m / longest_m, max(changes) / _LARGEST_RELATIVE_CHANGE)
    return max(min(math.ceil(needed - _SLACK), int(element.length_m / _NEAR_M)), 1)
