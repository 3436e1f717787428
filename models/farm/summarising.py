"""Inferred intervals as the lifetime forecast takes them."""

from dataclasses import replace

import numpy as np

from mudline.models.arrays import IntArray
from mudline.models.farm.counting import Counted
from mudline.models.farm.exposure import Exposure
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime import CountedRecords, Intervals, LifetimeSummary, summarise
from mudline.models.lifetime.bins import BIN_COUNT, bin_of
from mudline.models.lifetime.summary import SECONDS_PER_DAY

# The forecast resamples days. Blocks of them show the weather's scatter as well, and cost less.
_BLOCKS = 6


def lifetime_groups(exposure: Exposure) -> IntArray:
    """Numbers the intervals by block of days and by the forecast's bin, from zero."""
    _, days = np.unique(exposure.start_s // SECONDS_PER_DAY, return_inverse=True)
    blocks = days * _BLOCKS // (days.max() + 1)
    keys = blocks * BIN_COUNT + bin_of(exposure.state_rows(), exposure.wind_speed_m_s)
    return np.unique(keys, return_inverse=True)[1]


def summarise_inferred(
    exposure: Exposure, groups: IntArray, counted: Counted, plan: FatiguePlan
) -> LifetimeSummary:
    """Each group is summarised as one long record."""
    first = exposure[np.unique(groups, return_index=True)[1]]
    seconds = np.bincount(groups, exposure.duration_s).astype(np.float64)
    intervals = Intervals(first.start_s, seconds, first.wind_speed_m_s, first.state_rows())
    equivalents = (counted.powers / seconds[:, None, None]) ** (1 / plan.wohler_exponent)
    records = CountedRecords([""] * len(first), intervals, counted.damage, equivalents)
    summary = summarise(records, intervals[np.arange(0)], plan.wohler_exponent)
    bins = summary.bins.copy()
    timing, states = (exposure.start_s, exposure.duration_s), exposure.state_rows()
    each = Intervals(*timing, exposure.wind_speed_m_s, states, exposure.hs_m, exposure.tp_s)
    members = bins["key"][:, None] == bin_of(states, exposure.wind_speed_m_s)
    bins["records"] = members.sum(axis=1)
    bins["record_sea"] = members @ each.sea_sums(exposure.duration_s)
    return replace(
        summary,
        bins=bins,
        worst=summary.worst[:0],
        record_extent=each.span,
        data_extent=each.span,
        bridged_s=0.0,
    )
