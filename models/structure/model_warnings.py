"""What in a model is allowed, but probably not meant, and makes its stresses wrong."""

from functools import lru_cache

import numpy as np

from mudline.models.errors import InvalidInputError
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.structure.beam import assemble
from mudline.models.structure.definition import MOST_ELEMENTS, StructureModel
from mudline.models.structure.division import divided

# Shares of the pile's length below the soil's surface.
_BARE_SHARE_WORTH_A_WARNING = 0.03
_FREQUENCY_ERROR_WORTH_A_WARNING = 0.02
_BENDING_MODES_COMPARED = 2


@lru_cache(maxsize=KEPT_TURBINES)
def model_warnings(model: StructureModel) -> tuple[str, ...]:
    """Each names the remedy. The model must be one that can be assembled."""
    return tuple(filter(None, (_soil_ends_early(model), _too_coarse(model))))


def _soil_ends_early(model: StructureModel) -> str | None:
    if not model.soil:
        return None
    z_m, toe_m = model.soil_profile[0], model.elements[0].z_bottom_m
    if z_m[0] - toe_m <= _BARE_SHARE_WORTH_A_WARNING * (z_m[-1] - toe_m):
        return None
    return (
        f"The model's soil ends at {z_m[0]:g} m, so the last {z_m[0] - toe_m:.3g} m of the pile "
        "have none, and the damage in the pile may be far too low. Add a soil point at the toe, "
        f"z_m: {toe_m:g}"
    )


def _too_coarse(model: StructureModel) -> str | None:
    elements = divided(model)
    if not len(model.elements) < len(elements) <= MOST_ELEMENTS:
        return None
    try:
        finer = assemble(model.model_copy(update={"elements": elements}))
    except InvalidInputError:
        return None
    coarse, fine = (
        beam.eigenpairs[0][:_BENDING_MODES_COMPARED] for beam in (assemble(model), finer)
    )
    error = np.abs(coarse / fine - 1).max()
    if error < _FREQUENCY_ERROR_WORTH_A_WARNING:
        return None
    return (
        f"The model's elements are too long: shorter ones move its first frequency by {error:.0%}, "
        "and the moments in the pile by more. Store it with `divide: true`"
    )
