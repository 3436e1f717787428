"""One record's moments to its tally."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import cosdg, sindg

from mudline.models.arrays import FloatArray, IntArray, SingleArray
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import kernels
from mudline.models.fatigue.datum import Datum, SteadyReadings, mean_weights
from mudline.models.fatigue.histogram import BIN_COUNT, pack
from mudline.models.fatigue.kernels import CLOSED_DAMAGE, FIRST, OPEN_DAMAGE, RANGE_POWER, SECOND
from mudline.models.fatigue.plan import FatiguePlan, Location
from mudline.models.fatigue.stretches import Stretch
from mudline.models.fatigue.tally import Residues, Tally
from mudline.models.moments import Combination, SectionMoments

_NACELLE_AXES_DEG = (0.0, 90.0)
_CLEARLY_CALMER = 0.8
# Far beyond any structure, and low enough for every permitted power of a range to stay finite.
_LARGEST_MOMENT_NM = 1e14


@dataclass(frozen=True)
class _Counts:
    """Shaped (locations, directions, ...); `residues` holds one array per location."""

    sums: FloatArray
    half_cycles: IntArray
    residue_sizes: IntArray
    residues: list[NDArray[np.int32]]


def count_record(
    plan: FatiguePlan, moments: SectionMoments, readings: SteadyReadings | None = None
) -> Tally:
    """Damage at points fixed to the steel, and DELs along the nacelle's axes.

    Without the `readings` that they came from, the moments' means are taken as true.
    """
    _check(plan, moments)
    points = len(plan.azimuths_deg)
    yaw_deg = np.ravel(moments.yaw_deg)
    if (yaw_deg == yaw_deg[0]).all():
        angles_deg, axes = _with_nacelle_axes(plan.point_azimuths_deg - yaw_deg[0])
        counts = _count(plan, moments, angles_deg)
        range_power = counts.sums[:, axes, RANGE_POWER]
    else:
        counts = _count(plan, moments, plan.point_azimuths_deg, yaw_deg)
        steadied = _without_zeros(moments) if readings and len(readings.channels) else moments
        range_power = _count(plan, steadied, np.array(_NACELLE_AXES_DEG)).sums[:, :, RANGE_POWER]
    del_nm = (range_power.T / moments.duration_s) ** (1 / plan.wohler_exponent)
    closed = counts.sums[:, :points, CLOSED_DAMAGE]
    damage = closed + counts.sums[:, :points, OPEN_DAMAGE]
    lengths, exponents = counts.residue_sizes[:, :points].transpose(2, 0, 1)
    kept = [each[:size] for each, size in zip(counts.residues, lengths.sum(axis=1), strict=True)]
    if not (np.isfinite(damage).all() and np.isfinite(del_nm).all()):
        raise InvalidInputError("the damage overflows; check the S-N constants and the units")
    places = (plan.z_m, plan.name_checksums, plan.effective_mpa_per_nm)
    return Tally(
        layout_key=plan.layout_key,
        records=1,
        duration_s=moments.duration_s,
        by_location=np.vstack([*places, del_nm, del_nm * plan.nominal_mpa_per_nm]),
        by_point=np.stack([closed, damage, damage]),
        residues=Residues(
            lengths.astype(np.uint32).ravel(),
            exponents.astype(np.int16).ravel(),
            np.concatenate(kept),
        ),
        closed_half_cycles=pack(counts.half_cycles[:, :points].reshape(-1, BIN_COUNT)),
        stretches=(Stretch.of_one(_datum(plan, moments, readings or SteadyReadings())),),
    )


def _without_zeros(moments: SectionMoments) -> SectionMoments:
    """Less the false moment of the sensors' zeros, which a turning nacelle would see as a cycle.

    It is fixed to the steel. It is found from the side-side moment, whose true mean is near zero.
    """
    turn_deg = moments.yaw_deg - np.mean(moments.yaw_deg)
    cos, sin = cosdg(turn_deg), sindg(turn_deg)
    sideways = np.array([-sin, cos])
    constants_nm = np.linalg.lstsq(sideways @ sideways.T, sideways @ moments.ss_nm.T, 1e-6)[0].T
    fa_nm = moments.fa_nm - constants_nm @ np.array([cos, sin])
    ss_nm = moments.ss_nm - constants_nm @ sideways
    before, after = moments.fa_nm.var(1) + moments.ss_nm.var(1), fa_nm.var(1) + ss_nm.var(1)
    # With true zeros the fit would only take away a little of the real motion.
    if (after >= _CLEARLY_CALMER * before).all():
        return moments
    return replace(moments, fa=fa_nm, ss=ss_nm)


def _datum(plan: FatiguePlan, moments: SectionMoments, readings: SteadyReadings) -> Datum:
    def at_locations(at_nodes: NDArray[np.floating]) -> SingleArray:
        return np.array([np.interp(plan.z_m, moments.z_m, row) for row in at_nodes], np.float32)

    weights = mean_weights(moments.samples)
    cos, sin = (_mean_along(moments, weights, part(moments.yaw_deg)) for part in (cosdg, sindg))
    level_nm = np.array([cos[0] - sin[1], sin[0] + cos[1]])
    if len(readings.channels):
        readings = replace(readings, shapes_nm=at_locations(readings.shapes_nm))
    return Datum(readings, at_locations(level_nm))


def _mean_along(
    moments: SectionMoments, weights: FloatArray, share: float | FloatArray
) -> list[FloatArray]:
    """The weighted means of the fore-aft and side-side moments times a share."""
    weights = weights * share
    means = []
    for plane in (moments.fa, moments.ss):
        if isinstance(plane, Combination):
            motions = plane.motions[:, : plane.samples] @ weights.astype(np.float32)
            means.append(plane.weights @ np.append(motions, weights.sum()))
        else:
            means.append(plane @ weights)
    return means


def _check(plan: FatiguePlan, moments: SectionMoments) -> None:
    if not np.array_equal(moments.z_m, plan.z_m[: plan.node_count]):
        raise ValueError("the moments and the fatigue plan belong to different models")
    samples = moments.samples
    if samples == 0:
        raise InvalidInputError("the record holds no samples")
    if np.size(moments.yaw_deg) not in (1, samples) or not np.isfinite(moments.yaw_deg).all():
        raise InvalidInputError("yaw must be one finite angle, or one for each sample")


def _with_nacelle_axes(angles_deg: FloatArray) -> tuple[FloatArray, list[int]]:
    """Each location's angles, then any nacelle axis that some lack; and where each axis stands."""
    columns = []
    for axis in _NACELLE_AXES_DEG:
        shared = np.flatnonzero((angles_deg % 180 == axis).all(axis=0))
        columns.append(int(shared[0]) if shared.size else angles_deg.shape[1])
        if not shared.size:
            angles_deg = np.column_stack([angles_deg, np.full(len(angles_deg), axis)])
    return angles_deg, columns


