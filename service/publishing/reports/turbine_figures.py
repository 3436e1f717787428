"""The figures of a turbine's report, as SVG."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from mudline.models.arrays import FloatArray
from mudline.models.conditions import STATES
from mudline.models.lifetime.results import LongTermMix, ProjectedYear, SectionLife
from mudline.service.assessment.damage.series import DamageSeries
from mudline.service.assessment.damage.totals import Damage
from mudline.service.assessment.lifetime.breakdowns import Breakdown, Histogram
from mudline.service.assessment.lifetime.remaining_life import Lifetime
from mudline.service.formats.figures import (
    BLUE,
    BROWN,
    GREY,
    ORANGE,
    PALETTE,
    RED,
    TEAL,
    new_figure,
    render,
)
from mudline.service.publishing.reports.phrases import LEAST_PROBABILITY, scientific

_STATE_COLOURS = dict(zip((*STATES, None), PALETTE, strict=False))
_SHOWN_DECADES = 3
_SHORTEST_PLOTTED_YEARS = 0.1
_LEAST_PLOTTED_YEARS = 5
WIDTH_IN = 7.6


def log_axis(axes: Axes, low: float, high: float) -> None:
    """A logarithmic x axis over whole decades, labelled with plain numbers."""
    axes.set_xscale("log")
    axes.set_xlim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high * 1.01)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _plotted_lives(locations: Sequence[SectionLife]) -> FloatArray:
    """Rows of p5, p50 and p95 in years, kept above zero for a logarithmic axis."""
    lives = np.array(
        [[value for _, value in location.remaining_life_years] for location in locations]
    )
    return np.asarray(np.maximum(lives, _SHORTEST_PLOTTED_YEARS).T)


def as_svg(figure: Figure) -> str:
    for axes in figure.axes:
        axes.set_axisbelow(True)
    return render(figure).decode()


def over_height(lifetime: Lifetime, mudline_z_m: float | None) -> str:
    figure = new_figure(WIDTH_IN, 3.8)
    use, life = figure.subplots(1, 2, sharey=True)
    locations, nodes = [*lifetime.sections, *lifetime.welds], len(lifetime.sections)
    z_m = np.array([location.z_m for location in locations])
    sums = np.array(
        [(s.measured_damage, s.damage, s.damage + s.forecast_damage) for s in locations]
    )
    used = 100 * sums.T / [location.allowed_damage for location in locations]
    counted = lifetime.source.capitalize()
    labels = (counted, f"{counted} and filled", "At the end of the design life")
    for values, label, colour in zip(used, labels, (TEAL, BLUE, ORANGE), strict=True):
        use.plot(values[:nodes], z_m[:nodes], color=colour, label=label)
        use.plot(values[nodes:], z_m[nodes:], "D", color=colour, markersize=3.5)
    use.axvline(100, color=RED, linestyle="--", linewidth=1)
    log_axis(use, max(used[0].max() / 10, 1e-7), max(used.max(), 100))
    use.set(xlabel="Allowed damage used (%)", ylabel="z (m)")

    p5, p50, p95 = _plotted_lives(locations)
    life.fill_betweenx(z_m[:nodes], p5[:nodes], p95[:nodes], color=GREY, alpha=0.25, linewidth=0)
    life.plot(p50[:nodes], z_m[:nodes], color="black", linewidth=1.2)
    if lifetime.welds:
        spread = np.abs(np.array([p5, p95]) - p50)[:, nodes:]
        life.errorbar(p50[nodes:], z_m[nodes:], xerr=spread, fmt="kD", ms=3.5, label="Weld")
    if lifetime.critical:
        shortest = max(lifetime.critical.remaining_life_years.p50, _SHORTEST_PLOTTED_YEARS)
        life.plot(shortest, lifetime.critical.z_m, "o", color=RED, label="Critical", zorder=5)
    log_axis(life, p5.min(), min(p95.max(), p50.min() * 10**_SHOWN_DECADES))
    life.set_xlabel("Remaining life (years)")
    _mark_levels((use, life), mudline_z_m)
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1.2, handlelength=1.5)
    return as_svg(figure)


def projection(lifetime: Lifetime) -> str:
    figure = new_figure(WIDTH_IN, 2.9)
    damage, failure = figure.subplots(1, 2, sharex=True)
    ahead = _years_worth_showing(lifetime)
    times = [_in_years(year.time) for year in ahead]
    p5, p50, p95 = np.array([[value for _, value in year.damage] for year in ahead]).T
    damage.plot(times, p50, color=BLUE, label="p50")
    damage.fill_between(times, p5, p95, color=BLUE, alpha=0.2, linewidth=0, label="p5 to p95")
    failure.plot(times, [year.failure_probability for year in ahead], color=BLUE, label="By then")
    yearly = [year.annual_failure_probability for year in ahead]
    failure.plot(times, yearly, color=ORANGE, label="In the next year")
    if lifetime.critical and lifetime.coverage:
        allowed = lifetime.critical.allowed_damage
        damage.axhline(allowed, color=RED, linestyle="--", linewidth=1, label="Allowed")
        damage.set_ylim(0, 1.1 * max(p50[-1], allowed, min(p95[-1], 2 * allowed)))
        end = _in_years(lifetime.coverage.design_life_end)
        damage.axvline(end, color=GREY, linestyle=":", label="End of design life")
        failure.axvline(end, color=GREY, linestyle=":")
    damage.set_ylabel("Damage")
    failure.set(ylim=(LEAST_PROBABILITY, 1.5), yscale="log", ylabel="Probability of failure")
    if ahead[-1].failure_probability < LEAST_PROBABILITY:
        remark = "Under 1 in a billion throughout"
        failure.text(0.5, 0.5, remark, ha="center", transform=failure.transAxes)
    for axes in (damage, failure):
        axes.set_xlabel("Year")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return as_svg(figure)


def _years_worth_showing(lifetime: Lifetime) -> list[ProjectedYear]:
    """Past the end of the design life, and on until the median is well above the allowed."""
    critical, coverage = lifetime.critical, lifetime.coverage
    if critical is None or coverage is None:
        return lifetime.projection
    return [
        year
        for year in lifetime.projection
        if year.years_ahead <= _LEAST_PLOTTED_YEARS
        or (year.time - coverage.design_life_end).days < 2 * 365
        or year.damage.p50 < 1.5 * critical.allowed_damage
    ]


def monthly(series: DamageSeries) -> str:
    figure = new_figure(WIDTH_IN, 2.8)
    damage, cover = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
    steps = series.series
    months = np.array([12 * step.start.year + step.start.month - 1 for step in steps])
    damage.bar(months, [step.damage for step in steps], color=BLUE)
    shares = [step.monitored_s / (step.end - step.start).total_seconds() for step in steps]
    cover.bar(months, shares, color=TEAL)
    damage.set(ylabel="Damage", ylim=(0, None))
    damage.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: scientific(value, 2) if value else "0")
    )
    cover.set(
        ylabel="Monitored", ylim=(0, 1), xlim=(min(months[0], months[-1] - 11) - 1, months[-1] + 1)
    )
    cover.yaxis.set_major_formatter(PercentFormatter(1))
    first = int(cover.get_xlim()[0]) + 1
    ticks = range(months[-1], first - 1, -((months[-1] - first) // 8 + 1))
    cover.set_xticks(ticks, [f"{month // 12}-{month % 12 + 1:02}" for month in ticks])
    return as_svg(figure)


def at_section(damage: Damage, histogram: Histogram, is_local: bool) -> str:
    figure = new_figure(WIDTH_IN, 2.6)
    grid = figure.add_gridspec(1, 2, width_ratios=(2, 3))
    around, ranges = figure.add_subplot(grid[0], projection="polar"), figure.add_subplot(grid[1])
    # A weld with a bearing is counted at that point alone, so its section stands in for it.
    half = min(damage.sections, key=lambda each: abs(each.z_m - histogram.z_m)).damage_around
    shares = np.array([*half, *half, half[0]]) / (max(half) or 1)
    angles = np.linspace(0, 2 * np.pi, len(shares))
    around.fill(angles, shares, color=BLUE, alpha=0.2)
    around.plot(angles, shares, color=BLUE)
    marked = np.radians(histogram.azimuth_deg + np.array([0] if is_local else [0, 180]))
    around.plot(marked, np.interp(marked, angles, shares, period=2 * np.pi), "o", color=RED, ms=5)
    around.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 1.05))
    around.set_yticks((0.5, 1), ("", ""))
    around.set_xticks(np.radians(range(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])

    counted = [entry for entry in histogram.bins if entry.range_from_mpa and entry.cycles]
    lower = np.array([entry.range_from_mpa for entry in counted])
    upper = np.array([entry.range_to_mpa or 1.25 * entry.range_from_mpa for entry in counted])
    cycles = [entry.cycles for entry in counted]
    ranges.bar(lower, cycles, upper - lower, align="edge", color=BLUE, edgecolor="white")
    ranges.set(ylim=(0.3, 2 * max([5, *cycles])), yscale="log")
    ranges.set(xlabel="Stress range (MPa), from 1 MPa up", ylabel="Cycles")
    log_axis(ranges, 1, upper.max(initial=5))
    return as_svg(figure)


def by_wind(mix: LongTermMix) -> str:
    figure = new_figure(WIDTH_IN, 2.7)
    panels = figure.subplots(1, 2, sharex=True)
    known = [entry.wind_from_m_s for entry in mix.bins if entry.wind_from_m_s is not None]
    unknown_at = max(known, default=20) + 6
    for axes, name in zip(panels, ("probability", "annual_damage"), strict=True):
        total = sum(getattr(entry, name) for entry in mix.bins) or 1
        stacked: dict[float, float] = {}
        for entry in mix.bins:
            left = unknown_at if entry.wind_from_m_s is None else entry.wind_from_m_s
            share, colour = getattr(entry, name) / total, _STATE_COLOURS[entry.state]
            width = (entry.wind_to_m_s or left + 2) - left
            hatch = None if entry.records else "////"
            (bar,) = axes.bar(left, share, width, stacked.get(left, 0), align="edge", color=colour)
            bar.set(hatch=hatch, edgecolor="white", linewidth=0.5)
            stacked[left] = stacked.get(left, 0) + share
        ticks = {float(speed): str(speed) for speed in range(0, int(unknown_at) - 3, 5)}
        ticks |= {unknown_at + 1: "unknown"} if len(known) < len(mix.bins) else {}
        axes.set_xticks(list(ticks), ticks.values())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))
        axes.set(xlabel="Wind speed (m/s)", ylim=(0, 1.05 * (max(stacked.values()) or 1)))
    panels[0].set_ylabel("Share of the time")
    panels[1].set_ylabel("Share of the damage")
    states = dict.fromkeys(entry.state for entry in mix.bins)
    handles = [Patch(color=_STATE_COLOURS[state], label=state or "unknown") for state in states]
    figure.legend(handles=handles, loc="outside upper center", ncols=7, columnspacing=1)
    return as_svg(figure)


def by_state(breakdown: Breakdown, mudline_z_m: float | None) -> str:
    figure = new_figure(WIDTH_IN, 2.9)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, direction, label in zip(panels, ("fa", "ss"), ("Fore-aft", "Side-side"), strict=True):
        for group in breakdown.groups:
            # A section with no bending, such as the toe, has no shares to show.
            nodes = [
                s
                for s in group.sections
                if s.name is None and max(s.des_fa_mpa, s.des_ss_mpa) > 1e-6
            ]
            axes.plot(
                [getattr(node, f"relative_damage_{direction}") for node in nodes],
                [node.z_m for node in nodes],
                color=_STATE_COLOURS[group.state],
                label=(group.state or "unknown") if direction == "fa" else None,
            )
        axes.set(xlabel=f"{label} share of the damage", xlim=(-0.02, 1.02))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    panels[0].set_ylabel("z (m)")
    _mark_levels(tuple(panels), mudline_z_m)
    figure.legend(loc="outside upper center", ncols=7, columnspacing=1)
    return as_svg(figure)


def _mark_levels(panels: tuple[Axes, ...], mudline_z_m: float | None) -> None:
    levels = {} if mudline_z_m is None else {"Sea level": 0, "Mudline": mudline_z_m}
    for (label, z_m), colour in zip(levels.items(), (BLUE, BROWN), strict=False):
        for axes in panels:
            axes.axhline(z_m, color=colour, linewidth=0.7, alpha=0.6, zorder=0)
        beside = panels[-1].get_yaxis_transform()
        panels[-1].text(1.01, z_m, label, color=colour, size=8, va="center", transform=beside)


def _in_years(moment: datetime) -> float:
    return moment.year + moment.timetuple().tm_yday / 366
