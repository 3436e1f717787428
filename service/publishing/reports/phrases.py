"""Numbers, places and times as a report writes them."""

from datetime import datetime

from mudline.models.lifetime import SectionLife
from mudline.service.publishing.reports.content import DefinitionPeriod, FleetReport, TurbineReport

LONGEST_STATED_YEARS = 1000
# The tails of the assumed distributions mean nothing farther out.
LEAST_PROBABILITY = 1e-9
NONE = "\N{EN DASH}"
PERIOD_CAPTION = "The revisions behind these results. Times are UTC."
PERIOD_HEADER = ("Valid from", "Valid to", "Turbine revision", "Model", "Bands", "Fingerprint")
_SHORT_TEXT = 300


def number(value: float) -> str:
    """Three significant digits."""
    if value == 0:
        return "0"
    if abs(value) >= 100:
        return f"{float(f'{value:.3g}'):,.0f}"
    return f"{value:#.3g}".rstrip(".") if abs(value) >= 0.001 else f"{value:.2e}"


def percent(share: float) -> str:
    if 0 < share < 0.0005:
        return "<0.1\N{NO-BREAK SPACE}%"
    return f"{100 * share:,.1f}\N{NO-BREAK SPACE}%"


def probability(value: float) -> str:
    return f"<{LEAST_PROBABILITY:g}" if value < LEAST_PROBABILITY else f"{value:.1e}"


def years(value: float) -> str:
    if value > LONGEST_STATED_YEARS:
        return f">{LONGEST_STATED_YEARS:,}"
    return f"{value:.1f}" if value < 100 else f"{value:.0f}"


def outcome_tiles(critical: SectionLife) -> list[tuple[str, str, str]]:
    life = critical.remaining_life_years
    used = f"{percent(critical.allowed_damage_used)} of the allowed {critical.allowed_damage:.3g}"
    interval = f"{years(life.p5)} (p5) to {years(life.p95)} (p95)"
    return [
        ("Damage so far", number(critical.damage), used),
        ("Remaining life (p50)", f"{years(life.p50)} years", interval),
    ]


def duration(seconds: float) -> str:
    hours = seconds / 3600
    if hours < 48:
        return f"{hours:.1f} h"
    return f"{hours / 24:.1f} days" if hours < 24 * 730 else f"{hours / 24 / 365.25:.2f} years"


def height(z_m: float) -> str:
    return f"{round(z_m, 2):g}".replace("-", "\N{MINUS SIGN}")


def place(z_m: float, name: str | None) -> str:
    return f"{height(z_m)} ({name})" if name else height(z_m)


def bearings(azimuth_deg: float) -> str:
    return f"{azimuth_deg:.4g}° and {azimuth_deg + 180:.4g}°"


def day(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d}"


def minute(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"


def stamp(report: TurbineReport | FleetReport) -> str:
    made = minute(report.created_at)
    return f"Report {report.id}, made {made} UTC by Mudline {report.software_version}"


def one_line(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _SHORT_TEXT else line[: _SHORT_TEXT - 1] + "…"


def period_row(period: DefinitionPeriod) -> list[str]:
    return [
        minute(period.valid_from) if period.valid_from else "the start",
        minute(period.valid_to) if period.valid_to else "open",
        str(period.turbine_revision),
        f"{period.model_name}, revision {period.model_revision}",
        f"{period.bands_name}, revision {period.bands_revision}" if period.bands_name else NONE,
        period.fingerprint,
    ]
