"""Tallies of consecutive periods to the tally of the whole."""

import math
from collections.abc import Iterable

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.fatigue import kernels
from mudline.models.fatigue.histogram import BIN_COUNT, add_packed, pack
from mudline.models.fatigue.kernels import CLOSED_DAMAGE, OPEN_DAMAGE
from mudline.models.fatigue.plan import FatiguePlan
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
    sums, residues = _count_residues(plan, [part.residues for part in parts], half_cycles)
    by_point[CLOSED] += sums[:, CLOSED_DAMAGE].reshape(shape)
    by_point[WITH_RESIDUE] = by_point[CLOSED] + sums[:, OPEN_DAMAGE].reshape(shape)
    return Tally(
        layout_key=plan.layout_key,
        records=sum(part.records for part in parts),
        duration_s=math.fsum(part.duration_s for part in parts),
        by_location=_by_location(plan, _power_mean(plan, parts)),
        by_point=by_point,
        residues=residues,
        closed_half_cycles=pack(half_cycles),
    )


def in_layout_of(plan: FatiguePlan, tally: Tally) -> Tally:
    """The tally itself or, if its layout differs, closed and taken at the nearest points."""
    if tally.layout_key == plan.layout_key:
        return tally
    locations = _nearest_locations(plan, tally)
    counted = tally.damage.shape[1]
    azimuths = np.rint(plan.azimuths_deg * counted / 180).astype(np.int64) % counted
    points = (locations[:, None] * counted + azimuths).ravel()
    by_point = tally.by_point[:, locations[:, None], azimuths]
    by_point[CLOSED] = by_point[WITH_RESIDUE]
    return Tally(
        layout_key=plan.layout_key,
        records=tally.records,
        duration_s=tally.duration_s,
        by_location=_by_location(plan, tally.by_location[EQUIVALENTS, locations]),
        by_point=by_point,
        residues=_float_residues(np.zeros(len(points), np.int64), np.empty(0)),
        closed_half_cycles=pack(tally.half_cycles()[points]),
    )


def _nearest_locations(plan: FatiguePlan, tally: Tally) -> IntArray:
    """For each of the plan's locations: the weld of the same name, or else the nearest node."""
    names = tally.by_location[NAME_CHECKSUM]
    distance_m = np.where(names == 0, np.abs(plan.z_m[:, None] - tally.z_m), np.inf)
    distance_m[(names != 0) & (plan.name_checksums[:, None] == names)] = -1
    nearest: IntArray = distance_m.argmin(axis=1)
    return nearest


def _by_location(plan: FatiguePlan, equivalents: FloatArray) -> FloatArray:
    return np.vstack([plan.z_m, plan.name_checksums, plan.effective_mpa_per_nm, equivalents])


def _float_residues(lengths: IntArray, values_nm: FloatArray) -> Residues:
    return Residues(lengths.astype(np.uint32), np.zeros(len(lengths), np.int16), values_nm)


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
    return sums, _float_residues(joined_lengths, joined[: joined_lengths.sum()].copy())
