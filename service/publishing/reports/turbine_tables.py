"""The tables of a turbine's report."""

from itertools import groupby

from mudline.models.fatigue import SnCurve
from mudline.service.intake.welds import FatigueDetail
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import TurbineReport
from mudline.service.publishing.reports.document import Table

_LISTED_RECORDS = 10
_LISTED_DAYS_AFTER_DESIGN = 10 * 365


def sections(report: TurbineReport) -> Table:
    locations = report.lifetime.sections[::-1]
    counted = report.lifetime.source
    return Table(
        "Damage and remaining life at each section's worst point. "
        f"Used is {counted} plus filled damage over the allowed damage. Lives are in years.",
        (
            "z (m)",
            "Azimuth",
            counted.capitalize(),
            "Filled",
            "Allowed",
            "Used",
            "Per year",
            "p5",
            "p50",
            "p95",
        ),
        "lrrrrrrrrr",
        [
            [
                say.height(location.z_m),
                f"{location.azimuth_deg:.4g}°",
                say.number(location.measured_damage),
                say.number(location.filled_scada_damage + location.filled_long_term_damage),
                f"{location.allowed_damage:.3g}",
                say.percent(location.allowed_damage_used),
                say.number(location.annual_damage),
                *(say.years(value) for _, value in location.remaining_life_years),
            ]
            for location in locations
        ],
        marked_row=locations.index(report.critical) if report.critical in locations else None,
    )


def welds(report: TurbineReport) -> list[Table]:
    """With the sections that state their design damage, the least extension first."""
    lives = [*report.lifetime.sections, *report.lifetime.welds]
    listed = [
        (life.extension_years, life, detail)
        for life, detail in zip(lives, report.details, strict=True)
        if life.extension_years and (life.name or life.design_damage)
    ]
    listed.sort(key=lambda row: row[0].p50)
    rows = [
        [
            life.name or "Section",
            say.height(life.z_m),
            f"{life.azimuth_deg:.4g}°" + ("*" if detail.bearing_deg is None else ""),
            detail.surface,
            f"{detail.stress_concentration_factor:.2f}",
            say.number(life.damage),
            say.number(life.design_damage_to_date) if life.design_damage_to_date else say.NONE,
            say.NONE if life.actual_over_design is None else say.percent(life.actual_over_design),
            say.percent(life.allowed_damage_used),
            say.years(extension.p5),
            say.years(extension.p50),
        ]
        for extension, life, detail in listed
    ]
    table = Table(
        "The welds against their design, the least extension first. Design is the design damage "
        "to date, and Used the share of the allowed damage; p5 and p50 are years of extension. A "
        "star marks the worst bearing of a weld that goes all round.",
        (
            *("Weld", "z (m)", "Bearing", "Surface", "SCF", "Damage"),
            *("Design", "Ratio", "Used", "p5", "p50"),
        ),
        "lrrlrrrrrrr",
        rows,
        marked_row=next((i for i, row in enumerate(listed) if row[1] == report.critical), None),
    )
    return [table] if rows else []


def changes(report: TurbineReport) -> list[Table]:
    coverage, periods = report.coverage, report.lifetime.periods
    rows = [
        [
            say.day(period.start),
            period.curve if isinstance(period.curve, str) else _constants(period.curve),
            f"{period.stress_concentration_factor:.2f}",
            f"{1e3 * period.wall_thickness_m:.1f}",
            f"{period.records:,}",
            say.number(period.measured_damage + period.filled_damage)
            if coverage and period.start < coverage.as_of
            else say.NONE,
            say.number(period.annual_damage) + ("*" if period.loads_are_predicted else ""),
        ]
        for period in periods
        if coverage and (period.start - coverage.design_life_end).days < _LISTED_DAYS_AFTER_DESIGN
    ]
    table = Table(
        "The limiting detail wherever the curves, the wall or the model change. A star marks loads "
        "that are predicted for a model under which no record was taken.",
        ("From", "S-N curve", "SCF", "Wall (mm)", "Records", "Damage so far", "Per year"),
        "llrrrrr",
        rows,
    )
    return [table] if len(rows) > 1 else []


