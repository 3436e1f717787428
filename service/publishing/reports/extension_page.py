"""What leads a turbine's report: its life against the design, and the detail that limits it."""

from mudline.models.lifetime import SectionLife
from mudline.models.lifetime.results import Coverage, LifeExtension
from mudline.service.assessment.foundation.measured import Foundation
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import TurbineReport, alarm_sentence
from mudline.service.publishing.reports.document import Block, Facts, Summary, Tiles, Warnings


def extension_blocks(
    report: TurbineReport, extension: LifeExtension, coverage: Coverage
) -> list[Block]:
    critical = extension.limiting
    life = critical.remaining_life_years
    bearings = say.bearings(critical.azimuth_deg, report.is_critical_local)
    tiles = (
        say.extension_tile("Life extension (p50)", extension.extension_years),
        ("Remaining life (p50)", f"{say.years(life.p50)} years", say.interval(life)),
        say.consumption_tile(critical, report.lifetime.projection[0].damage),
        (
            "Limiting detail",
            f"z = {say.height(critical.z_m)} m",
            f"{_kind(report, critical)}, {bearings} from north",
        ),
    )
    alarms = [alarm_sentence(alarm) for alarm in report.alarms]
    return [
        Summary(_conclusion(report, extension)),
        Tiles(tiles),
        *([Warnings(alarms, kind="alarms")] if alarms else []),
        Facts([*_of_the_design(extension, coverage), *_of_the_damage(report, critical, coverage)]),
    ]


def _kind(report: TurbineReport, critical: SectionLife) -> str:
    if critical.name:
        return f"Weld {critical.name}"
    return "Mudline" if critical.z_m == report.mudline_z_m else "Section"


def _conclusion(report: TurbineReport, extension: LifeExtension) -> str:
    critical, years = extension.limiting, extension.extension_years.p50
    where = say.detail(critical)
    if critical.allowed_damage_used >= 1:
        verdict = f"The allowed damage is used up at {where}, so fatigue allows no extension."
    elif years < 0:
        verdict = (
            f"The fatigue life is forecast to end {say.years(-years)} years before the design "
            f"life does, limited by {where}."
        )
    else:
        verdict = (
            f"Fatigue allows an extension of {say.years(years)} years beyond the design life, "
            f"limited by {where}."
        )
    if critical.actual_over_design is not None:
        verdict += (
            f" It has taken {say.percent(critical.actual_over_design)} of the damage that the "
            "design expected by now."
        )
    if report.lifetime.source == "inferred":
        verdict += " The loads are inferred from other turbines, not measured on this one."
    return verdict


def _of_the_design(extension: LifeExtension, coverage: Coverage) -> list[tuple[str, str]]:
    critical, furthest = extension.limiting, extension.furthest_over_design
    at_end = (critical.damage + critical.forecast_damage) / critical.allowed_damage
    outlook = f"{say.percent(at_end)} of the allowed damage is used by then"
    facts = [
        (
            "State as of",
            f"{say.minute(coverage.as_of)} UTC, at an age of {extension.age_years:.1f} years",
        ),
        (
            "End of the design life",
            f"{say.day(extension.design_life_end)} ({extension.design_life_years:g} years); "
            + (outlook if extension.design_life_end > coverage.as_of else "it has passed"),
        ),
    ]
    if furthest is None:
        facts.append(("Design damage", "not stated for any weld or section"))
    elif furthest != critical:
        share = say.percent(furthest.actual_over_design or 0)
        facts.append(("Highest actual over design", f"{share}, at {say.detail(furthest)}"))
    return facts


def _of_the_damage(
    report: TurbineReport, critical: SectionLife, coverage: Coverage
) -> list[tuple[str, str]]:
    damage, counted = report.damage, report.lifetime.source.capitalize()
    parts = {
        f"{counted} damage": (critical.measured_damage, coverage.monitored_s),
        "Inferred from SCADA" if critical.inferred_damage else "Filled from SCADA": (
            critical.filled_scada_damage,
            coverage.filled_scada_s,
        ),
        "Filled from the long-term mix": (
            critical.filled_long_term_damage,
            coverage.filled_long_term_s,
        ),
    }
    what = "records" if damage.source == "measured" else "SCADA intervals"
    return [
        (
            "Damage so far",
            f"{say.number(critical.damage)} of the allowed {critical.allowed_damage:.3g} (design "
            f"fatigue factor {critical.design_fatigue_factor:g}); it grows by "
            f"{say.number(critical.annual_damage)} a year",
        ),
        *(
            (label, f"{say.number(part)} in {say.duration(seconds)}")
            for label, (part, seconds) in parts.items()
            if seconds
        ),
        (
            "Probability of failure here",
            f"{say.probability(critical.failure_probability)} so far, "
            f"{say.probability(critical.failure_probability_at_design_life)} by the end of the "
            "design life",
        ),
        (
            "Uncertainty of the stress",
            f"{say.percent(critical.stress_log_std)} (one standard deviation), in all {what} alike"
            if critical.stress_log_std
            else "not estimated",
        ),
        (
            "Data coverage",
            f"{say.percent(coverage.monitored_share)} since {say.day(coverage.start)}. Counted "
            f"{what}: {coverage.records:,}, from {say.day(coverage.first_record_start)} to "
            f"{say.day(coverage.last_record_end)}; {damage.rejected:,} rejected, "
            f"{damage.failed:,} failed",
        ),
        ("Soil stiffness", _soil(report.foundation) if report.definition.sensors else "as drawn"),
    ]


def _soil(foundation: Foundation) -> str:
    if foundation.soil_factor is None:
        return f"not measured: {foundation.reason}"
    change = "; the foundation has changed" if foundation.lasting_change else ""
    return f"measured at {foundation.soil_factor:.2f} times the model's{change}"
