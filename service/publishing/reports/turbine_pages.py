"""The pages of a turbine's report."""

from mudline.models.lifetime import SectionLife
from mudline.models.lifetime.results import Coverage, LongTermMix
from mudline.service.assessment.foundation.measured import Foundation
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
    Tiles,
    warning_blocks,
)
from mudline.service.publishing.reports.method_page import method_blocks


def turbine_document(report: TurbineReport) -> Document:
    critical, coverage, mix = report.critical, report.coverage, report.lifetime.mix
    blocks = warnings = warning_blocks(report.warnings)
    if critical and coverage and mix:
        blocks = [
            *_verdict(report, critical, coverage),
            *warnings,
            *_results(report),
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


def _verdict(report: TurbineReport, critical: SectionLife, coverage: Coverage) -> list[Block]:
    damage = report.damage
    weld = f"Weld {critical.name}, " if critical.name else ""
    mudline = "Mudline, " if critical.z_m == report.mudline_z_m else ""
    at_end = critical.damage + critical.forecast_damage
    tiles = (
        (
            "Critical location",
            f"z = {say.height(critical.z_m)} m",
            f"{weld or mudline}{say.bearings(critical.azimuth_deg)} from north",
        ),
        *say.outcome_tiles(critical),
        (
            "Data coverage",
            say.percent(coverage.monitored_share),
            f"since {say.day(coverage.start)}",
        ),
    )
    parts = {
        "Measured damage": (critical.measured_damage, coverage.monitored_s),
        "Filled from SCADA": (critical.filled_scada_damage, coverage.filled_scada_s),
        "Filled from the long-term mix": (
            critical.filled_long_term_damage,
            coverage.filled_long_term_s,
        ),
    }
    facts = (
        ("State as of", f"{say.minute(coverage.as_of)} UTC"),
        *(
            (label, f"{say.number(part)} in {say.duration(seconds)}" if seconds else "none")
            for label, (part, seconds) in parts.items()
        ),
        ("Forecast damage per year", say.number(critical.annual_damage)),
        (
            "End of the design life",
            f"{say.day(coverage.design_life_end)} ({report.definition.design_life_years:g} years); "
            + (
                f"damage by then {say.number(at_end)}, "
                f"{say.percent(at_end / critical.allowed_damage)} of the allowed"
                if coverage.design_life_end > coverage.as_of
                else "it has passed"
            ),
        ),
        ("Design fatigue factor", f"{critical.design_fatigue_factor:g}"),
        (
            "Probability of failure here",
            f"{say.probability(critical.failure_probability)} so far, "
            f"{say.probability(critical.failure_probability_at_design_life)} by the end of the "
            "design life",
        ),
        (
            "Records",
            f"{coverage.records:,} counted, from {say.day(coverage.first_record_start)} to "
            f"{say.day(coverage.last_record_end)}; {damage.rejected:,} rejected, "
            f"{damage.failed:,} failed",
        ),
        ("Soil stiffness", _soil(report.foundation)),
    )
    return [Tiles(tiles), Facts(facts)]


def _soil(foundation: Foundation) -> str:
    if foundation.soil_factor is None:
        return f"not measured: {foundation.reason}"
    change = "; the foundation has changed" if foundation.lasting_change else ""
    return f"measured at {foundation.soil_factor:.2f} times the model's{change}"


def _results(report: TurbineReport) -> list[Block]:
    point = report.monthly.point
    weld = f" (weld {point.name})" if point.name else ""
    return [
        Heading("Damage and life over height", on_new_page=True),
        Plot(
            "Use of the allowed damage, and remaining life with its p5 to p95 interval, at each "
            "section's worst point. Heights are above mean sea level.",
            plots.over_height(report.lifetime, report.mudline_z_m),
        ),
        tables.sections(report),
        Heading("The critical location"),
        Plot(
            "Damage and probability of failure at the critical location, from now on.",
            plots.projection(report.lifetime),
        ),
        Plot(
            f"Measured damage per month at z = {say.height(point.z_m)} m{weld}, "
            f"{say.bearings(point.azimuth_deg)}, and the share of each month that was monitored.",
            plots.monthly(report.monthly),
        ),
        Plot(
            "Measured damage around the critical section, with rings at half and all of its "
            "largest value, and the stress ranges at the critical point as they enter the S-N "
            "curve.",
            plots.at_section(report.damage, report.histogram),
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
        Heading("Where the damage comes from", on_new_page=True),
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
        tables.worst_records(report),
    ]


def _definitions(report: TurbineReport) -> list[Block]:
    turbine = report.definition
    facts = [
        ("Commissioned", say.day(turbine.commissioned) if turbine.commissioned else "not given"),
        ("Estimator", turbine.chosen_estimator),
        ("Points around each section", str(turbine.fatigue.points)),
    ]
    if say.one_line(turbine.description) != " ".join(turbine.description.split()):
        facts.append(("Description in full", turbine.description))
    return [
        Heading("Definitions", on_new_page=report.critical is not None),
        Facts(facts),
        tables.periods(report),
        tables.details(report),
        tables.sensors(report),
    ]
