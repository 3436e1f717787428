"""The farm from above, coloured by the life that each turbine has used."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D

from mudline.service.formats.figures import new_figure
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import FleetReport
from mudline.service.publishing.reports.document import Block, Heading, Paragraph, Plot
from mudline.service.publishing.reports.turbine_figures import WIDTH_IN, as_svg

# As on the dashboard.
_SHADES = LinearSegmentedColormap.from_list(
    "used", ("#fdeec2", "#fbc96f", "#f2993a", "#d3631a", "#96380c")
).with_extremes(over="#c4001d", bad="#8795a1")
_MARKERS = {"measured": "s", "inferred": "o"}
# With more turbines than this, names would cover each other.
_MOST_NAMED = 60


def map_blocks(report: FleetReport) -> list[Block]:
    advice, blocks = report.next_to_instrument, list[Block]()
    if report.map:
        caption = "The share of its allowed damage that each turbine has used. North is up."
        if unplaced := len(report.turbines) - len(report.map):
            caption += f" Turbines with no position on this map: {unplaced}."
        if any(each.allowed_damage_used is None for each in report.turbines):
            caption += " Grey ones have no forecast."
        blocks.append(Plot(caption, _map(report)))
    if advice:
        blocks.append(Paragraph(advice.reason, lead=f"Instrument {advice.turbine} next."))
    return [Heading("The farm"), *blocks] if blocks else []


def _map(report: FleetReport) -> str:
    verdicts = {each.turbine: each for each in report.turbines}
    places_km = {each.turbine: (each.east_m / 1e3, each.north_m / 1e3) for each in report.map}
    shares = {name: verdicts[name].allowed_damage_used for name in places_km}
    used = {name: 100 * share for name, share in shares.items() if share is not None}
    lowest, highest = min([*used.values(), 99]), min(max(used.values(), default=100), 100)
    colours = ScalarMappable(Normalize(lowest, max(highest, 1.01 * lowest)), _SHADES)
    advised = report.next_to_instrument and report.next_to_instrument.turbine
    size = min(11, 80 / len(places_km) ** 0.5)

    figure = new_figure(WIDTH_IN, 3.6)
    axes = figure.subplots()
    for name, place_km in places_km.items():
        shade = colours.to_rgba(np.array([used.get(name, np.nan)]))[0]
        axes.plot(
            *place_km, _MARKERS[verdicts[name].source], ms=size, mfc=shade, mec="black", mew=0.5
        )
        if name == advised:
            axes.plot(*place_km, "o", ms=1.7 * size, mfc="none", mec="black")
        if len(places_km) <= _MOST_NAMED or name == advised:
            axes.annotate(
                say.label(name),
                place_km,
                (0, -size),
                textcoords="offset points",
                ha="center",
                va="top",
                size=7,
            )
    axes.margins(0.16)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="East (km)", ylabel="North (km)")
    if used:
        beyond = "max" if max(used.values()) > 100 else "neither"
        figure.colorbar(colours, ax=axes, label="Allowed damage used (%)", extend=beyond)
    keys = [(source.capitalize(), marker, 7) for source, marker in _MARKERS.items()]
    handles = [
        Line2D([], [], ls="", marker=marker, ms=ms, mfc="none", mec="black", label=label)
        for label, marker, ms in (*keys, *([("Ringed: instrument next", "o", 12)] * bool(advised)))
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=3)
    return as_svg(figure)
