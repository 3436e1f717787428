"""A what-if's damage over height, beside the stored damage."""

import numpy as np
from matplotlib.figure import Figure

from service.plots.canvas import GREY, new_figure, plain
from service.studies.what_if import Preview


def preview_figure(preview: Preview) -> Figure:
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
        for spots, style in ((preview.sections, ".-"), (preview.welds, "D")):
            values = np.array([getattr(spot, field) for spot in spots], dtype=float)
            name = label if spots is preview.sections else None
            axes.plot(values, [spot.z_m for spot in spots], style, color=colour, label=name)
    damage.set(xlabel="Miner sum at the worst point", ylabel="Height above sea level (m)")
    damage.legend()
    ratio.axvline(1, color=GREY, linestyle=":")
    ratio.set(xlabel="What-if over stored", xlim=(0, None))
    return figure
