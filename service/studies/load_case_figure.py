"""Load-case reduction: how much the severe cases hold, and how far off they are."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mudline.models.reduction import ErrorCurve, error_against_k
from mudline.service.formats.figures import GREY, new_figure, plain
from mudline.service.studies.load_cases import Severities

_MOST_LINES = 8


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
    axes[0].axvline(min(k, cases), color=GREY, linestyle=":", label=f"k = {k}")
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
    axes.axhspan(-2, 2, color=GREY, alpha=0.15, linewidth=0, label="±2 %")
    for name, curve in curves.items():
        axes.semilogx(curve.k, 100 * curve.worst, ".-", label=plain(name))
    axes.set(xlabel="k, cases per location", ylabel="Error at the worst location (%)")
    axes.legend(ncols=2)
