"""Measured, filled and forecast damage at every location, and the life that remains."""

import math
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.lifetime.basis import YEAR, Basis, account_for_time
from mudline.models.lifetime.bins import GRID, row_state, wind_limits_m_s
from mudline.models.lifetime.bootstrap import bootstrap
from mudline.models.lifetime.filling import FILLING_RULES
from mudline.models.lifetime.forecast_warnings import NO_RECORDS, list_assumptions, list_warnings
from mudline.models.lifetime.rates import BinRates, bin_rates, ratio
from mudline.models.lifetime.reliability import failure_probability
from mudline.models.lifetime.results import (
    LONGEST_LIFE_YEARS,
    BinLife,
    Coverage,
    FilledBins,
    Forecast,
    LongTermMix,
    Percentiles,
    ProjectedYear,
    SectionLife,
)
from mudline.models.lifetime.summary import SECONDS_PER_YEAR, LifetimeSummary

YEARS_PAST_DESIGN_LIFE = 25
_PERCENTILES = (5, 50, 95)
_NEGLIGIBLE_PROBABILITY = 1e-9


@dataclass(frozen=True)
class _Damage:
    """Miner sums of equal shape: per point, per location, or per replicate and location."""

    measured: FloatArray
    scada: FloatArray
    long_term: FloatArray
    annual: FloatArray

    def after(self, years: float) -> FloatArray:
        return self.measured + self.scada + self.long_term + self.annual * years

    def years_until(self, allowed: FloatArray) -> FloatArray:
        """Negative where the allowed damage was passed that long ago."""
        margin = allowed - self.after(0)
        return margin / np.maximum(self.annual, 1e-100)


def forecast_life(summary: LifetimeSummary, measured_damage: FloatArray, basis: Basis) -> Forecast:
    """`measured_damage` (locations, azimuths) is that of all the records joined in time order."""
    if summary.records == 0:
        return Forecast(warnings=[NO_RECORDS])
    plan = basis.plan
    coverage = account_for_time(summary, basis)
    rates = bin_rates(summary, basis.site, plan.wohler_exponent)
    points = _damage_per_point(summary, rates, measured_damage, coverage)

    allowed = 1 / np.array([location.design_fatigue_factor for location in plan.locations])
    azimuths = points.years_until(allowed[:, None]).argmin(axis=1)
    at = (np.arange(len(plan.locations)), azimuths)
    best = _Damage(points.measured[at], points.scada[at], points.long_term[at], points.annual[at])
    deviations = bootstrap(summary, rates, basis.site, azimuths, basis.seed)
    replicates = _Damage(
        best.measured,
        best.scada * deviations.scada,
        best.long_term * deviations.long_term,
        best.annual * deviations.long_term,
    )

    sections = _sections(best, replicates, allowed, azimuths, coverage, basis)
    location = int(best.years_until(allowed).argmin())
    critical = sections[location]
    mix = _mix(summary, rates, rates.damage_per_s[:, location, azimuths[location]], critical, basis)
    return Forecast(
        critical=critical,
        sections=sections,
        coverage=coverage,
        mix=mix,
        projection=_projection(replicates, location, coverage, basis),
        warnings=list_warnings(summary, basis, critical, coverage, mix),
        assumptions=list_assumptions(basis),
    )


def _damage_per_point(
    summary: LifetimeSummary, rates: BinRates, measured: FloatArray, coverage: Coverage
) -> _Damage:
    # Cycles that span records belong to no bin. They go on at the rate at which they were seen,
    # and fill only the gaps that joining the records has not already bridged.
    spanning = np.maximum(measured - summary.bins["damage"].sum(axis=0), 0)
    spanning_per_s = spanning / (coverage.monitored_s + summary.bridged_s)
    filled_s = coverage.filled_scada_s + coverage.filled_long_term_s
    unbridged_per_s = spanning_per_s * max(1 - summary.bridged_s / max(filled_s, 1), 0)
    scada_mix = ratio(rates.scada_only_s, rates.scada_only_s.sum(keepdims=True))
    long_term_per_s = rates.damage_in(rates.probability)
    return _Damage(
        measured=measured,
        scada=(rates.damage_in(scada_mix) + unbridged_per_s) * coverage.filled_scada_s,
        long_term=(long_term_per_s + unbridged_per_s) * coverage.filled_long_term_s,
        annual=(long_term_per_s + spanning_per_s) * SECONDS_PER_YEAR,
    )


def _design_years_left(coverage: Coverage) -> float:
    return max((coverage.design_life_end - coverage.as_of) / YEAR, 0.0)


