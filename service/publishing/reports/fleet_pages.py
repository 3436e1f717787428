"""The pages of the fleet's report."""

from collections import defaultdict

from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import FleetReport, TurbineVerdict
from mudline.service.publishing.reports.document import (
    Block,
    Document,
    Heading,
    Paragraph,
    Plot,
    Table,
    Tiles,
    warning_blocks,
)
from mudline.service.publishing.reports.fleet_figure import PLOTTED_TURBINES, ranking
from mudline.service.publishing.reports.method_page import method_blocks


def fleet_document(report: FleetReport) -> Document:
    verdicts = report.turbines
    blocks: list[Block] = [Paragraph("No turbine is defined yet.")]
    if verdicts:
        blocks = [
            *_verdict(verdicts),
            Heading("Ranking", on_new_page=True),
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


def _verdict(verdicts: list[TurbineVerdict]) -> list[Block]:
    first = verdicts[0]
    tallies = {
        "with no forecast": sum(verdict.critical is None for verdict in verdicts),
        "with warnings, listed after the ranking": sum(bool(v.warnings) for v in verdicts),
        "with simulated data": sum(verdict.simulated for verdict in verdicts),
    }
    warnings = [
        *(f"{first.turbine}: {warning}" for warning in first.warnings),
        *(
            f"Turbines {what}: {count} of {len(verdicts)}."
            for what, count in tallies.items()
            if count
        ),
    ]
    warned = warning_blocks(warnings)
    if first.critical is None:
        return warned
    critical = first.critical
    shares = [verdict.coverage.monitored_share if verdict.coverage else 0 for verdict in verdicts]
    tiles = (
        (
            "Critical location",
            f"z = {say.height(critical.z_m)} m",
            f"Turbine {first.turbine}, {say.bearings(critical.azimuth_deg)}",
        ),
        *say.outcome_tiles(critical),
        (
            "Data coverage",
            say.percent(shares[0]),
            f"In the fleet {say.percent(min(shares))} to {say.percent(max(shares))}",
        ),
    )
    lives = {verdict.turbine: verdict.critical for verdict in verdicts if verdict.critical}
    which = f"the {PLOTTED_TURBINES} shortest lives" if len(lives) > PLOTTED_TURBINES else "turbine"
    caption = (
        f"Remaining life (p50, with p5 to p95) and use of the allowed damage, by {which}, "
        "at the critical location."
    )
    return [Tiles(tiles), *warned, Plot(caption, ranking(lives))]


def _ranking(verdicts: list[TurbineVerdict]) -> Table:
    def row(verdict: TurbineVerdict) -> list[str]:
        critical, coverage = verdict.critical, verdict.coverage
        name = verdict.turbine + (" (simulated)" if verdict.simulated else "")
        if not (critical and coverage):
            return [name, *[say.NONE] * 9]
        return [
            name,
            say.place(critical.z_m, critical.name),
            f"{critical.damage:.2e}",
            say.percent(critical.allowed_damage_used),
            f"{critical.annual_damage:.2e}",
            *(say.years(value) for _, value in critical.remaining_life_years),
            say.percent(coverage.monitored_share),
            say.day(coverage.last_record_end),
        ]

    return Table(
        "Each turbine's critical location. Damage is measured plus filled; lives are in years.",
        (
            "Turbine",
            "z (m)",
            "Damage",
            "Used",
            "Per year",
            "p5",
            "p50",
            "p95",
            "Coverage",
            "Last data",
        ),
        "llrrrrrrrr",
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
