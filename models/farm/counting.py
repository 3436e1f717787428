"""From the conditions of many intervals to damage at every point, with no time history.

Within an interval the ranges follow Rayleigh's distribution. Between intervals, each one's highest
and lowest moment around its mean thrust is counted by rainflow, which finds starts, stops and the
long cycles of the wind and the yaw.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import cosdg, sindg

from mudline.models.arrays import FloatArray, IntArray, SingleArray
from mudline.models.compiled import compiled, compiled_step
from mudline.models.farm.carrying import CROSSED, Carrier, interpolation
from mudline.models.farm.exposure import INTERVAL_S, WIND_NODES_M_S, Exposure
from mudline.models.farm.position import Position, position_of
from mudline.models.farm.rayleigh import (
    RANGE2_PER_VARIANCE,
    del_per_root_moment,
    largest_range2,
    mean_damage,
)
from mudline.models.farm.shared_loads import SharedLoads
from mudline.models.fatigue import FatiguePlan, SnCurve, Tally, kernels
from mudline.models.fatigue.histogram import BIN_COUNT, HISTOGRAM_EDGES_MPA, pack
from mudline.models.fatigue.kernels import CLOSED_DAMAGE, OPEN_DAMAGE
from mudline.models.fatigue.plan import Location
from mudline.models.fatigue.tally import Residues
from mudline.models.structure import StructureModel

# Tables over a squared stress in MPa² are indexed by the leading bits of its float.
_STEP_BITS, _COARSE_BITS, _LOWEST_OCTAVE, _OCTAVES = 6, 5, -30, 56
_SHIFT = 52 - _STEP_BITS
_FIRST_STEP = (1023 + _LOWEST_OCTAVE) << _STEP_BITS
_STEPS = _OCTAVES << _STEP_BITS
_TABLE_MPA2: FloatArray = ((_FIRST_STEP + np.arange(_STEPS + 1)) << _SHIFT).view(np.float64)
# Rows of a location's constants, each by regime.
_VARIANCE, _CYCLES_PER_S, _LARGEST_RANGE2 = range(3)
# Joining ten minutes of a steady Gaussian load to its like adds this much of its largest cycle.
# It is less for a narrow band, whose largest cycle hardly counts.
_GAIN_BY_JOINING = 0.2


@dataclass(frozen=True, eq=False)
class Counted:
    """`damage` (groups, locations, azimuths) closes each interval on its own.

    `powers` (groups, 4, locations) is Σ duration·DEL^m, for DELs and DESs as in a tally.
    `weights` (intervals, locations) is the damage as a mean around the section.
    """

    tally: Tally
    damage: FloatArray
    powers: FloatArray
    weights: FloatArray


@dataclass(frozen=True, eq=False)
class Loading:
    """λ by interval, as `Carrier.moments` gives it, at the S-N slopes and at the DELs' exponent."""

    for_damage: SingleArray
    for_dels: SingleArray


