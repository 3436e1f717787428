"""The rotor's damping and the size of the wave loads, from the leaders' mudline moments.

Below the first resonance the moment shows how large the wave loads are. With those and the rotor's
loads known, the energy at the resonance shows the damping.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.farm.carrying import (
    CROSSED,
    PERIOD_NODES_S,
    band_shares,
    level_factor,
    rotor_products,
    sea_variances,
    wave_shares,
)
from mudline.models.farm.exposure import (
    PARKED,
    PRODUCTION,
    RUNNING,
    WIND_NODES_M_S,
    between_nodes,
)
from mudline.models.farm.position import (
    BAND_CENTRES_HZ,
    BAND_EDGES_HZ,
    MUDLINE,
    WAVE,
    Position,
    position_of,
)
from mudline.models.farm.shared_loads import LeaderRecords, SharedLoads

_RESONANCE_RATIO = 1.28
_LONGEST_WAVES_HZ = 0.05
# Usual values and the standard deviations of their logarithms. Damping is by regime and plane.
_DAMPING_RATIOS, _DAMPING_STD = np.array([[0.06, 0.015], [0.012, 0.012]]), 0.7
_WAVE_GAIN_STD = 0.4
_CROSS_SHARE, _CROSS_SHARE_STD = 0.2, 0.7
# Of a logarithm: one record's variance in a range of frequencies, and the model's fit to many.
_RECORD_SCATTER, _MISFIT = 0.4, 0.07


@dataclass(frozen=True, eq=False)
class _Sums:
    """Over one leader's records in one regime. The ranges are the waves' and the resonance's."""

    position: Position
    regime: int
    records: int
    ranges: FloatArray  # (ranges, frequencies)
    measured_nm2: FloatArray  # (planes, ranges)
    rotor: FloatArray  # (planes, frequencies, 3)
    waves_m2: FloatArray  # (2, planes, frequencies), at a cross share of 0 and of 1


def _resonant_bands(position: Position) -> BoolArray:
    ratios = BAND_CENTRES_HZ / position.first_frequency_hz
    return (ratios > 1 / _RESONANCE_RATIO) & (ratios < _RESONANCE_RATIO)


def top_loads(records: LeaderRecords) -> FloatArray:
    """The signatures' top loads, with the leader's first resonance taken out of them.

    There an error of the model looks like a large load, so a straight line is drawn across. But a
    tower is tuned to the valley between 1P and 3P, which a line would fill. Since errors only add,
    the line is lowered to what was found wherever it lies above that.
    """
    position, found = position_of(records.model), records.signatures.rotor
    loads, regimes = _bridged(found, position), records.exposure.regimes()
    inside = _resonant_bands(position)
    for regime in np.unique(regimes):
        rows = regimes == regime
        expected = loads[rows, :, :2].sum(axis=0) * _found_shares(position, regime)[:, None]
        ratios = (found[rows, :, :2].sum(axis=0) + 1) / (expected + 1)
        factors = np.where(inside, np.minimum(ratios, 1), 1)
        crossed = np.sqrt(factors.prod(axis=1, keepdims=True))
        loads[rows] *= np.concatenate([factors, crossed], axis=1)
    return loads


def _found_shares(position: Position, regime: int) -> FloatArray:
    """Of a top load, by plane and band. The rest is spent on damping, and bends nothing."""
    ratios = position.frequencies_hz / position.first_frequency_hz
    elastic, damping = (1 - ratios**2) ** 2, (2 * _DAMPING_RATIOS[regime, :, None] * ratios) ** 2
    return np.asarray(elastic / (elastic + damping) @ band_shares(position).T)


def _bridged(loads: FloatArray, position: Position) -> FloatArray:
    widths_hz = np.diff(BAND_EDGES_HZ)
    densities = loads / widths_hz
    inside = np.flatnonzero(_resonant_bands(position))
    if len(inside):
        sides = [max(inside[0] - 1, 0), min(inside[-1] + 1, len(widths_hz) - 1)]
        share = (inside - inside[0] + 1) / (len(inside) + 1)
        low, high = np.moveaxis(densities[..., sides, None], -2, 0)
        variances = low[:, :, :2] ** (1 - share) * high[:, :, :2] ** share
        correlations = [
            side[:, :, 2] / np.maximum(np.sqrt(side[:, :, :2].prod(axis=2)), 1e-30)
            for side in (low, high)
        ]
        correlation = (1 - share) * correlations[0] + share * correlations[1]
        densities[:, :, :2, inside] = variances
        densities[:, :, 2][..., inside] = correlation * np.sqrt(variances.prod(axis=2))
    return np.asarray(densities * widths_hz)


