"""The damage of every point: measured, filled era by era, and still to come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.basis import YEAR, Basis, unmonitored_s
from mudline.models.lifetime.course import Course
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.mix import place_incomplete
from mudline.models.lifetime.pooling import EraRates, Pool
from mudline.models.lifetime.rates import ratio
from mudline.models.lifetime.results import Coverage
from mudline.models.lifetime.spanning import inferred_spanning
from mudline.models.lifetime.summary import SECONDS_PER_YEAR


@dataclass(frozen=True)
class Entry:
    """One era's Miner sums, shaped (locations, azimuths)."""

    era: Era
    end: datetime | None
    scada: FloatArray
    inferred: FloatArray
    long_term: FloatArray
    annual: FloatArray
    log_std: FloatArray
    is_model_unmeasured: bool


@dataclass(frozen=True)
class Ledger:
    """`entries` are the eras of the turbine's life; `rates` are those of the `present` one."""

    measured: FloatArray
    entries: list[Entry]
    present: Entry
    rates: EraRates
    as_of: datetime
    age_years: float
    is_spanning_inferred: bool

    @property
    def to_come(self) -> list[Entry]:
        return [each for each in self.entries if each.end is None or each.end > self.as_of]

    def total(self, part: str) -> FloatArray:
        return np.asarray(sum(getattr(entry, part) for entry in self.entries))

    @property
    def allowed(self) -> FloatArray:
        """Shaped (eras to come, locations)."""
        return np.array([entry.era.plan.allowed_damage for entry in self.to_come])

    @property
    def course(self) -> Course:
        filled = self.total("scada") + self.total("inferred") + self.total("long_term")
        starts = [max((entry.era.start - self.as_of) / YEAR, 0.0) for entry in self.to_come]
        annual = np.array([entry.annual for entry in self.to_come])
        return Course(self.measured + filled, np.array(starts), annual, self.age_years)


def draw_up(
    eras: Sequence[Era], pool: Pool, measured: FloatArray, coverage: Coverage, basis: Basis
) -> Ledger:
    # A change that takes effect later today already counts as the present.
    tonight = basis.today + timedelta(days=1)
    present = [era for era in eras if era.start < tonight][-1]
    ends = [*(era.start for era in eras[1:]), None]
    entries, kept, spanning = [], {}, inferred_spanning(eras, pool)
    for era, end, scada_s, blank_s in zip(eras, ends, *unmonitored_s(eras, coverage), strict=True):
        if end is None or end > coverage.start:
            rates = spanning.put_into(pool.rates(era)) if spanning else pool.rates(era)
            entries.append(_entry(era, end, rates, scada_s, blank_s))
            if era is present:
                kept[era] = entries[-1], rates
    age_years = (coverage.as_of - coverage.start) / YEAR
    return Ledger(
        measured, entries, *kept[present], coverage.as_of, age_years, spanning is not None
    )


def _entry(
    era: Era, end: datetime | None, rates: EraRates, scada_s: float, blank_s: float
) -> Entry:
    # Cycles that span records go on at the rate at which they were seen, and fill only the gaps
    # that joining the records has not already bridged.
    unbridged_per_s = rates.spanning_per_s * max(
        1 - era.summary.bridged_s / max(scada_s + blank_s, 1), 0
    )
    by_bin_s = era.summary.per_bin("scada_only_s")
    by_bin_s = by_bin_s * ratio(np.array(scada_s), by_bin_s.sum())
    inferred = np.zeros_like(unbridged_per_s)
    if era.inferred and scada_s:
        by_bin_s, inferred = np.maximum(by_bin_s - era.inferred.seconds, 0), era.inferred.damage
    placed_s = place_incomplete(by_bin_s, rates.bins.monitored_s)
    return Entry(
        era=era,
        end=end,
        scada=rates.bins.damage_in(placed_s) + unbridged_per_s * placed_s.sum(),
        inferred=inferred,
        long_term=(rates.long_term_per_s + unbridged_per_s) * blank_s,
        annual=(rates.long_term_per_s + rates.spanning_per_s) * SECONDS_PER_YEAR,
        log_std=rates.log_std,
        is_model_unmeasured=rates.is_model_unmeasured,
    )
