"""Measured, filled and forecast damage at every location, and the life that remains."""

import math
from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.lifetime.basis import YEAR, Basis, account_for_time
from mudline.models.lifetime.course import Course
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.explaining import describe_mix, describe_periods
from mudline.models.lifetime.extension import age_in_years, life_extension
from mudline.models.lifetime.forecast_warnings import NO_RECORDS, list_assumptions, list_warnings
from mudline.models.lifetime.ledger import Ledger, draw_up
from mudline.models.lifetime.pooling import Pool
from mudline.models.lifetime.rates import ratio
from mudline.models.lifetime.reliability import failure_probability
from mudline.models.lifetime.replicates import Replicates, replicate
from mudline.models.lifetime.results import (
    LONGEST_LIFE_YEARS,
    Coverage,
    Forecast,
    Percentiles,
    ProjectedYear,
    SectionLife,
)

YEARS_PAST_DESIGN_LIFE = 25
_PERCENTILES = (5, 50, 95)


def forecast_life(eras: Sequence[Era], measured_damage: FloatArray, basis: Basis) -> Forecast:
    """`measured_damage` (locations, azimuths) is that of all the records joined in time order."""
    if not any(era.summary.records for era in eras):
        return Forecast(warnings=[NO_RECORDS])
    pool = Pool(eras, basis.usual_seas)
    coverage = account_for_time(eras, pool.summary, basis)
    ledger = draw_up(eras, pool, measured_damage, coverage, basis)
    plan = ledger.present.era.plan

    lives_years = ledger.course.years_until(ledger.allowed[:, :, None])
    # A stricter factor may end many lives on one day. The most used of them is then the critical.
    urgency = lives_years - 1e-9 * ledger.course.so_far / ledger.allowed.min(axis=0)[:, None]
    azimuths = urgency.argmin(axis=1)
    at = (np.arange(len(azimuths)), azimuths)
    slopes = pool.slopes(plan)[at]
    summary = pool.summary_at(ledger.rates.bins, eras, plan)
    replicates = replicate(ledger, summary, azimuths, slopes, coverage, basis)

    sections = _sections(ledger, replicates, lives_years[at], azimuths, slopes, coverage, basis)
    location = int(urgency[at].argmin())
    critical, point = sections[location], (location, int(azimuths[location]))
    mix = describe_mix(pool.summary, ledger, point)
    periods = describe_periods(ledger, point, coverage)
    stress_log_std = np.broadcast_to(basis.stress_log_std, slopes.shape)[location]
    return Forecast(
        critical=critical,
        extension=life_extension(critical, sections, coverage, basis.design_life_years),
        sections=sections,
        coverage=coverage,
        mix=mix,
        periods=periods,
        projection=_projection(
            replicates.at(location), slopes[location], stress_log_std, coverage, basis
        ),
        warnings=list_warnings(
            pool.summary, basis, critical, coverage, mix, periods, ledger.is_spanning_inferred
        ),
        assumptions=list_assumptions(basis, ledger.present.era.site),
    )


def _sections(
    ledger: Ledger,
    replicates: Replicates,
    life: FloatArray,
    azimuths: IntArray,
    slopes: FloatArray,
    coverage: Coverage,
    basis: Basis,
) -> list[SectionLife]:
    plan, at = ledger.present.era.plan, (np.arange(len(azimuths)), azimuths)
    years_left = max((coverage.design_life_end - coverage.as_of) / YEAR, 0.0)
    age_years = age_in_years(coverage, basis.design_life_years)
    low, _, high = np.percentile(replicates.lives_years(ledger.allowed, life), _PERCENTILES, axis=0)
    signed = np.clip([np.minimum(low, life), life, np.maximum(high, life)], -age_years, None)
    lives = np.clip(signed, 0, LONGEST_LIFE_YEARS)
    extensions = np.minimum(signed + age_years - basis.design_life_years, LONGEST_LIFE_YEARS)

    def failed_after(years: float) -> FloatArray:
        return _failure_probability(
            replicates.over(years), years, slopes, basis.stress_log_std, basis
        )

    damage, allowed = ledger.course.so_far[at], plan.allowed_damage
    columns = {
        "azimuth_deg": plan.point_azimuths_deg[at],
        "allowed_damage": allowed,
        "measured_damage": ledger.measured[at],
        "filled_scada_damage": (ledger.total("scada") + ledger.total("inferred"))[at],
        "inferred_damage": ledger.total("inferred")[at],
        "filled_long_term_damage": ledger.total("long_term")[at],
        "damage": damage,
        "allowed_damage_used": damage / allowed,
        "annual_damage": ledger.present.annual[at],
        "forecast_damage": ledger.course.after(years_left)[at] - damage,
        "failure_probability": failed_after(0),
        "failure_probability_at_design_life": failed_after(years_left),
        "sn_slope": slopes,
        "stress_log_std": np.broadcast_to(basis.stress_log_std, slopes.shape),
    }
    sections = []
    for row, location in enumerate(plan.locations):
        design = location.design_damage
        to_date = design and design * age_years / basis.design_life_years
        sections.append(
            SectionLife(
                z_m=location.z_m,
                name=location.name,
                design_fatigue_factor=location.design_fatigue_factor,
                remaining_life_years=_percentiles(lives[:, row]),
                extension_years=_percentiles(extensions[:, row]),
                design_damage=design,
                design_damage_to_date=to_date,
                actual_over_design=damage[row] / to_date if to_date else None,
                **{name: column[row] for name, column in columns.items()},
            )
        )
    return sections


def _failure_probability(
    course: Course,
    years: float | FloatArray,
    slopes: FloatArray | float,
    stress_log_std: FloatArray | float,
    basis: Basis,
) -> FloatArray:
    """The stresses' error enters in closed form, as a thousand replicates would miss its tail."""
    each = failure_probability(course.after(years), basis.scatter, slopes, stress_log_std)
    return np.asarray(each.mean(axis=0))


def _percentiles(values: FloatArray) -> Percentiles:
    return Percentiles(p5=values[0], p50=values[1], p95=values[2])


def _projection(
    replicates: Replicates, slope: float, stress_log_std: float, coverage: Coverage, basis: Basis
) -> list[ProjectedYear]:
    years_left = max((coverage.design_life_end - coverage.as_of) / YEAR, 0.0)
    last_year = math.ceil(years_left) + YEARS_PAST_DESIGN_LIFE
    years = np.arange(last_year + 2.0)
    course = replicates.over(years)
    spread = np.percentile(course.after(years) * replicates.stress_factor, _PERCENTILES, axis=0)
    failed = _failure_probability(course, years, slope, stress_log_std, basis)
    hazard = ratio(np.diff(failed), 1 - failed[:-1], otherwise=1.0)
    return [
        ProjectedYear(
            years_ahead=year,
            time=coverage.as_of + year * YEAR,
            damage=_percentiles(spread[:, year]),
            failure_probability=failed[year],
            annual_failure_probability=np.clip(hazard[year], 0, 1),
        )
        for year in range(last_year + 1)
    ]
