"""The turbine against its design: what it has used, and how much longer it may run."""

from collections.abc import Sequence

from mudline.models.lifetime.basis import YEAR
from mudline.models.lifetime.results import Coverage, LifeExtension, SectionLife

# A date further off means nothing, and soon leaves the calendar.
_FURTHEST_DATED_YEARS = 200


def age_in_years(coverage: Coverage, design_life_years: float) -> float:
    commissioned = coverage.design_life_end - design_life_years * YEAR
    return (coverage.as_of - commissioned) / YEAR


def life_extension(
    critical: SectionLife,
    sections: Sequence[SectionLife],
    coverage: Coverage,
    design_life_years: float,
) -> LifeExtension:
    compared = [each for each in sections if each.actual_over_design is not None]
    furthest = max(compared, key=lambda each: each.actual_over_design or 0, default=None)
    years = critical.extension_years
    assert years is not None
    is_dated = years.p50 < _FURTHEST_DATED_YEARS
    return LifeExtension(
        age_years=age_in_years(coverage, design_life_years),
        design_life_years=design_life_years,
        design_life_end=coverage.design_life_end,
        end_of_life=coverage.design_life_end + years.p50 * YEAR if is_dated else None,
        extension_years=years,
        limiting=critical,
        furthest_over_design=furthest,
    )
