"""Tallies of consecutive periods to the tally of the whole."""

import hashlib
import math
from collections.abc import Iterable

import numpy as np
from scipy.special import cosdg, sindg

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.fatigue import kernels
from mudline.models.fatigue.datum import UNIQUE, Datum, SteadyReadings
from mudline.models.fatigue.histogram import BIN_COUNT, add_packed, pack
from mudline.models.fatigue.kernels import CLOSED_DAMAGE, OPEN_DAMAGE
from mudline.models.fatigue.plan import FatiguePlan
from mudline.models.fatigue.stretches import Anchor, Stretch, chain_stretches
from mudline.models.fatigue.tally import (
    CLOSED,
    EQUIVALENTS,
    NAME_CHECKSUM,
    SHORT_TERM,
    WITH_RESIDUE,
    Residues,
    Tally,
)


def join_tallies(plan: FatiguePlan, tallies: Iterable[Tally]) -> Tally:
    """Join tallies given in time order, as if their histories had been counted in one piece.

    Where the sensors or their zeros changed, the histories are first brought onto one level.
    Associative, so days can be joined into months. Cycles that a tally has closed keep the damage
    they were given; the cycles closed here, and the residue, take the plan's curves and factors.
    """
    parts = [in_layout_of(plan, tally) for tally in tallies]
    shape = (len(plan.locations), len(plan.azimuths_deg))
    by_point = np.zeros((SHORT_TERM + 1, *shape))
    half_cycles = np.zeros((math.prod(shape), BIN_COUNT), np.int64)
    for part in parts:
        by_point += part.by_point
        add_packed(part.closed_half_cycles, half_cycles)
    directions = _directions(plan)
    pieces = [piece for part in parts for piece in _pieces(part, directions)]
    chains = chain_stretches(stretch for stretch, _ in pieces)
    residues = []
    for links in [chain.links for chain in chains] or [[]]:
        shifted = [_shifted(pieces[index][1], by_nm, directions) for index, by_nm in links]
        sums, residue = _count_residues(plan, shifted, half_cycles)
        by_point[CLOSED] += sums[:, CLOSED_DAMAGE].reshape(shape)
        residues.append(residue)
    unsettled = sums[:, OPEN_DAMAGE]
    if len(residues) > 1:
        sums, _ = _count_residues(plan, residues, np.zeros_like(half_cycles))
        unsettled = sums[:, CLOSED_DAMAGE] + sums[:, OPEN_DAMAGE]
    by_point[WITH_RESIDUE] = by_point[CLOSED] + unsettled.reshape(shape)
    return Tally(
        layout_key=plan.layout_key,
        records=sum(part.records for part in parts),
        duration_s=math.fsum(part.duration_s for part in parts),
        by_location=_by_location(plan, _power_mean(plan, parts)),
        by_point=by_point,
        residues=Residues.of_floats(
            np.concatenate([each.lengths for each in residues]),
            np.concatenate([each.values for each in residues], dtype=np.float64),
        ),
        closed_half_cycles=pack(half_cycles),
        stretches=tuple(chain.stretch() for chain in chains),
    )


def damage_of_residues(plan: FatiguePlan, residues: Residues) -> FloatArray:
    """What a join of these alone would find, (locations, azimuths)."""
    half_cycles = np.zeros((len(residues.lengths), BIN_COUNT), np.int64)
    sums, _ = _count_residues(plan, [residues], half_cycles)
    return np.asarray(sums.sum(axis=1).reshape(len(plan.locations), -1))


def in_layout_of(plan: FatiguePlan, tally: Tally) -> Tally:
    """The tally itself or, if its layout differs, taken at the nearest points."""
    if tally.layout_key == plan.layout_key:
        return tally
    locations = _nearest_locations(plan, tally)
    counted = tally.damage.shape[1]
    azimuths = np.rint(plan.azimuths_deg * counted / 180).astype(np.int64) % counted
    points = (locations[:, None] * counted + azimuths).ravel()
    half_cycles = np.zeros((tally.damage.size, BIN_COUNT), np.int64)
    add_packed(tally.closed_half_cycles, half_cycles)

    def taken(anchor: Anchor) -> Anchor:
        # Another height has another constant, so it is no longer alike with this layout's own.
        key = anchor.datum.readings.key
        if key != UNIQUE and len(anchor.datum.readings.channels):
            key = hashlib.blake2b(key + tally.layout_key.encode(), digest_size=len(key)).digest()
        shift_nm = None if anchor.shift_nm is None else anchor.shift_nm[:, locations]
        return Anchor(anchor.datum.taken_at(locations, key), shift_nm)

    firsts = np.arange(max(len(tally.stretches), 1)) * tally.damage.size
    return Tally(
        layout_key=plan.layout_key,
        records=tally.records,
        duration_s=tally.duration_s,
        by_location=_by_location(plan, tally.by_location[EQUIVALENTS, locations]),
        by_point=tally.by_point[:, locations[:, None], azimuths],
        residues=_residues_at(tally.residues, (firsts[:, None] + points).ravel()),
        closed_half_cycles=pack(half_cycles[points]),
        stretches=tuple(
            Stretch(taken(each.head), tuple(map(taken, each.anchors)), each.zero_jumps)
            for each in tally.stretches
        ),
    )