def _mean_failure_probability(replicate_damage: FloatArray, basis: Basis) -> FloatArray:
    each = failure_probability(replicate_damage, basis.scatter, basis.plan.wohler_exponent)
    return np.asarray(each.mean(axis=0))


def _sections(
    best: _Damage,
    replicates: _Damage,
    allowed: FloatArray,
    azimuths: IntArray,
    coverage: Coverage,
    basis: Basis,
) -> list[SectionLife]:
    years_left = _design_years_left(coverage)
    life = best.years_until(allowed)
    low, _, high = np.percentile(replicates.years_until(allowed), _PERCENTILES, axis=0)
    lives = np.clip([np.minimum(low, life), life, np.maximum(high, life)], 0, LONGEST_LIFE_YEARS)
    damage = best.after(0)
    failed_now = _mean_failure_probability(replicates.after(0), basis)
    failed_at_end = _mean_failure_probability(replicates.after(years_left), basis)
    return [
        SectionLife(
            z_m=location.z_m,
            name=location.name,
            azimuth_deg=basis.plan.azimuths_deg[azimuths[row]],
            design_fatigue_factor=location.design_fatigue_factor,
            allowed_damage=allowed[row],
            measured_damage=best.measured[row],
            filled_scada_damage=best.scada[row],
            filled_long_term_damage=best.long_term[row],
            damage=damage[row],
            allowed_damage_used=damage[row] / allowed[row],
            annual_damage=best.annual[row],
            forecast_damage=best.annual[row] * years_left,
            remaining_life_years=_percentiles(lives[:, row]),
            failure_probability=failed_now[row],
            failure_probability_at_design_life=failed_at_end[row],
        )
        for row, location in enumerate(basis.plan.locations)
    ]


def _percentiles(values: FloatArray) -> Percentiles:
    return Percentiles(p5=values[0], p50=values[1], p95=values[2])


def _projection(
    replicates: _Damage, location: int, coverage: Coverage, basis: Basis
) -> list[ProjectedYear]:
    last_year = math.ceil(_design_years_left(coverage)) + YEARS_PAST_DESIGN_LIFE
    years = np.arange(last_year + 2)
    damage = replicates.after(0)[:, [location]] + replicates.annual[:, [location]] * years
    spread = np.percentile(damage, _PERCENTILES, axis=0)
    failed = _mean_failure_probability(damage, basis)
    hazard = ratio(np.diff(failed), 1 - failed[:-1], otherwise=1.0)
    return [
        ProjectedYear(
            years_ahead=year,
            time=coverage.as_of + year * YEAR,
            damage=_percentiles(spread[:, year]),
            failure_probability=failed[year],
            annual_failure_probability=hazard[year],
        )
        for year in range(last_year + 1)
    ]


def _mix(
    summary: LifetimeSummary,
    rates: BinRates,
    damage_per_s: FloatArray,
    critical: SectionLife,
    basis: Basis,
) -> LongTermMix:
    records = summary.per_bin("records")
    annual = rates.probability * damage_per_s * SECONDS_PER_YEAR
    sources = np.array(rates.filling.source)
    is_empty = rates.monitored_s == 0
    is_listed = (rates.probability > _NEGLIGIBLE_PROBABILITY) | ~is_empty | (rates.scada_only_s > 0)
    bins = []
    for number in np.flatnonzero(is_listed):
        row, column = divmod(int(number), GRID[1])
        wind_from_m_s, wind_to_m_s = wind_limits_m_s(column)
        bins.append(
            BinLife(
                state=row_state(row),
                wind_from_m_s=wind_from_m_s,
                wind_to_m_s=wind_to_m_s,
                records=int(records[number]),
                monitored_s=rates.monitored_s[number],
                filled_scada_s=rates.scada_only_s[number],
                probability=rates.probability[number],
                rate_source=rates.filling.source[number],
                damage_per_hour=damage_per_s[number] * 3600,
                annual_damage=annual[number],
            )
        )
    site, total = basis.site, critical.annual_damage
    return LongTermMix(
        wind_source="hindcast" if site.hindcast else "site" if site.weibull else "observed",
        state_source="site" if site.state_shares else "observed",
        weibull=site.weibull,
        unmeasured_probability=min(rates.probability[is_empty].sum(), 1),
        unmeasured_damage_share=annual[is_empty].sum() / total if total else 0,
        spanning_damage_share=max(1 - annual.sum() / total, 0) if total else 0,
        filled_bins=[
            FilledBins(rate_source=source, rule=rule, probability=probability)
            for source, rule in FILLING_RULES.items()
            if (probability := rates.probability[sources == source].sum()) > 0
        ],
        bins=bins,
    )
