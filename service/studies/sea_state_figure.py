"""One sea of a condensation study on a page: its curves, its sectors and its proof."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mudline.models.metocean import SeaName, Study
from mudline.models.metocean.hindcast import SEA_TITLES
from mudline.models.metocean.scatter import ScatterTable
from mudline.models.metocean.study import StudiedSea
from mudline.service.formats.figures import BLUE, GREEN, ORANGE, new_figure


def condensation_figure(study: Study, name: SeaName) -> Figure:
    sea = study.sea(name)
    rows = 1 + bool(sea.sectors) + bool(sea.proof)
    figure = new_figure(10, 3.3 * rows)
    figure.suptitle(f"{SEA_TITLES[name].capitalize()}, condensed from {sea.rows:,} rows")
    panels = iter(figure.subplots(rows, 2, squeeze=False))
    height = f" at {study.wind_height_m:g} m" if study.wind_height_m else ""
    wind_label = f"Wind speed{height} (m/s)"
    left, right = next(panels)
    _hs_over_wind(left, sea, wind_label)
    _tp_over_hs(right, sea, study.period_band_s)
    if sea.sectors:
        left, right = next(panels)
        _sectors(left, right, sea, wind_label)
    if sea.proof:
        left, right = next(panels)
        _proof(left, right, sea, wind_label)
    return figure


def _scatter(axes: Axes, table: ScatterTable) -> None:
    shares = np.ma.masked_equal(np.array(table.probability).T, 0)
    norm = LogNorm(shares.min() / 4, shares.max() * 10)
    axes.pcolormesh(table.row_edges, table.column_edges, shares, cmap="Greys", norm=norm)


def _hs_over_wind(axes: Axes, sea: StudiedSea, wind_label: str) -> None:
    _scatter(axes, sea.wind_by_hs)
    states = sea.omnidirectional
    axes.plot([each.wind_speed_m_s for each in states], [each.hs_m for each in states], "o-")
    axes.set(xlabel=wind_label, ylabel="Hs (m)", title="Hs over wind speed, on the scatter")


def _tp_over_hs(axes: Axes, sea: StudiedSea, band_s: tuple[float, float] | None) -> None:
    _scatter(axes, sea.hs_by_tp)
    hs_m, lower, median, upper, chosen = np.array(
        [list(point.model_dump().values()) for point in sea.tp_over_hs]
    ).T
    if band_s:
        axes.axhspan(*band_s, color=GREEN, alpha=0.25, label="First natural period")
    axes.plot(hs_m, lower, hs_m, upper, color=ORANGE, linestyle=":")
    axes.plot(hs_m, median, color=ORANGE, label="Median and outer quantiles")
    axes.plot(hs_m, chosen, "o-", color=BLUE, markersize=3, label="Chosen")
    axes.set(xlabel="Hs (m)", ylabel="Tp (s)", title="Tp over Hs, on the scatter")
    axes.legend(loc="upper right")


def _sectors(heights: Axes, periods: Axes, sea: StudiedSea, wind_label: str) -> None:
    for sector in sea.sectors:
        wind, hs_m, tp_s = np.array([(s.wind_speed_m_s, s.hs_m, s.tp_s) for s in sector.states]).T
        colour = matplotlib.colormaps["turbo"](sector.from_deg / 360)
        label = f"{sector.from_deg:.4g}°, {sector.probability:.0%}"
        heights.plot(wind, hs_m, ".-", color=colour, linewidth=1, label=label)
        periods.plot(wind, tp_s, ".-", color=colour, linewidth=1)
    title = f"by {sea.sectored_by} (coming from)"
    heights.set(xlabel=wind_label, ylabel="Hs (m)", title=f"Hs {title}")
    periods.set(xlabel=wind_label, ylabel="Tp (s)", title=f"Tp {title}")
    heights.legend(ncols=1 + len(sea.sectors) // 7, fontsize=7)


def _proof(dels: Axes, ratios: Axes, sea: StudiedSea, wind_label: str) -> None:
    for proof in sea.proof:
        wind, full, condensed, ratio = np.array(
            [
                (each.wind_speed_m_s, each.full_del_nm, each.condensed_del_nm, each.ratio)
                for each in proof.by_wind_speed
            ],
            dtype=float,
        ).T
        (line,) = dels.plot(wind, full / 1e6)
        dels.plot(wind, condensed / 1e6, "--", color=line.get_color())
        label = f"{proof.operation}, z = {proof.z_m:g} m: {proof.ratio:.2f} in all"
        ratios.plot(wind, ratio, ".-", label=label)
    ratios.axhline(1, color="black", linewidth=0.8)
    dels.set(
        xlabel=wind_label,
        ylabel=f"1 Hz DEL, m = {sea.proof[0].wohler_exponent:g} (MN·m)",
        title="Wave DEL of every row (solid) and condensed (dashed)",
    )
    ratios.set(xlabel=wind_label, ylabel="Ratio", title="Condensed over full DEL")
    ratios.legend(fontsize=7)
