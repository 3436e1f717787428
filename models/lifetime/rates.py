"""The damage rate of every bin, and the time that the turbine spends in it."""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.filling import Filling, plan_filling
from mudline.models.lifetime.mix import long_term_mix, place_incomplete
from mudline.models.lifetime.site import Site
from mudline.models.lifetime.summary import LifetimeSummary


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


def bin_rates(summary: LifetimeSummary, site: Site, wohler_exponent: float) -> BinRates:
    """The summary must hold a record."""
    monitored_s = summary.per_bin("monitored_s")
    scada_only_s = place_incomplete(summary.per_bin("scada_only_s"), monitored_s)
    measured = ratio(summary.per_bin("damage"), monitored_s[:, None, None])
    filling = plan_filling(measured.mean(axis=2), monitored_s, wohler_exponent)
    return BinRates(
        monitored_s=monitored_s,
        scada_only_s=scada_only_s,
        probability=long_term_mix(monitored_s + scada_only_s, site),
        damage_per_s=filling.apply(measured),
        filling=filling,
    )


def ratio(part: FloatArray, whole: FloatArray, otherwise: float = 0.0) -> FloatArray:
    """part / whole, and `otherwise` where the whole is zero."""
    result = np.full(np.broadcast_shapes(part.shape, whole.shape), otherwise)
    return np.asarray(np.divide(part, whole, out=result, where=whole > 0))