def _count(
    plan: FatiguePlan,
    moments: SectionMoments,
    angles_deg: FloatArray,
    yaw_deg: FloatArray | None = None,
) -> _Counts:
    """Count along angles from the nacelle's x axis or, given a yaw per sample, from north."""
    samples = moments.samples
    shape = (len(plan.locations), angles_deg.shape[-1])
    angles_deg = np.broadcast_to(angles_deg, shape)
    all_directions = np.stack([cosdg(angles_deg), sindg(angles_deg)], axis=2)
    counts = _Counts(
        np.empty((*shape, RANGE_POWER + 1)),
        np.zeros((*shape, BIN_COUNT), np.int64),
        np.empty((*shape, 2), np.int64),
        [],
    )
    work = kernels.new_workspace(samples)
    residues = np.empty(shape[1] * samples, np.int32)
    turn = None if yaw_deg is None else (cosdg(yaw_deg), sindg(yaw_deg))
    first, second = work[FIRST, :samples], work[SECOND, :samples]
    outputs = zip(counts.sums, counts.half_cycles, counts.residue_sizes, strict=True)
    for location, curve, directions, output in zip(
        plan.locations, plan.curve_coefficients, all_directions, outputs, strict=True
    ):
        _write_history(location, moments.fa, first)
        _write_history(location, moments.ss, second)
        if not kernels.all_within(work, samples, _LARGEST_MOMENT_NM):
            raise InvalidInputError(
                f"the moment at {location.z_m:g} m is not a number or exceeds "
                f"{_LARGEST_MOMENT_NM:g} N·m; check the sensors' units and gains"
            )
        if turn is not None:
            kernels.turn(work, *turn)
        scale, exponent = location.effective_mpa_per_nm, plan.wohler_exponent
        written = kernels.count_directions(
            work, samples, directions, scale, curve, exponent, *output, residues
        )
        counts.residues.append(residues[:written].copy())
    return counts


def _write_history(
    location: Location, at_nodes: FloatArray | Combination, history: FloatArray
) -> None:
    if isinstance(at_nodes, Combination):
        at_nodes.write(location.interpolate(at_nodes.weights), history)
    else:
        history[:] = location.interpolate(at_nodes)
