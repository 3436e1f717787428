"""Load-case reduction: how much the severe cases hold, how far off they are, and a what-if."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from models.reduction import ErrorCurve, error_against_k
from service.plots.canvas import new_figure, plain
from service.studies.load_cases import Severities

if TYPE_CHECKING:
    from service.studies.what_if import Preview

_MOST_LINES = 8
_GREY = "0.45"


def reduction_figure(severity: Severities, k: int) -> Figure:
    """The partial sums and, if the new design is known in full, the error against k."""
    panels = 1 + severity.new_is_complete
    figure = new_figure(5.5 * panels, 3.8)
    axes = figure.subplots(1, panels, squeeze=False)[0]
    cases = len(severity.names)
    totals = severity.base.sum(axis=0)
    for location in np.argsort(-totals)[: min(_MOST_LINES, np.count_nonzero(totals))]:
        partial_sums = np.sort(severity.base[:, location])[::-1].cumsum()
        label = plain(severity.locations[location])
        axes[0].semilogx(np.arange(cases) + 1, 100 * partial_sums / totals[location], label=label)
    axes[0].axvline(min(k, cases), color=_GREY, linestyle=":", label=f"k = {k}")
    axes[0].set(xlabel="Most severe cases", ylabel="Share of the base damage (%)", ylim=(0, 102))
    # Named one by one, because Matplotlib hides a label that starts with an underscore.
    axes[0].legend(axes[0].lines, [str(line.get_label()) for line in axes[0].lines])
    if severity.new_is_complete:
        ks = np.unique(np.geomspace(1, cases, 30).round().astype(int)).tolist()
        _draw_errors(axes[1], {"new design": error_against_k(severity.base, severity.new, ks)})
    return figure


def error_figure(curves: Mapping[str, ErrorCurve]) -> Figure:
    figure = new_figure()
    _draw_errors(figure.subplots(), curves)
    return figure


def _draw_errors(axes: Axes, curves: Mapping[str, ErrorCurve]) -> None:
    axes.axhspan(-2, 2, color=_GREY, alpha=0.15, linewidth=0, label="±2 %")
    for name, curve in curves.items():
        axes.semilogx(curve.k, 100 * curve.worst, ".-", label=plain(name))
    axes.set(xlabel="k, cases per location", ylabel="Error at the worst location (%)")
    axes.legend(ncols=2)


def preview_figure(preview: "Preview") -> Figure:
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
    ratio.axvline(1, color=_GREY, linestyle=":")
    ratio.set(xlabel="What-if over stored", xlim=(0, None))
    return figure
