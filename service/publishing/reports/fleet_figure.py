"""The figure of the fleet's report, as SVG."""

from collections.abc import Mapping

import numpy as np

from mudline.models.lifetime import SectionLife
from mudline.service.formats.figures import BLUE, TEAL, new_figure
from mudline.service.publishing.reports.turbine_figures import (
    WIDTH_IN,
    as_svg,
    log_axis,
    plotted_lives,
)

PLOTTED_TURBINES = 20
_LABEL_LENGTH = 24


def ranking(critical_sections: Mapping[str, SectionLife]) -> str:
    """The first turbines of the mapping, from the top down."""
    names = list(critical_sections)[:PLOTTED_TURBINES]
    locations, rows = [critical_sections[name] for name in names], np.arange(len(names))
    figure = new_figure(WIDTH_IN, 1.1 + 0.2 * max(len(names), 4))
    life, use = figure.subplots(1, 2, sharey=True)

    p5, p50, p95 = plotted_lives(locations)
    life.errorbar(p50, rows, xerr=(p50 - p5, p95 - p50), fmt="o", color=BLUE, capsize=3, ms=4)
    log_axis(life, p5.min(), p95.max())
    life.set_yticks(rows, [n if len(n) <= _LABEL_LENGTH else f"{n[:11]}…{n[-12:]}" for n in names])
    life.set(xlabel="Remaining life (years)", ylim=(len(names) - 0.4, -0.6))

    measured = np.array(
        [100 * location.measured_damage / location.allowed_damage for location in locations]
    )
    used = np.array([100 * location.allowed_damage_used for location in locations])
    use.barh(rows, measured, 0.6, color=TEAL, label="Measured")
    use.barh(rows, used - measured, 0.6, measured, color=BLUE, label="Filled")
    use.set(xlabel="Allowed damage used (%)", xlim=(0, 1.05 * used.max() or 1))
    figure.legend(loc="outside upper right", ncols=2)
    return as_svg(figure)
