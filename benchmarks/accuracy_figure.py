"""An estimator's DEL error over the height of the structure."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from mudline.models.arrays import FloatArray
from mudline.service.formats.figures import PALETTE, new_figure, plain

_TICKS_PERCENT = (-10, -5, 0, 5, 10, 30, 100)


def error_over_height_figure(z_m: FloatArray, errors: Mapping[str, FloatArray]) -> Figure:
    """One panel per method, from its relative errors (records, fore-aft and side-side, nodes)."""
    figure = new_figure(2.6 * len(errors), 4.8)
    panels = figure.subplots(1, len(errors), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (method, error) in zip(panels, errors.items(), strict=True):
        for direction, label in enumerate(("Fore-aft", "Side-side")):
            percent, colour = 100 * error[:, direction], PALETTE[direction]
            axes.fill_betweenx(
                z_m, percent.min(axis=0), percent.max(axis=0), color=colour, alpha=0.25, linewidth=0
            )
            axes.plot(percent.mean(axis=0), z_m, color=colour, label=label)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_xscale("symlog", linthresh=10, linscale=1.2)
        axes.set_xticks(_TICKS_PERCENT, [str(tick) for tick in _TICKS_PERCENT])
        axes.set_title(plain(method).replace(", ", "\n"), fontsize=9)
        axes.set_xlabel("DEL error (%)")
    panels[0].set_ylabel("Height above sea level (m)")
    panels[0].legend(loc="lower right", title="Mean and range\nof the records")
    return figure