@dataclass(frozen=True, eq=False)
class Counter:
    """The shared loads on one model, counted by one plan."""

    plan: FatiguePlan
    for_damage: Carrier
    for_dels: Carrier
    levers_m: FloatArray
    overhang_nm: FloatArray
    constants: FloatArray  # (locations, 3, regimes)

    @classmethod
    def build(
        cls,
        loads: SharedLoads,
        model: StructureModel,
        plan: FatiguePlan,
        position: Position | None = None,
    ) -> "Counter":
        """`position` stands in for the model's own responses."""
        position = position or position_of(model)
        slopes = np.array([location.curve.steepest_slope for location in plan.locations])
        exponents = np.full(len(slopes), plan.wohler_exponent)
        for_damage = for_dels = Carrier.build(loads, position, plan.z_m, slopes)
        if (slopes != exponents).any():
            for_dels = Carrier.build(loads, position, plan.z_m, exponents)
        station_z_m = model.node_z_m[position.station_nodes]
        cycles = np.exp(np.log(loads.cycles) @ interpolation(plan.z_m, station_z_m).T)
        per_s = cycles / INTERVAL_S
        variance = plan.effective_mpa_per_nm**2 * per_s ** (-2 / slopes)
        constants = np.array([variance, per_s, variance * largest_range2(cycles, slopes)])
        to_heights = interpolation(plan.z_m, model.node_z_m)
        steady = to_heights @ position.levers_m, to_heights @ position.overhang_nm
        return cls(plan, for_damage, for_dels, *steady, constants.transpose(2, 0, 1).copy())

    def loading(self, exposure: Exposure) -> Loading:
        moments = self.for_damage.moments(exposure)
        is_same = self.for_dels is self.for_damage
        return Loading(moments, moments if is_same else self.for_dels.moments(exposure))

    def count(
        self, exposure: Exposure, groups: IntArray | None = None, loading: Loading | None = None
    ) -> Counted:
        """Intervals with a known wind speed, at least one. An unknown yaw is the last known one."""
        plan, count = self.plan, len(exposure)
        loading = loading or self.loading(exposure)
        groups = np.zeros(count, np.int64) if groups is None else groups
        regimes, yaw_deg = exposure.regimes(), exposure.held_yaw_deg()
        running, parked = (
            np.interp(exposure.wind_speed_m_s, WIND_NODES_M_S, curve)
            for curve in self.for_damage.loads.thrust_n
        )
        thrust_n = np.where(regimes, parked, running)
        each = np.array([exposure.duration_s, cosdg(yaw_deg), sindg(yaw_deg), thrust_n])
        shape = plan.point_azimuths_deg.shape
        damage, alone = np.zeros((*shape, groups.max() + 1)), np.zeros(shape)
        seconds = np.zeros((*shape, 2, _STEPS >> _COARSE_BITS))
        weights, extremes = np.zeros((shape[0], count)), np.empty((shape[1], 2 * count))
        moments, long_cycles = np.ascontiguousarray(loading.for_damage.T), []
        for row, location in enumerate(plan.locations):
            azimuths_deg = plan.point_azimuths_deg[row]
            _count_section(
                (moments[row], each, regimes, groups),
                np.column_stack([cosdg(azimuths_deg), sindg(azimuths_deg)]),
                (self.levers_m[row], self.overhang_nm[row], location.effective_mpa_per_nm),
                self.constants[row],
                _damage_tables(location.curve),
                (damage[row], alone[row], seconds[row], weights[row], extremes),
            )
            long_cycles.append(_rainflow(location, extremes))
        sums, half_cycles, lengths, residues = map(np.concatenate, zip(*long_cycles, strict=True))
        powers, short_term = self._powers(exposure, loading, groups), damage.sum(axis=-1)
        duration_s = float(exposure.duration_s.sum())
        equivalents = (powers.sum(axis=0) / duration_s) ** (1 / plan.wohler_exponent)
        places = (plan.z_m, plan.name_checksums, plan.effective_mpa_per_nm)
        closed = short_term - alone + sums[:, CLOSED_DAMAGE].reshape(shape)
        tally = Tally(
            layout_key=plan.layout_key,
            records=count,
            duration_s=duration_s,
            by_location=np.vstack([*places, equivalents]),
            by_point=np.stack([closed, closed + sums[:, OPEN_DAMAGE].reshape(shape), short_term]),
            residues=Residues.of_floats(lengths, residues),
            closed_half_cycles=pack(half_cycles + self._half_cycles(seconds)),
        )
        return Counted(tally, np.moveaxis(damage, -1, 0), powers, weights.T / shape[1])

    def _powers(self, exposure: Exposure, loading: Loading, groups: IntArray) -> FloatArray:
        exponent = self.plan.wohler_exponent
        each = loading.for_dels[:, :CROSSED].astype(np.float64) ** (exponent / 2)
        members = (groups == np.arange(groups.max() + 1)[:, None]) * exposure.duration_s
        dels = np.tensordot(members, each, 1) * del_per_root_moment(exponent) ** exponent
        return np.concatenate([dels, dels * self.plan.nominal_mpa_per_nm**exponent], axis=1)

    def _half_cycles(self, seconds: FloatArray) -> IntArray:
        """Rayleigh's ranges, less the largest of each interval, which is counted as its residue."""
        used = np.flatnonzero(seconds.any(axis=(0, 1, 2)))
        variances = _TABLE_MPA2[(used << _COARSE_BITS) + (1 << _COARSE_BITS - 1)]
        edges_mpa = np.array([*HISTOGRAM_EDGES_MPA[:-1], np.inf])
        above = np.exp(-(edges_mpa**2) / (RANGE2_PER_VARIANCE * variances[:, None]))
        per_s = self.constants[:, _CYCLES_PER_S, :, None, None] * above
        per_s -= (1 - _GAIN_BY_JOINING) / INTERVAL_S
        in_bins = -2 * np.diff(np.maximum(per_s, 0)).reshape(len(seconds), -1, BIN_COUNT)
        counts = seconds[..., used].reshape(*seconds.shape[:2], -1) @ in_bins
        return np.asarray(np.rint(counts), np.int64).reshape(-1, BIN_COUNT)


