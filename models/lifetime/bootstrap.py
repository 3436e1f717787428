"""How far the filled and the forecast damage may be off: a block bootstrap over days.

Each replicate weights the days with the moving sum of independent gamma variables. The weights have
mean and variance 1 and the triangular correlation of a circular block bootstrap, but are never
zero, so no replicate loses a bin.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.lifetime.bins import BIN_COUNT
from mudline.models.lifetime.mix import long_term_mix, place_incomplete
from mudline.models.lifetime.rates import BinRates, ratio
from mudline.models.lifetime.site import Site
from mudline.models.lifetime.summary import (
    GROUP_COUNT,
    SECONDS_PER_YEAR,
    LifetimeSummary,
    sector_of,
)

REPLICATES = 1000
LONGEST_BLOCK_DAYS = 6
# Resampling cannot show scatter that was never seen. These standard deviations of the logarithm
# are assumed for it: of one day's rate in a bin, of a borrowed rate, and of one season's damage.
DAILY_SCATTER = 0.7
BORROWED_SCATTER = 0.7
SEASONAL_SCATTER = 0.35
FEW_DAYS = 5


@dataclass(frozen=True)
class Deviations:
    """Factors on the best estimates, shaped (replicates, locations), with median 1."""

    long_term: FloatArray
    scada: FloatArray


def bootstrap(
    summary: LifetimeSummary, rates: BinRates, site: Site, azimuth_of_location: IntArray, seed: int
) -> Deviations:
    random = np.random.default_rng(seed)
    monitored_s = summary.per_group("monitored_s")
    scada_only_s = place_incomplete(summary.per_group("scada_only_s"), rates.monitored_s)
    is_occupied = (monitored_s + scada_only_s).any(axis=1)
    block_days = int(np.clip(is_occupied.sum() // 8, 1, LONGEST_BLOCK_DAYS))
    weights = np.zeros((REPLICATES, GROUP_COUNT))
    weights[:, is_occupied] = _block_weights(random, int(is_occupied.sum()), block_days)

    # SCADA's own hours are known; only the rates that they are multiplied by are not.
    exposures = np.stack(
        [
            long_term_mix(weights @ (monitored_s + scada_only_s), site),
            np.broadcast_to(rates.scada_only_s, (REPLICATES, BIN_COUNT)),
        ]
    )
    exposures *= _unseen_scatter(random, monitored_s, rates)
    group_damage = _group_damage(summary, azimuth_of_location)
    bin_damage_per_s = rates.damage_per_s[
        :, np.arange(len(azimuth_of_location)), azimuth_of_location
    ]
    totals = np.zeros((2, REPLICATES, len(azimuth_of_location)))
    for donor in np.flatnonzero(rates.monitored_s):
        users = np.flatnonzero(rates.filling.donor == donor)
        damage_share = ratio(group_damage[donor], group_damage[donor].sum(axis=0))
        time_share = monitored_s[:, [donor]] / rates.monitored_s[donor]
        resampled = (weights @ damage_share) / (weights @ time_share)
        totals += (exposures[:, :, users] @ bin_damage_per_s[users]) * resampled

    widening = _widening(int(monitored_s.any(axis=1).sum()), block_days)
    long_term, scada = _centred(totals) ** widening
    if site.weibull is None:
        observed_s = float((rates.monitored_s + rates.scada_only_s).sum())
        unseen = max(1 - min(summary.data_extent.duration_s, 2 * observed_s) / SECONDS_PER_YEAR, 0)
        long_term = _centred(long_term * np.exp(SEASONAL_SCATTER * unseen * normal_column(random)))
    return Deviations(long_term, scada)


def _centred(replicates: FloatArray) -> FloatArray:
    return ratio(replicates, np.median(replicates, axis=-2, keepdims=True), otherwise=1.0)


def _block_weights(random: np.random.Generator, groups: int, block_days: int) -> FloatArray:
    draws = random.gamma(1 / block_days, size=(REPLICATES, groups))
    return np.asarray(sum(np.roll(draws, shift, axis=1) for shift in range(block_days)))


def normal_column(random: np.random.Generator) -> FloatArray:
    """A column of evenly spaced normal quantiles, shuffled, so that its own tails are exact."""
    return random.permutation(special.ndtri((np.arange(REPLICATES) + 0.5) / REPLICATES))[:, None]


def _unseen_scatter(
    random: np.random.Generator, monitored_s: FloatArray, rates: BinRates
) -> FloatArray:
    """Factors per replicate and bin, for rates that are borrowed or rest on a few days.

    Resampling n days finds (n - 1)/n of the mean's variance s²/n; the rest is (s/n)².
    """
    is_seen = (monitored_s > 0)[:, rates.filling.donor]
    days = is_seen.sum(axis=0)
    # Bins that were seen on the same days are off together.
    shared = random.standard_normal((REPLICATES, GROUP_COUNT)) @ (is_seen / np.sqrt(days))
    thin = np.where(days < FEW_DAYS, DAILY_SCATTER / days, 0.0)
    borrowed = np.where(rates.monitored_s > 0, 0.0, BORROWED_SCATTER)
    return np.asarray(np.exp(thin * shared + borrowed * normal_column(random)))


def _group_damage(summary: LifetimeSummary, azimuth_of_location: IntArray) -> FloatArray:
    """Shaped (bins, groups, locations), in the sector of each location's governing azimuth."""
    locations, azimuths = summary.bins["damage"].shape[1:]
    groups, bins = np.divmod(summary.groups["key"], BIN_COUNT)
    sectors = sector_of(azimuths)[azimuth_of_location]
    damage = np.zeros((BIN_COUNT, GROUP_COUNT, locations))
    damage[bins, groups] = summary.groups["damage"][:, np.arange(locations), sectors]
    return damage


def _widening(groups: int, block_days: int) -> float:
    """The correction for a variance estimated from few blocks: its bias, and Student's t.

    Overlapping blocks have about 1.5 times the degrees of freedom of disjoint ones.
    """
    if groups < FEW_DAYS:
        return 1.0
    blocks = max(groups / block_days, FEW_DAYS)
    freedom = (blocks - 1) * (1.5 if block_days > 1 else 1.0)
    student = special.stdtrit(freedom, 0.95) / special.ndtri(0.95)
    return float(student * np.sqrt((blocks + 1) / (blocks - 1)))
