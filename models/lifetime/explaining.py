"""Where the critical point's forecast comes from: bin by bin, and period by period."""

import numpy as np

from mudline.models.lifetime.bins import GRID, row_state, wind_limits_m_s
from mudline.models.lifetime.filling import FILLING_RULES
from mudline.models.lifetime.ledger import Ledger
from mudline.models.lifetime.results import BinLife, Coverage, FilledBins, LifePeriod, LongTermMix
from mudline.models.lifetime.summary import SECONDS_PER_YEAR, LifetimeSummary

_NEGLIGIBLE_PROBABILITY = 1e-9

Point = tuple[int, int]


def describe_periods(ledger: Ledger, point: Point, coverage: Coverage) -> list[LifePeriod]:
    periods: list[LifePeriod] = []
    for entry in ledger.entries:
        location = entry.era.plan.locations[point[0]]
        period = LifePeriod(
            start=max(entry.era.start, coverage.start),
            end=entry.end,
            records=entry.era.summary.records,
            curve=location.curve_name or location.curve,
            stress_concentration_factor=location.stress_concentration_factor,
            wall_thickness_m=location.wall_thickness_m,
            loads_are_predicted=entry.is_model_unmeasured,
            annual_damage=entry.annual[point],
            measured_damage=entry.era.joined_damage[point],
            filled_damage=(entry.scada + entry.inferred + entry.long_term)[point],
        )
        periods.append(period)
    return periods


def describe_mix(summary: LifetimeSummary, ledger: Ledger, point: Point) -> LongTermMix:
    rates, site = ledger.rates.bins, ledger.present.era.site
    damage_per_s, total = rates.damage_per_s[:, point[0], point[1]], ledger.present.annual[point]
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
