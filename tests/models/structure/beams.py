"""The built-in model as a user would send it, and uniform beams, for which closed forms exist."""

from mudline.models.structure import IEA_15MW, StructureModel

DOCUMENT = IEA_15MW.model_dump(mode="json", exclude_none=True)
LENGTH_M = 50.0


def uniform_tube(elements=20, diameter_m=0.5, bottom_m=0.0, **fields):
    """Clamped, and by default slender enough for shear and rotary inertia to matter little."""
    step_m = LENGTH_M / elements
    tubes = [
        {
            "z_bottom_m": bottom_m + index * step_m,
            "z_top_m": bottom_m + (index + 1) * step_m,
            "outer_diameter_m": diameter_m,
            "wall_thickness_m": 0.02,
        }
        for index in range(elements)
    ]
    defaults = {"elements": tubes, "clamped_toe": True, "geometric_stiffness": False}
    return StructureModel.model_validate(defaults | fields)


def bending_stiffness(model):
    return model.elements[0].youngs_modulus_pa * model.elements[0].second_moment_m4
