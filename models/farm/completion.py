"""What sensors that miss the slow or the mean thrust leave out of their records."""

from dataclasses import replace

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.farm.carrying import CROSSED, interpolation
from mudline.models.farm.counting import Counted, Counter, Loading
from mudline.models.farm.exposure import Exposure
from mudline.models.farm.position import position_of
from mudline.models.farm.rayleigh import del_per_root_moment
from mudline.models.farm.shared_loads import SharedLoads
from mudline.models.farm.signature import Signatures
from mudline.models.fatigue import FatiguePlan, Tally
from mudline.models.fatigue.tally import CLOSED, EQUIVALENTS, SHORT_TERM, WITH_RESIDUE
from mudline.models.structure import StructureModel


def count_missing_thrust(
    loads: SharedLoads,
    model: StructureModel,
    plan: FatiguePlan,
    unseen_share: FloatArray,
    exposure: Exposure,
    signatures: Signatures,
) -> Counted:
    """The damage to add to the records' short-term damage, with all the long cycles.

    Each record keeps the loads that it measured, and gains the leaders' at the frequencies where
    its sensors miss `unseen_share` of the variance.
    """
    counter = Counter.build(loads, model, plan, 1 - unseen_share)
    seen = counter.loading(exposure)
    unseen = Counter.build(loads, model, plan, unseen_share).loading(exposure)
    nodes = position_of(model).station_nodes
    counted = (signatures.del_nm / del_per_root_moment(plan.wohler_exponent)) ** 2
    ratios = (counted + 1) / (seen.for_dels[:, :CROSSED, nodes] + 1)
    ratios = ratios @ interpolation(plan.z_m, model.node_z_m[nodes]).T
    crossed = np.sqrt(ratios.prod(axis=1, keepdims=True))
    factors = np.concatenate([ratios, crossed], axis=1).astype(np.float32)
    measured = Loading(seen.for_damage * factors, seen.for_dels * factors)
    whole = Loading(measured.for_damage + unseen.for_damage, measured.for_dels + unseen.for_dels)
    before, after = (counter.count(exposure, loading=each) for each in (measured, whole))
    powers = np.maximum(after.powers - before.powers, 0)
    by_location = after.tally.by_location.copy()
    by_location[EQUIVALENTS] = (powers[0] / after.tally.duration_s) ** (1 / plan.wohler_exponent)
    by_point = after.tally.by_point - before.tally.damage_short_term
    tally = replace(after.tally, by_location=by_location, by_point=by_point)
    return Counted(tally, after.damage - before.damage, powers, after.weights)


def completed(plan: FatiguePlan, measured: Tally, missing: Tally) -> Tally:
    """The measured tally with the missing thrust."""
    exponent = plan.wohler_exponent
    by_point, by_location = measured.by_point.copy(), measured.by_location.copy()
    by_point[WITH_RESIDUE] = np.maximum(
        measured.damage_short_term + missing.damage, measured.damage + missing.damage_short_term
    )
    by_point[SHORT_TERM] += missing.damage_short_term
    added = missing.by_location[EQUIVALENTS] ** exponent * missing.duration_s / measured.duration_s
    by_location[EQUIVALENTS] = (by_location[EQUIVALENTS] ** exponent + added) ** (1 / exponent)
    # The inferred ranges are those of the whole load, but only of the records with a wind speed.
    counted = missing if missing.records == measured.records else measured
    by_point[CLOSED] = by_point[WITH_RESIDUE] - (counted.damage - counted.by_point[CLOSED])
    return replace(counted, by_location=by_location, by_point=by_point)
