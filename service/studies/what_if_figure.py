"""A what-if's damage over height, beside the stored damage."""

import numpy as np

from mudline.service.formats.figures import GREY, new_figure, plain, render
from mudline.service.studies.what_if import Preview


def draw_preview(preview: Preview) -> bytes:
    """As SVG."""
    figure = new_figure(8, 4.5)
    figure.suptitle(
        f"{plain(preview.turbine)}: what-if from {len(preview.reprocessed)} of "
        f"{preview.records:,} records"
    )
    damage, ratio = figure.subplots(1, 2, sharey=True)
    for axes, field, label, colour in (
        (damage, "damage", "stored", "C0"),
        (damage, "estimate", "what-if", "C1"),
        (ratio, "ratio", None, "C1"),
    ):
        for locations, style in ((preview.sections, ".-"), (preview.welds, "D")):
            values = np.array([getattr(location, field) for location in locations], dtype=float)
            name = label if locations is preview.sections else None
            axes.plot(
                values, [location.z_m for location in locations], style, color=colour, label=name
            )
    damage.set(xlabel="Miner sum at the worst point", ylabel="Height above sea level (m)")
    damage.legend()
    ratio.axvline(1, color=GREY, linestyle=":")
    ratio.set(xlabel="What-if over stored", xlim=(0, None))
    return render(figure)
