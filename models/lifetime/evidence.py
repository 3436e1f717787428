"""What one era's records say of the damage rates, with any era's curves and stress factors."""

from functools import cached_property

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime.bins import BIN_COUNT
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.rates import ratio
from mudline.models.lifetime.recounting import Recounter, cycles_per_s, largest_cycles
from mudline.models.lifetime.summary import SECONDS_PER_DAY

# Cycles that span records belong to no bin, and have a row of their own after the bins.
SPANNING = BIN_COUNT


class Evidence:
    """`seconds` and `damage` have a row for each bin and for SPANNING. The era holds a record."""

    def __init__(self, era: Era) -> None:
        self.era = era
        binned, monitored_s = era.summary.per_bin("damage"), era.summary.per_bin("monitored_s")
        self.monitored_s = float(monitored_s.sum())
        self.seconds = np.append(monitored_s, self.monitored_s + era.summary.bridged_s)
        spanning = np.maximum(era.joined_damage - binned.sum(axis=0), 0)
        self.damage = np.concatenate([binned, spanning[None]])
        self._bins = np.flatnonzero(monitored_s)

    @cached_property
    def recounter(self) -> Recounter:
        return Recounter(self.era.plan, self._cycles_per_s, self._total / self.monitored_s)

    def damage_with(self, plan: FatiguePlan) -> FloatArray:
        """`damage`, had the records been counted with `plan`."""
        if plan.damage_key == self.era.plan.damage_key:
            return self.damage
        binned = self.recounter.rates_at(self._places, plan) * self.seconds[self._bins, None, None]
        total = self.recounter.mean_rate(plan) * self.monitored_s
        damage = np.zeros_like(self.damage)
        spanning = self._spanning.mean_rate(plan) * self.monitored_s
        damage[SPANNING] = np.where(self.damage[SPANNING] > 0, np.minimum(spanning, total), 0)
        # The histogram gives the sum far better than it gives each bin.
        damage[self._bins] = binned * ratio(total - damage[SPANNING], binned.sum(axis=0))
        return damage

    @cached_property
    def daily_variance(self) -> tuple[FloatArray, int]:
        """Per location, that of a day's damage over what its bins expect; and the days seen."""
        groups = self.era.summary.groups[self.era.summary.groups["monitored_s"] > 0]
        days, bins = np.divmod(groups["key"], BIN_COUNT)
        found = groups["damage"].sum(axis=2, dtype=np.float64)
        expected = (
            self.damage[bins].sum(axis=2) * (groups["monitored_s"] / self.seconds[bins])[:, None]
        )
        in_day = days == np.unique(days)[:, None]
        days_per_group = max(self.monitored_s / SECONDS_PER_DAY / len(in_day), 1)
        misfit, size = (((in_day @ each) ** 2).sum(axis=0) for each in (found - expected, expected))
        count = len(in_day)
        variance = ratio(misfit, size) * days_per_group * count / max(count - 1, 1)
        return variance, round(count * days_per_group)

    @cached_property
    def _total(self) -> FloatArray:
        return np.asarray(self.damage.sum(axis=0))

    @cached_property
    def _cycles_per_s(self) -> FloatArray:
        return cycles_per_s(self.era.plan, self.era.histogram, self.monitored_s)

    @cached_property
    def _spanning(self) -> Recounter:
        """Cycles that span records are few, and are taken to be the largest."""
        plan, damage = self.era.plan, self.damage[SPANNING]
        cycles = largest_cycles(plan, self._cycles_per_s, ratio(damage, self._total))
        return Recounter(plan, cycles, damage / self.monitored_s)

    @cached_property
    def _places(self) -> FloatArray:
        bins = self._bins
        return self.recounter.places_of(self.damage[bins] / self.seconds[bins, None, None])
