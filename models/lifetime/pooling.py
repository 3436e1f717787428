"""The damage rates of any era, from the records of all eras."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime.bins import BIN_COUNT
from mudline.models.lifetime.eras import Era
from mudline.models.lifetime.evidence import SPANNING, Evidence
from mudline.models.lifetime.rates import BinRates, bin_rates, ratio
from mudline.models.lifetime.seas import Seas, seas_of_bins
from mudline.models.lifetime.summary import SECONDS_PER_DAY, LifetimeSummary, merge_summaries
from mudline.models.lifetime.wave_damage import ModelResponse, at_locations, wave_damage_per_s

# A change of damage that models alone predict is this uncertain: a standard deviation of its
# logarithm, and a share of that logarithm.
_PREDICTION_LOG_STD, _PREDICTION_SHARE = 0.15, 0.5
# In each bin, the records of another model weigh at most as much as a day of this model's.
_MOST_FOREIGN_S = SECONDS_PER_DAY


@dataclass(frozen=True)
class EraRates:
    """`log_std` is, per location, what a change of model adds to the rates' uncertainty."""

    bins: BinRates
    spanning_per_s: FloatArray
    log_std: FloatArray
    is_model_unmeasured: bool

    @cached_property
    def long_term_per_s(self) -> FloatArray:
        """Without the cycles that span records."""
        return self.bins.damage_in(self.bins.probability)


@dataclass(frozen=True)
class _Measured:
    """The records of one model: a row for each bin and for SPANNING."""

    seconds: FloatArray
    damage: FloatArray

    @property
    def per_s(self) -> FloatArray:
        return ratio(self.damage, self.seconds[:, None, None])


