"""What sensors that miss the thrust, or the moment at the top, leave out of their records."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from mudline.models.expansion import (
    PLANES,
    Expander,
    plane_readings,
    reading_transfer,
    sensor_directions,
)
from mudline.models.expansion.priors import LoadPrior
from mudline.models.farm.carrying import CROSSED, Carrier, interpolation
from mudline.models.farm.counting import Counted, Counter, Loading
from mudline.models.farm.exposure import Exposure
from mudline.models.farm.position import Position, position_of, respond
from mudline.models.farm.rayleigh import del_per_root_moment
from mudline.models.farm.shared_loads import SharedLoads
from mudline.models.farm.signature import Signatures
from mudline.models.fatigue import FatiguePlan, Tally
from mudline.models.fatigue.tally import CLOSED, EQUIVALENTS, SHORT_TERM, WITH_RESIDUE
from mudline.models.structure import assemble


@lru_cache(maxsize=16)
def as_estimated(expander: Expander) -> Position:
    """The position with the moments that these sensors would give for each load, in place of the
    true ones. One level, for example, cannot tell a moment at the top from a force.
    """
    model, sensors, grid_hz = expander.model, expander.used_sensors, expander.grid_hz
    position, beam, directions = (
        position_of(model),
        assemble(model),
        sensor_directions(sensors, 0.0),
    )
    typical = reading_transfer(beam, sensors, grid_hz)
    typical *= np.sqrt(LoadPrior(beam, grid_hz).spectra())[:, :, None]
    typical *= directions.T[:, None, :, None]
    operator = expander.operator(np.einsum("pfil,pfjl->fij", typical, typical.conj()), slice(None))
    operator = np.tensordot(interpolation(position.frequencies_hz, grid_hz), operator, 1)
    readings = respond(beam, position.frequencies_hz, partial(plane_readings, sensors))
    moments = [
        plane.sign * rows @ (shares[:, None] * read)
        for plane, rows, shares, read in zip(
            PLANES, np.split(operator, 2, axis=1), directions.T, readings, strict=True
        )
    ]
    return replace(position, moments=np.array(moments))


def count_missing_thrust(
    loads: SharedLoads,
    estimated: Position,
    plan: FatiguePlan,
    exposure: Exposure,
    signatures: Signatures,
) -> Counted:
    """The damage to add to the records' short-term damage, with all the long cycles.

    Each record keeps the loads that it measured. It gains what its sensors would miss of the
    leaders' rotor loads, which is the true response to them less the `estimated` one.
    """
    model = estimated.model
    counter, partial_view = (Counter.build(loads, model, plan, each) for each in (None, estimated))
    seen = partial_view.loading(exposure)
    unseen = Loading(
        _unseen(counter.for_damage, partial_view.for_damage).moments(exposure),
        _unseen(counter.for_dels, partial_view.for_dels).moments(exposure),
    )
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


def _unseen(true: Carrier, seen: Carrier) -> Carrier:
    """The rotor's part alone, since a record's own estimate allows for unseen waves."""
    return replace(true, rotor=(true.rotor - seen.rotor).clip(0), waves=np.zeros_like(true.waves))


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
