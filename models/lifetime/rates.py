"""The damage rate of every bin, and the time that the turbine spends in it."""

from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime.bins import GRID, UNKNOWN_WIND, blend_over_wind
from mudline.models.lifetime.filling import Filling, plan_filling
from mudline.models.lifetime.mix import long_term_mix, place_incomplete
from mudline.models.lifetime.site import Site
from mudline.models.lifetime.wave_damage import PARKED_ROWS

# Records correct the model's wave damage by at most the exponential of this.
_LARGEST_LOG_CORRECTION = 8.0


@dataclass(frozen=True)
class BinRates:
    """Arrays over the flat grid; `damage_per_s` is shaped (bins, locations, azimuths)."""

    monitored_s: FloatArray
    scada_only_s: FloatArray
    probability: FloatArray
    damage_per_s: FloatArray
    filling: Filling

    def damage_in(self, seconds_per_bin: FloatArray) -> FloatArray:
        return np.tensordot(seconds_per_bin, self.damage_per_s, axes=1)


def bin_rates(
    plan: FatiguePlan,
    measured_per_s: FloatArray,
    monitored_s: FloatArray,
    scada_only_s: FloatArray,
    site: Site,
    waves_per_s: FloatArray | None,
) -> BinRates:
    """`waves_per_s` (bins, locations) is the model's wave damage. Some bin must be monitored."""
    scada_only_s = place_incomplete(scada_only_s, monitored_s)
    filling = plan_filling(measured_per_s.mean(axis=2), monitored_s, plan.steepest_slopes)
    damage_per_s = filling.apply(measured_per_s)
    if waves_per_s is not None and waves_per_s.any():
        around = _shape_around(plan, np.tensordot(monitored_s, measured_per_s, axes=1))
        mean_per_s = measured_per_s.mean(axis=2) / around.mean(axis=1)
        empty = empty_parked_bins(monitored_s)
        damage_per_s[empty] = (
            corrected(waves_per_s, mean_per_s, monitored_s)[empty, :, None] * around
        )
        sources = zip(empty, filling.source, strict=True)
        filling = replace(
            filling, source=tuple("wave-response" if by_waves else old for by_waves, old in sources)
        )
    return BinRates(
        monitored_s=monitored_s,
        scada_only_s=scada_only_s,
        probability=long_term_mix(monitored_s + scada_only_s, site),
        damage_per_s=damage_per_s,
        filling=filling,
    )


def empty_parked_bins(monitored_s: FloatArray) -> BoolArray:
    is_parked = np.zeros(GRID, bool)
    is_parked[PARKED_ROWS, :UNKNOWN_WIND] = True
    return np.asarray(is_parked.ravel() & (monitored_s == 0))


def corrected(modelled: FloatArray, measured: FloatArray, monitored_s: FloatArray) -> FloatArray:
    """The model's rates (bins, locations), scaled to the parked records at wind speeds nearby.

    That takes in the true damping, and whatever else the model has wrong.
    """
    model, records, time_s = (
        each.reshape(*GRID, -1)[PARKED_ROWS, :UNKNOWN_WIND]
        for each in (modelled, measured, monitored_s)
    )
    found, expected = ((each * time_s).sum(axis=0) for each in (records, model))
    is_comparable = (found > 0) & (expected > 0)
    offsets = np.log(np.where(is_comparable, ratio(found, expected), 1.0))
    offsets = np.clip(offsets, -_LARGEST_LOG_CORRECTION, _LARGEST_LOG_CORRECTION)
    trust = is_comparable * time_s.sum(axis=0) / (time_s.sum(axis=0) + 600)
    factors = np.ones((GRID[1], modelled.shape[1]))
    factors[:UNKNOWN_WIND] = np.exp(blend_over_wind(offsets, trust))
    return modelled * np.tile(factors, (GRID[0], 1))


def _shape_around(plan: FatiguePlan, damage: FloatArray) -> FloatArray:
    """Each point's measured damage over the mean around its section."""
    shape = ratio(damage, damage.mean(axis=1, keepdims=True), otherwise=1.0)
    for index, location in enumerate(plan.locations):
        if location.bearing_deg is not None:
            around = shape[location.node]
            at_bearing = np.interp(location.bearing_deg, plan.azimuths_deg, around, period=180)
            shape[index] = max(at_bearing, 1e-3)
    return shape


def ratio(part: FloatArray, whole: FloatArray, otherwise: float = 0.0) -> FloatArray:
    """part / whole, and `otherwise` where the whole is zero."""
    result = np.full(np.broadcast_shapes(part.shape, whole.shape), otherwise)
    return np.asarray(np.divide(part, whole, out=result, where=whole > 0))
