"""Noticing a dated model that describes corrosion as a thinner wall."""

from collections.abc import Iterator
from itertools import pairwise

from mudline.service.definitions.turbine_history import TurbineHistory

_LEAST_LOSS_M = 1e-4


def thinning_warnings(history: TurbineHistory) -> Iterator[str]:
    """Records keep their measured motion, and a thinner wall needs less moment to move as far."""
    for earlier, later in pairwise(history.periods):
        before, after = earlier.setup.declared_model, later.setup.declared_model
        thinner = [
            (old.wall_thickness_m - new.wall_thickness_m, new)
            for old, new in zip(before.elements, after.elements, strict=False)
            if old.wall_thickness_m - new.wall_thickness_m > _LEAST_LOSS_M
        ]
        if thinner:
            yield (
                f"From {later.span.start:%Y-%m-%d} the model's wall is up to "
                f"{1e3 * max(loss_m for loss_m, _ in thinner):.2g} mm thinner between "
                f"{thinner[0][1].z_bottom_m:g} and {thinner[-1][1].z_top_m:g} m. Records keep "
                "their measured motion, so a thinner model can lower their damage; to assume "
                "corrosion, leave the model as it was and use fatigue.corrosion"
            )
