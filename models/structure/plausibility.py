"""Slips that leave a model solvable and its stresses wrong.

They are refused when a model is assembled and not when it is read, so that a stored one can still
be fetched and replaced.
"""

import math

import numpy as np

from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import Element, StructureModel

# Scour protection may stand this high on the seabed.
_HIGHEST_SOIL_ABOVE_SEABED_M = 3.0
# A diameter in place of the radius gives a quarter; a cone's widest radius gives about 0.9.
_LEAST_SHARE_OF_TUBE_SECOND_MOMENT = 0.4
_LEAST_DENSITY_KG_M3 = 100.0
# Real ones weigh from a tenth of their support to as much again.
_LEAST_RNA_SHARE_OF_SUPPORT = 0.005


def check_plausibility(model: StructureModel) -> None:
    _refuse_soil_in_the_water(model)
    _refuse_weightless_structure(model)
    _refuse_weightless_rotor(model)
    for index, element in enumerate(model.elements):
        share = element.second_moment_m4 / _tube_second_moment_m4(element)
        if share < _LEAST_SHARE_OF_TUBE_SECOND_MOMENT:
            raise InvalidInputError(
                f"elements[{index}]: second_moment_m4 is only {share:.0%} of that of a tube with "
                "this area_m2 and outer_radius_m; check that the radius is not the diameter"
            )


def _tube_second_moment_m4(element: Element) -> float:
    inner_radius_m = element.outer_radius_m - element.wall_thickness_m
    return math.pi / 4 * (element.outer_radius_m**4 - inner_radius_m**4)


def _refuse_soil_in_the_water(model: StructureModel) -> None:
    if not (model.water and model.soil):
        return
    seabed_m = -model.water.depth_m
    z_m, stiffness = model.soil_profile
    limit_m = seabed_m + _HIGHEST_SOIL_ABOVE_SEABED_M
    above = z_m > limit_m
    if above.any() and (stiffness[above].any() or np.interp(limit_m, z_m, stiffness) > 0):
        raise InvalidInputError(
            f"the soil reaches up to z = {z_m[-1]:g} m, but water.depth_m puts the seabed at "
            f"{seabed_m:g} m: soil heights count upwards from mean sea level, not from the seabed"
        )


def _refuse_weightless_structure(model: StructureModel) -> None:
    """A short massless link is a fair way to model; most of the length is not."""
    light_m = sum(
        element.length_m
        for element in model.elements
        if element.mass_kg_per_m < _LEAST_DENSITY_KG_M3 * element.area_m2
    )
    if light_m > np.ptp(model.node_z_m) / 2:
        raise InvalidInputError(
            f"{light_m:g} m of the structure weigh less than {_LEAST_DENSITY_KG_M3:g} kg per m³ of "
            "wall; check that mass_kg_per_m is not in tonnes"
        )


def _refuse_weightless_rotor(model: StructureModel) -> None:
    support_kg = sum(element.mass_kg_per_m * element.length_m for element in model.elements)
    if model.rna and 0 < model.rna.mass_kg < _LEAST_RNA_SHARE_OF_SUPPORT * support_kg:
        raise InvalidInputError(
            f"rna.mass_kg: {model.rna.mass_kg:g} kg is too light for a support of "
            f"{support_kg:.3g} kg; check that it is not in tonnes, or make it a point mass"
        )
