"""The tables of a turbine's report."""

from itertools import groupby

from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import FatigueDetail, TurbineReport
from mudline.service.publishing.reports.document import Table

_LISTED_RECORDS = 10


def sections(report: TurbineReport) -> Table:
    locations = sorted([*report.lifetime.sections, *report.lifetime.welds], key=lambda s: -s.z_m)
    return Table(
        "Damage and remaining life at each section's worst point; the critical one is shaded. "
        "Used is measured plus filled damage over the allowed damage. Lives are in years.",
        (
            "z (m)",
            "Azimuth",
            "Measured",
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
                say.place(location.z_m, location.name),
                f"{location.azimuth_deg:.4g}°",
                f"{location.measured_damage:.2e}",
                f"{location.filled_scada_damage + location.filled_long_term_damage:.2e}",
                f"{location.allowed_damage:.3g}",
                say.percent(location.allowed_damage_used),
                f"{location.annual_damage:.2e}",
                *(say.years(value) for _, value in location.remaining_life_years),
            ]
            for location in locations
        ],
        marked_row=locations.index(report.critical) if report.critical else None,
    )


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
                f"{record.damage:.2e}",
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
        "(DFF) and thickness factors in the latest definition.",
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


def _detail_cells(detail: FatigueDetail) -> tuple[str, str, str, str]:
    slopes = detail.curve.model_dump(
        include={"m1", "log_a1", "m2", "log_a2", "knee_cycles"}, exclude_none=True
    )
    constants = ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in slopes.items())
    return (
        detail.name or "",
        f"{detail.curve_name}: {constants}" if detail.curve_name else constants,
        f"{detail.stress_concentration_factor:g}",
        f"{detail.design_fatigue_factor:g}",
    )
