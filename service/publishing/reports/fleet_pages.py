"""The pages of the fleet's report."""

from collections import defaultdict

from mudline.service.assessment.alarms.kinds import KIND_NAMES
from mudline.service.assessment.farm_extension import FarmExtension, TurbineExtension
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import FleetReport, TurbineVerdict, alarm_sentence
from mudline.service.publishing.reports.document import (
    Block,
    Document,
    Heading,
    Paragraph,
    Plot,
    Summary,
    Table,
    Tiles,
    Warnings,
    warning_blocks,
)
from mudline.service.publishing.reports.fleet_figure import PLOTTED_TURBINES, ranking
from mudline.service.publishing.reports.fleet_map import map_blocks
from mudline.service.publishing.reports.method_page import method_blocks

_LISTED_ALARMS = 6


def fleet_document(report: FleetReport) -> Document:
    verdicts = report.turbines
    blocks: list[Block] = [Paragraph("No turbine is defined yet.")]
    if verdicts:
        blocks = [
            *_verdict(verdicts, report.extension),
            *map_blocks(report),
            Heading("Ranking"),
            _ranking(verdicts),
            *_all_warnings(verdicts),
            *method_blocks(report.assumptions),
            Heading("Definitions"),
            _periods(verdicts),
        ]
    return Document(
        title="Fatigue life of the fleet",
        subtitle=f"Turbines: {len(verdicts):,}, ranked by remaining life",
        stamp=say.stamp(report),
        simulated=bool(verdicts) and all(verdict.simulated for verdict in verdicts),
        blocks=blocks,
    )


def _verdict(verdicts: list[TurbineVerdict], farm: FarmExtension) -> list[Block]:
    tallies = {
        "with no forecast": len(farm.without_forecast),
        "whose life rests on default fatigue settings": sum(bool(v.defaults) for v in verdicts),
        "with warnings, listed after the ranking": sum(bool(v.warnings) for v in verdicts),
        # If all are simulated, the title says so.
        "with simulated data": sum(verdict.simulated for verdict in verdicts) % len(verdicts),
    }
    warned = warning_blocks(
        [
            f"Turbines {what}: {count} of {len(verdicts)}."
            for what, count in tallies.items()
            if count
        ]
    )
    to_date = next((v.damage_to_date for v in verdicts if v.turbine == farm.limiting_turbine), None)
    if farm.extension_years is None or farm.median_extension_years is None or to_date is None:
        return [*_alarms(verdicts), *warned]
    first, assessed = farm.turbines[0], len(farm.turbines)
    tiles = (
        say.extension_tile("Whole farm (p50)", farm.extension_years),
        (
            "Median turbine (p50)",
            f"{say.signed_years(farm.median_extension_years)} years",
            f"{len(farm.short_of_design_life)} of {assessed} fall short of the design life",
        ),
        say.consumption_tile(first.limiting, to_date),
        (
            "Limiting detail",
            f"z = {say.height(first.limiting.z_m)} m",
            f"Turbine {first.turbine}, "
            + (
                f"weld {name}"
                if (name := first.limiting.name)
                else say.bearings(first.limiting.azimuth_deg)
            ),
        ),
    )
    which = (
        f"the {PLOTTED_TURBINES} turbines with the least"
        if assessed > PLOTTED_TURBINES
        else "each turbine"
    )
    caption = (
        "Years of extension (p50, with p5 to p95) and use of the allowed damage at the limiting "
        f"detail, for {which}."
    )
    return [
        Summary(_conclusion(first) + _inference(farm)),
        Tiles(tiles),
        *_alarms(verdicts),
        *warned,
        Plot(caption, ranking(farm.turbines)),
    ]


def _conclusion(first: TurbineExtension) -> str:
    years, where = first.extension_years.p50, f"{say.detail(first.limiting)} of {first.turbine}"
    if first.limiting.allowed_damage_used >= 1:
        return f"The allowed damage is used up at {where}, so not every turbine can be extended."
    if years < 0:
        return (
            f"Not every turbine reaches its design life: {where} is forecast to reach its allowed "
            f"damage {say.years(-years)} years before it ends."
        )
    return (
        f"Fatigue allows every turbine with a forecast an extension of {say.years(years)} years or "
        f"more beyond its design life, at the median. The limit is {where}."
    )


def _inference(farm: FarmExtension) -> str:
    inferred = [each for each in farm.turbines if each.source == "inferred"]
    if not inferred:
        return ""
    among = ", that one included," if inferred[0] is farm.turbines[0] else ""
    return (
        f" For {len(inferred)} of {len(farm.turbines)} turbines{among} the loads are inferred from "
        "other turbines, not measured."
    )


def _alarms(verdicts: list[TurbineVerdict]) -> list[Block]:
    alarms = [alarm for verdict in verdicts for alarm in verdict.alarms]
    alarms.sort(key=lambda alarm: KIND_NAMES.index(alarm.kind))
    listed = [f"{alarm.turbine}: {alarm_sentence(alarm)}" for alarm in alarms[:_LISTED_ALARMS]]
    if more := len(alarms) - len(listed):
        listed.append(f"And {more} more, listed with the warnings after the ranking.")
    return [Warnings(listed, kind="alarms")] if listed else []


def _ranking(verdicts: list[TurbineVerdict]) -> Table:
    is_mixed = not all(verdict.simulated for verdict in verdicts)

    def row(verdict: TurbineVerdict) -> list[str]:
        extension, to_date = verdict.extension, verdict.damage_to_date
        name = verdict.turbine + (" (simulated)" if verdict.simulated and is_mixed else "")
        if not (extension and to_date):
            return [name, *[say.NONE] * 9]
        critical = extension.limiting
        of_design = critical.actual_over_design
        return [
            name,
            verdict.source,
            say.place(critical.z_m, critical.name),
            say.percent(critical.allowed_damage_used),
            say.share_interval(to_date, critical.allowed_damage),
            say.NONE if of_design is None else say.percent(of_design),
            say.years(critical.remaining_life_years.p50),
            *(say.years(value) for _, value in extension.extension_years),
        ]

    return Table(
        "Each turbine's limiting detail. Used is the share of the allowed damage, with its 90 % "
        "interval, and Ratio the actual over the design damage to date. Life is the median of the "
        "years that remain; p5 to p95 are years of extension.",
        ("Turbine", "Loads", "z (m)", "Used", "Interval", "Ratio", "Life", "p5", "p50", "p95"),
        "lllrrrrrrr",
        [row(verdict) for verdict in verdicts],
    )


def _all_warnings(verdicts: list[TurbineVerdict]) -> list[Block]:
    turbines = defaultdict(list)
    for verdict in verdicts:
        for warning in verdict.warnings:
            turbines[warning].append(verdict.turbine)
    rows = [[", ".join(sorted(names)), warning] for warning, names in turbines.items()]
    rows.sort(key=lambda row: (-row[0].count(","), row[0]))
    return [Table("All warnings.", ("Turbines", "Warning"), "ll", rows)] if rows else []


def _periods(verdicts: list[TurbineVerdict]) -> Table:
    return Table(
        say.PERIOD_CAPTION,
        ("Turbine", *say.PERIOD_HEADER),
        "lllllll",
        [
            [verdict.turbine, *say.period_row(period)]
            for verdict in sorted(verdicts, key=lambda verdict: verdict.turbine)
            for period in verdict.periods
        ],
    )