class Pool:
    """The records of all eras. At least one era holds a record."""

    def __init__(self, eras: Sequence[Era], usual_seas: Seas | None) -> None:
        self._evidence = [Evidence(era) for era in eras if era.summary.records]
        self.summary = merge_summaries([era.summary for era in eras])
        self._monitored_s = self.summary.per_bin("monitored_s")
        self._scada_only_s = self.summary.per_bin("scada_only_s")
        sea_sums = (self.summary.per_bin("record_sea"), self.summary.per_bin("scada_sea"))
        self.seas = usual_seas and seas_of_bins(*sea_sums, usual_seas)

    def slopes(self, plan: FatiguePlan) -> FloatArray:
        """d ln(damage) / d ln(stress), shaped (locations, azimuths)."""
        return max(self._evidence, key=lambda each: each.monitored_s).recounter.slopes(plan)

    def rates(self, era: Era) -> EraRates:
        """Records under the era's model count as they are; others are first carried over to it."""
        model = self._nearest_measured_model(era)
        measured, variance = self._pooled(model, era.plan)
        per_s = measured.per_s
        if model is not era.response:
            change = self._predicted_change(measured, model, era.response, era.plan)
            variance = variance + _prediction_variance(measured, change)
            per_s = per_s * change[:, :, None]
        waves_per_s = self._wave_damage(era.response, era.plan)
        bins = bin_rates(
            era.plan, per_s[:SPANNING], self._monitored_s, self._scada_only_s, era.site, waves_per_s
        )
        return EraRates(bins, per_s[SPANNING], np.sqrt(variance), model is not era.response)

    def summary_at(
        self, rates: BinRates, eras: Sequence[Era], plan: FatiguePlan
    ) -> LifetimeSummary:
        """With all days' damage on one footing, so that a dated change does not pass as scatter."""
        if len(self._evidence) == 1:
            return self.summary
        parts = {era: era.summary for era in eras}
        for each in self._evidence:
            expected = each.seconds[:SPANNING] @ rates.damage_per_s.sum(axis=2)
            recounted = each.damage_with(plan)[:SPANNING].sum(axis=2)
            factors = ratio(recounted, each.damage[:SPANNING].sum(axis=2))
            if len(self._models) > 1:
                factors *= ratio(expected, recounted.sum(axis=0))
            groups = each.era.summary.groups.copy()
            groups["damage"] *= np.minimum(factors[groups["key"] % BIN_COUNT, :, None], 1e30)
            parts[each.era] = replace(each.era.summary, groups=groups)
        return merge_summaries(list(parts.values()))

    @cached_property
    def _models(self) -> list[ModelResponse | None]:
        return list(dict.fromkeys(each.era.response for each in self._evidence))

    def _nearest_measured_model(self, era: Era) -> ModelResponse | None:
        if era.response in self._models:
            return era.response
        earlier = [each for each in self._evidence if each.era.start <= era.start]
        return (earlier[-1] if earlier else self._evidence[0]).era.response

    def _pooled(
        self, model: ModelResponse | None, plan: FatiguePlan
    ) -> tuple[_Measured, FloatArray]:
        """All records, carried over to a model that has some; and the variance that this adds."""
        own = self._measured(model, plan)
        seconds, damage = own.seconds, own.damage
        variance = np.zeros(len(plan.locations))
        for other in self._models:
            if other is not model:
                foreign = self._measured(other, plan)
                change = self._predicted_change(foreign, other, model, plan)
                correction, left = self._correction(own, foreign, change, (model, other))
                weights = ratio(np.minimum(foreign.seconds, _MOST_FOREIGN_S), foreign.seconds)
                factors = weights[:, None] * change * correction
                seconds = seconds + weights * foreign.seconds
                damage = damage + factors[:, :, None] * foreign.damage
                variance = np.maximum(variance, left)
        return _Measured(seconds, damage), variance

    def _measured(self, model: ModelResponse | None, plan: FatiguePlan) -> _Measured:
        first, *rest = (each for each in self._evidence if each.era.response is model)
        return _Measured(
            sum((each.seconds for each in rest), first.seconds),
            sum((each.damage_with(plan) for each in rest), first.damage_with(plan)),
        )

    def _correction(
        self,
        own: _Measured,
        foreign: _Measured,
        change: FloatArray,
        models: tuple[ModelResponse | None, ...],
    ) -> tuple[FloatArray, FloatArray]:
        """Per location: the factor on a predicted change that the bins of both models show.

        It counts as far as the scatter between days lets it. Also returns the variance left.
        """
        shared_s = np.minimum(own.seconds, foreign.seconds)[:SPANNING]
        found = shared_s @ own.per_s[:SPANNING].mean(axis=2)
        expected = shared_s @ (foreign.per_s.mean(axis=2) * change)[:SPANNING]
        scatters = [
            [each.daily_variance for each in self._evidence if each.era.response is model]
            for model in models
        ]
        daily = np.max([variance for of_model in scatters for variance, _ in of_model], axis=0)
        noise = daily * sum(1 / sum(days for _, days in of_model) for of_model in scatters)
        prior = _prediction_variance(foreign, change)
        weight = np.where((found > 0) & (expected > 0), prior / (prior + noise), 0.0)
        return ratio(found, expected, otherwise=1.0) ** weight, prior * (1 - weight)

    def _predicted_change(
        self,
        measured: _Measured,
        before: ModelResponse | None,
        after: ModelResponse | None,
        plan: FatiguePlan,
    ) -> FloatArray:
        """The factor on each row's damage, shaped (rows, locations), as the two models have it.

        The waves' share of the stress follows their response; the rest, that to a steady thrust.
        """
        per_s = measured.per_s.mean(axis=2)
        old, new = (self._wave_damage(each, plan) for each in (before, after))
        if before is None or after is None or old is None or new is None:
            return np.ones(per_s.shape)
        power = 2 / self.slopes(plan).mean(axis=1)
        old, new = (np.vstack([each, np.zeros_like(each[0])]) for each in (old, new))
        wave_share = np.minimum(ratio(old, per_s) ** power, 1)
        old_nm, new_nm = (at_locations(plan, each.static_nm_per_n) for each in (before, after))
        # Both ends carry no moment, and the ratio of two roundings must not count.
        least_nm = 0.01 * before.static_nm_per_n.max()
        static = (np.hypot(new_nm, least_nm) / np.hypot(old_nm, least_nm)) ** 2
        variance_ratio = wave_share * ratio(new, old, 1.0) ** power + (1 - wave_share) * static
        return np.asarray(np.clip(variance_ratio, 1e-2, 1e2) ** (1 / power))

    def _wave_damage(self, model: ModelResponse | None, plan: FatiguePlan) -> FloatArray | None:
        return None if model is None or not self.seas else wave_damage_per_s(model, plan, self.seas)


def _prediction_variance(measured: _Measured, change: FloatArray) -> FloatArray:
    damage = measured.damage.mean(axis=2)
    overall = ratio((damage * change).sum(axis=0), damage.sum(axis=0), otherwise=1.0)
    size = np.abs(np.log(np.maximum(overall, 1e-9)))
    return np.asarray((_PREDICTION_LOG_STD + _PREDICTION_SHARE * size) ** 2)