def _rainflow(location: Location, histories_nm: FloatArray) -> tuple[NDArray[Any], ...]:
    """Each point's Miner sums, closed half cycles and residue length, and the residues."""
    points, samples = histories_nm.shape
    sums, half_cycles = np.zeros((points, OPEN_DAMAGE + 1)), np.zeros((points, BIN_COUNT), np.int64)
    lengths, residues = np.zeros(points, np.int64), np.empty(histories_nm.size)
    kernels.count_joined_residues(
        kernels.new_workspace(samples),
        histories_nm.ravel(),
        np.zeros(1, np.int64),
        np.full((1, points), samples),
        np.ones((1, points)),
        np.array([location.effective_mpa_per_nm]),
        location.curve.coefficients[None],
        sums,
        half_cycles,
        lengths,
        residues,
    )
    return sums, half_cycles, lengths, residues[: lengths.sum()].copy()


@lru_cache(maxsize=64)
def _damage_tables(curve: SnCurve) -> FloatArray:
    """The damage of a cycle: its mean at a signal's variance, and that at a squared range."""
    of_range = curve.damage_per_cycle(np.sqrt(_TABLE_MPA2))
    return np.array([mean_damage(curve.coefficients, _TABLE_MPA2), of_range])


@compiled_step
def _look_up(table: FloatArray, square_mpa2: float) -> tuple[float, int]:
    bits = int(np.float64(square_mpa2).view(np.int64)) - (_FIRST_STEP << _SHIFT)
    bits = min(max(bits, 0), (_STEPS << _SHIFT) - 1)
    step = np.uint64(bits >> _SHIFT)
    share = (bits & (1 << _SHIFT) - 1) * (1.0 / (1 << _SHIFT))
    return table[step] + share * (table[step + np.uint64(1)] - table[step]), bits >> _SHIFT


@compiled
def _count_section(
    intervals: tuple[SingleArray, FloatArray, IntArray, IntArray],
    directions: FloatArray,
    section: tuple[float, float, float],
    constants: FloatArray,
    tables: FloatArray,
    outputs: tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray],
) -> None:
    moments, each, regimes, groups = intervals
    lever_m, overhang_nm, mpa_per_nm = section
    damage, alone, seconds, weights, extremes = outputs
    of_variance, of_range, half_per_mpa = tables[0], tables[1], 0.5 / mpa_per_nm
    for point in range(len(directions)):
        north, east, own = directions[point, 0], directions[point, 1], 0.0
        for at in range(len(regimes)):
            duration_s, regime = each[0, at], np.uint64(regimes[at])
            cos, sin = north * each[1, at] + east * each[2, at], east * each[1, at]
            sin -= north * each[2, at]
            moment = cos * (cos * moments[0, at] + 2 * sin * moments[2, at])
            moment = max(moment + sin * sin * moments[1, at], 1e-30)
            per_cycle, step = _look_up(of_variance, moment * constants[_VARIANCE, regime])
            done = per_cycle * constants[_CYCLES_PER_S, regime] * duration_s
            damage[point, np.uint64(groups[at])] += done
            weights[at] += done
            seconds[point, regime, np.uint64(step >> _COARSE_BITS)] += duration_s
            range2 = moment * constants[_LARGEST_RANGE2, regime]
            # The interval's own damage already holds most of the cycle that its extremes close.
            gain = _GAIN_BY_JOINING * min(duration_s / INTERVAL_S, 1.0)
            own += _look_up(of_range, range2)[0] * (1 - gain)
            mean_nm = (each[3, at] * lever_m + overhang_nm) * cos
            swing_nm = np.sqrt(range2) * half_per_mpa
            extremes[point, 2 * at] = mean_nm + swing_nm
            extremes[point, 2 * at + 1] = mean_nm - swing_nm
        alone[point] = own