def _residues_at(residues: Residues, points: IntArray) -> Residues:
    all_lengths = residues.lengths.astype(np.int64)
    lengths, ends = all_lengths[points], np.cumsum(all_lengths)[points]
    indices = np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)
    return Residues(residues.lengths[points], residues.exponents[points], residues.values[indices])


def _directions(plan: FatiguePlan) -> FloatArray:
    """Each point's shares of the moments that stress north and east: (2, locations, azimuths)."""
    bearings_deg = plan.point_azimuths_deg
    return np.array([cosdg(bearings_deg), sindg(bearings_deg)])


def _pieces(tally: Tally, directions: FloatArray) -> list[tuple[Stretch, Residues]]:
    if tally.stretches:
        return list(zip(tally.stretches, tally.residues.split(len(tally.stretches)), strict=True))
    lengths = tally.residues.lengths.astype(np.int64)
    if not lengths.any():
        return []
    # Its level was not noted. The middle of its turning points will do beside a known one.
    owner = np.repeat(np.arange(len(lengths)), lengths)
    middles_nm = np.bincount(owner, tally.residues.values_nm, len(lengths)) / np.maximum(lengths, 1)
    along_nm = (directions * middles_nm.reshape(directions.shape[1:])).sum(axis=2)
    level_nm = along_nm / np.maximum((directions**2).sum(axis=2), directions.shape[2] / 2)
    return [(Stretch.of_one(Datum(SteadyReadings(), level_nm.astype(np.float32))), tally.residues)]


def _shifted(residues: Residues, by_nm: FloatArray | None, directions: FloatArray) -> Residues:
    if by_nm is None:
        return residues
    at_points_nm = (by_nm[:, :, None] * directions).sum(axis=0).ravel()
    values_nm = residues.values_nm + np.repeat(at_points_nm, residues.lengths)
    return Residues.of_floats(residues.lengths, values_nm)


def _nearest_locations(plan: FatiguePlan, tally: Tally) -> IntArray:
    """For each of the plan's locations: the weld of the same name, or else the nearest node."""
    names = tally.by_location[NAME_CHECKSUM]
    distance_m = np.where(names == 0, np.abs(plan.z_m[:, None] - tally.z_m), np.inf)
    distance_m[(names != 0) & (plan.name_checksums[:, None] == names)] = -1
    nearest: IntArray = distance_m.argmin(axis=1)
    return nearest


def _by_location(plan: FatiguePlan, equivalents: FloatArray) -> FloatArray:
    return np.vstack([plan.z_m, plan.name_checksums, plan.effective_mpa_per_nm, equivalents])


def _power_mean(plan: FatiguePlan, parts: list[Tally]) -> FloatArray:
    """(Σ T·DELᵐ / Σ T)^(1/m), for the DELs and DESs in both directions."""
    timed = [part for part in parts if part.duration_s > 0]
    if not timed:
        return np.zeros((EQUIVALENTS.stop - EQUIVALENTS.start, len(plan.locations)))
    if len(timed) == 1:
        return timed[0].by_location[EQUIVALENTS]
    powers = np.array([part.by_location[EQUIVALENTS] for part in timed]) ** plan.wohler_exponent
    mean: FloatArray = np.average(powers, axis=0, weights=[part.duration_s for part in timed])
    return mean ** (1 / plan.wohler_exponent)


def _count_residues(
    plan: FatiguePlan, parts: list[Residues], half_cycles: IntArray
) -> tuple[FloatArray, Residues]:
    points = len(half_cycles)
    lengths = np.array([part.lengths for part in parts], np.int64).reshape(-1, points)
    exponents = np.array([part.exponents for part in parts], np.int32).reshape(-1, points)
    values = np.concatenate([np.empty(0), *(part.values for part in parts)], dtype=np.float64)
    sizes = lengths.sum(axis=1)
    sums = np.zeros((points, OPEN_DAMAGE + 1))
    joined_lengths, joined = np.zeros(points, np.int64), np.empty(len(values))
    kernels.count_joined_residues(
        kernels.new_workspace(int(lengths.sum(axis=0).max())),
        values,
        np.cumsum(sizes) - sizes,
        lengths,
        np.ldexp(1.0, exponents),
        plan.effective_mpa_per_nm,
        plan.curve_coefficients,
        sums,
        half_cycles,
        joined_lengths,
        joined,
    )
    return sums, Residues.of_floats(joined_lengths, joined[: joined_lengths.sum()].copy())