def states(report: TurbineReport) -> Table:
    at = (report.histogram.z_m, report.histogram.name)
    return Table(
        f"The operating states at the critical section, weighted for the long term. DEL and DES "
        f"are 1 Hz ranges with m = {report.by_state.wohler_exponent:g}, fore-aft (FA) and "
        "side-side (SS).",
        (
            *("State", "Records", "Time", "Damage"),
            *("DEL FA (MN·m)", "DEL SS (MN·m)", "DES FA (MPa)", "DES SS (MPa)"),
        ),
        "lrrrrrrr",
        [
            [
                group.state or "unknown",
                f"{group.records:,}",
                say.percent(group.time_share),
                say.percent(location.relative_damage),
                *map(say.number, (location.del_fa_nm / 1e6, location.del_ss_nm / 1e6)),
                *map(say.number, (location.des_fa_mpa, location.des_ss_mpa)),
            ]
            for group in report.by_state.groups
            for location in group.sections
            if (location.z_m, location.name) == at
        ],
    )


def worst_records(report: TurbineReport) -> Table:
    return Table(
        "The most damaging records at the critical section, each at its own worst point.",
        ("Record", "Start (UTC)", "State", "Wind (m/s)", "Azimuth", "Damage"),
        "lllrrr",
        [
            [
                record.id,
                say.minute(record.start),
                record.state or "unknown",
                say.NONE if record.wind_speed_m_s is None else f"{record.wind_speed_m_s:.1f}",
                f"{record.azimuth_deg:.4g}°",
                say.number(record.damage),
            ]
            for record in report.worst_records.records[:_LISTED_RECORDS]
        ],
    )


def periods(report: TurbineReport) -> Table:
    return Table(
        say.PERIOD_CAPTION,
        say.PERIOD_HEADER,
        "llllll",
        [say.period_row(period) for period in report.periods],
    )


def details(report: TurbineReport) -> Table:
    rows = []
    for (name, *cells), run in groupby(report.details, _detail_cells):
        alike = list(run)
        heights = dict.fromkeys(say.height(location.z_m) for location in (alike[0], alike[-1]))
        factors = [location.thickness_factor for location in alike]
        thickness = dict.fromkeys(f"{factor:.2f}" for factor in (min(factors), max(factors)))
        where = say.place(alike[0].z_m, name) if name else " to ".join(heights)
        rows.append([where, *cells, " to ".join(thickness)])
    return Table(
        "S-N curves (ranges in MPa), stress concentration factors (SCF), design fatigue factors "
        "(DFF) and thickness factors as they hold today.",
        ("z (m)", "S-N curve", "SCF", "DFF", "Thickness factor"),
        "llrrr",
        rows,
    )


def sensors(report: TurbineReport) -> Table:
    return Table(
        "Sensors in the latest definition.",
        ("Channel", "Kind", "z (m)", "Axis", "Unit", "Use"),
        "llrlll",
        [
            [
                sensor.channel,
                sensor.kind,
                say.height(sensor.z_m),
                sensor.axis or f"{sensor.azimuth_deg:g}°",
                sensor.unit,
                "check only" if sensor.reference else "estimate",
            ]
            for sensor in report.definition.sensors
        ],
    )


def _constants(curve: SnCurve) -> str:
    stated = curve.model_dump(
        exclude={"thickness_exponent", "reference_thickness_m"}, exclude_none=True
    )
    return ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in stated.items())


def _detail_cells(detail: FatigueDetail) -> tuple[str, str, str, str]:
    constants = _constants(detail.curve)
    return (
        detail.name or "",
        f"{detail.curve_name}: {constants}" if detail.curve_name else constants,
        f"{detail.stress_concentration_factor:.3g}",
        f"{detail.design_fatigue_factor:g}",
    )
