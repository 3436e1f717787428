"""Numbers, places and times as a report writes them."""

from datetime import datetime

from mudline.models.lifetime import SectionLife
from mudline.models.lifetime.results import Percentiles
from mudline.service.publishing.reports.content import DefinitionPeriod, FleetReport, TurbineReport

LONGEST_STATED_YEARS = 1000
# The tails of the assumed distributions mean nothing farther out.
LEAST_PROBABILITY = 1e-9
NONE = "\N{EN DASH}"
PERIOD_CAPTION = "The revisions behind these results. Times are UTC."
PERIOD_HEADER = ("Valid from", "Valid to", "Turbine revision", "Model", "Bands", "Fingerprint")
_SHORT_TEXT = 300
_LABEL_LENGTH = 24
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float) -> str:
    """Three significant digits."""
    if value == 0:
        return "0"
    if abs(value) >= 100:
        return f"{float(f'{value:.3g}'):,.0f}"
    return f"{value:#.3g}".rstrip(".") if abs(value) >= 0.001 else scientific(value)


def percent(share: float) -> str:
    if 0 < share < 0.0005:
        return "<0.1\N{NO-BREAK SPACE}%"
    return f"{100 * share:,.{1 if share < 1.1 else 0}f}\N{NO-BREAK SPACE}%"


def scientific(value: float, digits: int = 3) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = str(int(exponent)).translate(_SUPERSCRIPTS)
    return f"{mantissa}\N{MULTIPLICATION SIGN}10{power}"


def probability(value: float) -> str:
    """As a percentage down to 0.1 %, and as one in so many below that."""
    if value < LEAST_PROBABILITY:
        return "under 1 in a billion"
    if value < 0.001:
        return f"1 in {float(f'{1 / value:.2g}'):,.0f}"
    return "over 99\N{NO-BREAK SPACE}%" if value > 0.99 else f"{100 * value:.2g}\N{NO-BREAK SPACE}%"


def years(value: float) -> str:
    if value > LONGEST_STATED_YEARS:
        return f">{LONGEST_STATED_YEARS:,}"
    text = f"{value:.1f}" if value < 100 else f"{value:.0f}"
    return text.replace("-", "\N{MINUS SIGN}")


def signed_years(value: float) -> str:
    return ("+" if 0 < value <= LONGEST_STATED_YEARS else "") + years(value)


def interval(life: Percentiles) -> str:
    return f"{years(life.p5)} (p5) to {years(life.p95)} (p95)"


def extension_tile(title: str, extension: Percentiles) -> tuple[str, str, str]:
    return title, f"{signed_years(extension.p50)} years", interval(extension)


def share_interval(damage: Percentiles, whole: float) -> str:
    return f"{percent(damage.p5 / whole)} to {percent(damage.p95 / whole)}"


def consumption_tile(critical: SectionLife, damage: Percentiles) -> tuple[str, str, str]:
    """Against the design where that is stated, else against the allowed damage."""
    title, whole = "Actual over design", critical.design_damage_to_date
    if not whole:
        title, whole = "Allowed damage used", critical.allowed_damage
    return title, percent(critical.damage / whole), f"{share_interval(damage, whole)} (p5 to p95)"


def detail(section: SectionLife) -> str:
    what = f"weld {section.name}" if section.name else "the section"
    return f"{what} at z = {height(section.z_m)}\N{NO-BREAK SPACE}m"


def duration(seconds: float) -> str:
    hours = seconds / 3600
    if hours < 48:
        return f"{hours:.1f} h"
    return f"{hours / 24:.1f} days" if hours < 24 * 730 else f"{hours / 24 / 365.25:.2f} years"


def height(z_m: float) -> str:
    return f"{round(z_m, 2):g}".replace("-", "\N{MINUS SIGN}")


def place(z_m: float, name: str | None) -> str:
    return f"{height(z_m)} ({name})" if name else height(z_m)


def bearings(azimuth_deg: float, is_local: bool = False) -> str:
    """Opposite points of a section see the same ranges, but a local detail is at one of them."""
    return f"{azimuth_deg:.4g}°" + ("" if is_local else f" and {(azimuth_deg + 180) % 360:.4g}°")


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


def label(name: str) -> str:
    """A turbine's name, short enough for a figure."""
    return name if len(name) <= _LABEL_LENGTH else f"{name[:11]}…{name[-12:]}"


def period_row(period: DefinitionPeriod) -> list[str]:
    return [
        minute(period.valid_from) if period.valid_from else "the start",
        minute(period.valid_to) if period.valid_to else "open",
        str(period.turbine_revision),
        f"{period.model_name}, revision {period.model_revision}",
        f"{period.bands_name}, revision {period.bands_revision}" if period.bands_name else NONE,
        period.fingerprint,
    ]