def fit_waves_and_damping(loads: SharedLoads, leaders: Sequence[LeaderRecords]) -> SharedLoads:
    groups = [
        _sum_up(loads, each[rows], regime)
        for each in leaders
        for regime, rows in (
            (RUNNING, np.flatnonzero(each.exposure.state_rows() == PRODUCTION)),
            (PARKED, np.flatnonzero(each.exposure.regimes() == PARKED)),
        )
        if len(rows)
    ]
    critical = np.mean([group.position.critical_damping_n_s_per_m for group in groups])
    structural = min(each.model.damping_ratio for each in leaders)

    def unpack(deviations: FloatArray) -> SharedLoads:
        ratios = _DAMPING_RATIOS * np.exp(_DAMPING_STD * deviations[:4].reshape(2, 2))
        cross = special.logit(_CROSS_SHARE) + _CROSS_SHARE_STD * deviations[5]
        return replace(
            loads,
            # A real structure may be less damped than its model, but never by more than half.
            dashpots_n_s_per_m=critical * (ratios - structural / 2),
            wave_gain=float(np.exp(_WAVE_GAIN_STD * deviations[4])),
            cross_wave_share=float(special.expit(cross)),
        )

    def misfits(deviations: FloatArray) -> FloatArray:
        trial = unpack(deviations)
        return np.concatenate([deviations, *(_misfit(trial, group) for group in groups)])

    return unpack(optimize.least_squares(misfits, np.zeros(6), bounds=(-5, 5), ftol=1e-6).x)


def _sum_up(loads: SharedLoads, records: LeaderRecords, regime: int) -> _Sums:
    position, exposure = position_of(records.model), records.exposure
    resonant = _resonant_bands(position)
    below = (BAND_CENTRES_HZ > _LONGEST_WAVES_HZ) & (position.first_frequency_hz > BAND_CENTRES_HZ)
    ranges = np.array([below & ~resonant, resonant], dtype=np.float64)
    gusts = loads.usual.turbulence(exposure) ** loads.turbulence_exponents[regime]
    by_wind = gusts @ _node_weights(exposure.wind_speed_m_s, WIND_NODES_M_S)
    hs_m, tp_s = loads.usual.sea(exposure)
    by_period = _node_weights(tp_s, PERIOD_NODES_S).T * hs_m**2 * level_factor(position, exposure)
    shares = np.array([wave_shares(exposure, cross)[:, :CROSSED] for cross in (0.0, 1.0)])
    rotor = np.tensordot(by_wind, loads.rotor[regime], 1) @ band_shares(position)
    return _Sums(
        position=position,
        regime=regime,
        records=len(exposure),
        ranges=ranges[:, position.bands],
        measured_nm2=records.signatures.mudline_nm2.sum(axis=0) @ ranges.T,
        rotor=rotor.swapaxes(1, 2),
        waves_m2=(by_period @ shares).swapaxes(1, 2) @ sea_variances(position),
    )


def _misfit(loads: SharedLoads, sums: _Sums) -> FloatArray:
    position, cross = sums.position, loads.cross_wave_share
    mudline = position.station_nodes[[MUDLINE]]
    moments = position.damped(loads.dashpots_n_s_per_m[sums.regime], mudline)[:, :, 0]
    waves_m2 = loads.wave_gain * ((1 - cross) * sums.waves_m2[0] + cross * sums.waves_m2[1])
    variances = (rotor_products(moments) * sums.rotor).sum(axis=-1)
    variances += abs(moments[..., WAVE]) ** 2 * waves_m2
    ratios = (np.maximum(variances @ sums.ranges.T, 0) + 1) / (sums.measured_nm2 + 1)
    scatter = np.hypot(_RECORD_SCATTER / np.sqrt(sums.records), _MISFIT)
    return np.asarray(np.log(ratios).ravel() / scatter)


def _node_weights(values: FloatArray, nodes: FloatArray) -> FloatArray:
    below, share = between_nodes(values, nodes)
    weights = np.zeros((len(values), len(nodes)))
    weights[np.arange(len(values)), below] = 1 - share
    weights[np.arange(len(values)), below + 1] = share
    return weights
