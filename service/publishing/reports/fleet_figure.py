"""The figure of the fleet's report, as SVG."""

from collections.abc import Sequence

import numpy as np

from mudline.service.assessment.farm_extension import TurbineExtension
from mudline.service.formats.figures import BLUE, ORANGE, RED, TEAL, new_figure
from mudline.service.publishing.reports.phrases import label
from mudline.service.publishing.reports.turbine_figures import WIDTH_IN, as_svg

PLOTTED_TURBINES = 20
# Longer extensions are drawn at the edge, or they would squeeze those that matter into a line.
_LONGEST_PLOTTED_YEARS = 100


def ranking(turbines: Sequence[TurbineExtension]) -> str:
    """The first turbines, from the top down."""
    turbines = turbines[:PLOTTED_TURBINES]
    names, rows = [each.turbine for each in turbines], np.arange(len(turbines))
    figure = new_figure(WIDTH_IN, 1.1 + 0.16 * max(len(names), 4))
    life, use = figure.subplots(1, 2, sharey=True)

    years = np.array([[value for _, value in each.extension_years] for each in turbines]).T
    p5, p50, p95 = np.minimum(years, _LONGEST_PLOTTED_YEARS)
    life.hlines(rows, p5, p95, color=BLUE, linewidth=1)
    for marker, shown in (("o", p50 == years[1]), (">", p50 < years[1])):
        life.plot(p50[shown], rows[shown], marker, color=BLUE, ms=4)
    life.axvline(0, color=RED, linestyle="--", linewidth=1)
    life.set_yticks(rows, map(label, names))
    cut = f", drawn up to {_LONGEST_PLOTTED_YEARS}" if years.max() > _LONGEST_PLOTTED_YEARS else ""
    life.set(xlabel=f"Years beyond the design life{cut}", ylim=(len(names) - 0.4, -0.6))

    details = [each.limiting for each in turbines]
    percent = np.array([100 / each.allowed_damage for each in details])
    counted = percent * [each.measured_damage for each in details]
    used = percent * [each.damage for each in details]
    measured = counted * [each.source == "measured" for each in turbines]
    inferred = counted - measured + percent * [each.inferred_damage for each in details]
    parts = (
        ("Measured", TEAL, measured, 0),
        ("Inferred", ORANGE, inferred, measured),
        ("Filled", BLUE, used - measured - inferred, measured + inferred),
    )
    for name, colour, widths, lefts in parts:
        if (widths > 1e-9 * used).any():
            use.barh(rows, widths, 0.6, lefts, color=colour, label=name)
    design = np.array([each.design_damage_to_date for each in details], dtype=float)
    design *= percent
    if np.isfinite(design).any():
        use.plot(design, rows, "k|", ms=9, markeredgewidth=1.5, label="Design to date")
    use.set(xlabel="Allowed damage used (%)", xlim=(0, 1.05 * np.nanmax([used, design]) or 1))
    figure.legend(loc="outside upper right", ncols=4)
    return as_svg(figure)
