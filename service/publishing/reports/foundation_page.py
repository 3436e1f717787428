"""The foundation's trend in a turbine's report."""

from datetime import datetime, timedelta

import numpy as np

from mudline.service.assessment.foundation.measured import Foundation
from mudline.service.formats.figures import BLUE, GREY, RED, new_figure
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.document import Block, Heading, Paragraph, Plot
from mudline.service.publishing.reports.turbine_figures import WIDTH_IN, as_svg

_NAMES = {"soil_stiffness": "soil stiffness", "first_frequency": "first frequency"}
_LEAST_SPAN_DAYS = 6.0


def foundation_blocks(foundation: Foundation) -> list[Block]:
    if not any(step.soil_factor or step.first_frequency_hz for step in foundation.history):
        return []
    changes = [
        f"The {_NAMES[change.quantity]} has changed lastingly since {say.day(change.since)}, to "
        f"{say.percent(change.ratio)} of its earlier level."
        for change in foundation.changes
        if change.lasting and change.since
    ]
    steady = "No lasting change has been found."
    if not foundation.changes:
        steady = "There are too few days of readings to tell a lasting change."
    caption = (
        f"The median of each {foundation.interval}. Scour lowers both. The trend says more than "
        "the level, which also holds the model's other errors."
    )
    return [
        Heading("The foundation"),
        Paragraph(" ".join([*(changes or [steady]), *foundation.warnings])),
        Plot(caption, _trend(foundation)),
    ]


def _trend(foundation: Foundation) -> str:
    steps = foundation.history

    def days_in(moment: datetime) -> float:
        return (moment - steps[0].start) / timedelta(days=1)

    # The margins keep the axes wide enough that mere scatter does not look like a trend.
    quantities = (
        ("soil_stiffness", "soil_factor", "Soil stiffness / model's", 1.0, 0.1),
        (
            "first_frequency",
            "first_frequency_hz",
            "First frequency (Hz)",
            foundation.model_first_frequency_hz,
            0.02,
        ),
    )
    figure = new_figure(WIDTH_IN, 2.3)
    panels = figure.subplots(1, 2, sharex=True)
    for axes, (quantity, field, label, modelled, margin) in zip(panels, quantities, strict=True):
        read = {days_in(step.start): value for step in steps if (value := getattr(step, field))}
        axes.plot(list(read), list(read.values()), "o", color=BLUE, ms=2.5, label="Measured")
        axes.axhline(modelled, color=GREY, linestyle="--", linewidth=1, label="Model")
        levels = [modelled, *read.values()]
        axes.set(
            ylabel=label, ylim=(min(levels) - margin * modelled, max(levels) + margin * modelled)
        )
        if not read:
            axes.text(0.5, 0.75, "Not measured", ha="center", transform=axes.transAxes)
        for change in foundation.changes:
            if change.quantity == quantity and change.lasting and change.since:
                axes.axvline(days_in(change.since), color=RED, linewidth=1)
    span_days = max(days_in(steps[-1].start), _LEAST_SPAN_DAYS)
    ticks = np.linspace(0, span_days, 3).round().tolist()
    panels[0].set_xticks(ticks, [say.day(steps[0].start + timedelta(days=each)) for each in ticks])
    panels[0].set_xlim(-0.1 * span_days, 1.1 * span_days)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return as_svg(figure)
