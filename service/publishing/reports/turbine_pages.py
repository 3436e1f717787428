"""The pages of a turbine's report."""

from mudline.models.lifetime.results import LongTermMix
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports import turbine_figures as plots
from mudline.service.publishing.reports import turbine_tables as tables
from mudline.service.publishing.reports.calibration_page import calibration_blocks
from mudline.service.publishing.reports.content import TurbineReport
from mudline.service.publishing.reports.document import (
    Block,
    Bullets,
    Document,
    Facts,
    Heading,
    Paragraph,
    Plot,
    warning_blocks,
)
from mudline.service.publishing.reports.extension_page import extension_blocks
from mudline.service.publishing.reports.foundation_page import foundation_blocks
from mudline.service.publishing.reports.inference_page import inference_blocks
from mudline.service.publishing.reports.method_page import method_blocks


def turbine_document(report: TurbineReport) -> Document:
    extension, coverage, mix = report.extension, report.coverage, report.lifetime.mix
    blocks = warning_blocks(report.warnings)
    if extension and coverage and mix:
        blocks = [
            *extension_blocks(report, extension, coverage),
            *warning_blocks(report.warnings[len(report.alarms) :]),
            *inference_blocks(report.damage),
            *_results(report),
            *(foundation_blocks(report.foundation) if report.definition.sensors else []),
            *_causes(report, mix),
            *method_blocks(report.lifetime.assumptions),
        ]
    return Document(
        title=f"Fatigue life of turbine {report.turbine}",
        subtitle=say.one_line(report.description),
        stamp=say.stamp(report),
        simulated=report.simulated,
        blocks=[*blocks, *calibration_blocks(report), *_definitions(report)],
    )


def _results(report: TurbineReport) -> list[Block]:
    point, counted = report.monthly.point, report.lifetime.source.capitalize()
    weld = f" (weld {point.name})" if point.name else ""
    bearings = say.bearings(point.azimuth_deg, report.is_critical_local)
    welds: list[Block] = [*tables.welds(report)]
    return [
        *([Heading("Welds against the design")] if welds else []),
        *welds,
        Heading("Damage and life over height"),
        Plot(
            "Use of the allowed damage, and remaining life with its p5 to p95 interval, at each "
            "section's worst point. Heights are above mean sea level.",
            plots.over_height(report.lifetime, report.mudline_z_m),
        ),
        tables.sections(report),
        Heading("The limiting detail"),
        Plot(
            "Damage and probability of failure at the limiting detail, from now on.",
            plots.projection(report.lifetime),
        ),
        *tables.changes(report),
        Plot(
            f"{counted} damage per month at z = {say.height(point.z_m)} m{weld}, "
            f"{bearings}, and the share of each month that was monitored.",
            plots.monthly(report.monthly),
        ),
        Plot(
            f"{counted} damage around the section, with rings at half and all of its largest "
            "value, and the limiting point's stress ranges as they enter the S-N curve. Red "
            f"marks that point, {bearings}. Filled and forecast damage count "
            "towards it too, so it need not be the most damaged one here.",
            plots.at_section(report.damage, report.histogram, report.is_critical_local),
        ),
    ]


def _causes(report: TurbineReport, mix: LongTermMix) -> list[Block]:
    wind = "as observed in the records and SCADA"
    if mix.weibull:
        origin = "fitted to the hindcast" if mix.wind_source == "hindcast" else "given for the site"
        wind = (
            f"Weibull distributed with scale {mix.weibull.scale_m_s:.2f} m/s and shape "
            f"{mix.weibull.shape:.2f} at hub height, as {origin}"
        )
    states = "given for the site" if mix.state_source == "site" else "observed at each wind speed"
    return [
        Heading("Where the damage comes from"),
        Paragraph(
            f"The long-term wind is {wind}. The shares of the operating states are those {states}. "
            f"Cycles that span records belong to no bin, and make up "
            f"{say.percent(mix.spanning_damage_share)} of the critical annual damage. Bins with no "
            f"record hold {say.percent(mix.unmeasured_probability)} of the time and "
            f"{say.percent(mix.unmeasured_damage_share)} of that damage."
            + (" Their rates come from:" if mix.filled_bins else "")
        ),
        Bullets(
            [f"{say.percent(way.probability)} of the time: {way.rule}" for way in mix.filled_bins]
        ),
        Plot(
            "Long-term shares of the time and of the binned annual damage at the critical "
            "location. Hatched bins have no record.",
            plots.by_wind(mix),
        ),
        Plot(
            "Relative long-term damage by operating state, from the damage equivalent loads with "
            f"m = {report.by_state.wohler_exponent:g}.",
            plots.by_state(report.by_state, report.mudline_z_m),
        ),
        tables.states(report),
        *([tables.worst_records(report)] if report.worst_records.records else []),
    ]


def _definitions(report: TurbineReport) -> list[Block]:
    turbine = report.definition
    facts = [
        ("Commissioned", say.day(turbine.commissioned) if turbine.commissioned else "not given"),
        ("Estimator", turbine.chosen_estimator if turbine.sensors else "none; it has no sensors"),
        ("Points around each section", str(turbine.fatigue.points)),
    ]
    if say.one_line(turbine.description) != " ".join(turbine.description.split()):
        facts.append(("Description in full", turbine.description))
    return [
        Heading("Definitions"),
        Facts(facts),
        tables.periods(report),
        tables.details(report),
        *([tables.sensors(report)] if turbine.sensors else []),
    ]
