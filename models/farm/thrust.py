"""The mean thrust at each wind speed, from the leaders' mean moments.

A sensor's unknown zero adds a moment that is fixed to the steel, so it turns against the yaw and
can be told from the thrust, which turns with it.
"""

from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray, IntArray
from mudline.models.farm.exposure import PARKED, PRODUCTION, RUNNING, WIND_NODES_M_S
from mudline.models.farm.position import TOWER_FOOT, position_of
from mudline.models.farm.shared_loads import LeaderRecords

_RATED_M_S = 11.0
_BUMP_CENTRES_M_S, _BUMP_WIDTH_M_S = np.arange(3.0, 28.0, 2.0), 2.0
# A record's scatter over how far each may be from zero: the usual thrust curve's size, a bump on
# it, the parked drag, an error of the overhang, the torque; then a sensor's zero.
_RIDGES = np.array([1e-3, *[0.4] * len(_BUMP_CENTRES_M_S), 0.1, 1.0, 0.5])
_ZERO_RIDGE = 1e-2
_ROBUST_ROUNDS = 3


def fit_thrust(leaders: Sequence[LeaderRecords]) -> FloatArray:
    """The force at the hub that gives the tower's mean moment, in N: (regimes, wind nodes)."""
    steady = [each for each in leaders if each.has_steady_load]
    rows, forces_n = [], []
    for number, each in enumerate(steady):
        states = each.exposure.state_rows()
        each = each[np.flatnonzero((states == PRODUCTION) | (each.exposure.regimes() == PARKED))]
        position, exposure = position_of(each.model), each.exposure
        zeros = np.zeros((len(exposure), len(steady)), complex)
        zeros[:, number] = np.exp(-1j * np.radians(each.signatures.yaw_deg))
        terms = _terms(exposure.regimes(), exposure.wind_speed_m_s)
        rows.append(np.hstack([terms, zeros, 1j * zeros]))
        foot = position.station_nodes[TOWER_FOOT]
        moments_nm = each.signatures.steady_nm @ [1, 1j] - position.overhang_nm[foot]
        forces_n.append(moments_nm / position.levers_m[foot])
    if not sum(map(len, rows)):
        return np.zeros((2, len(WIND_NODES_M_S)))
    design, found_n = np.vstack(rows), np.concatenate(forces_n)
    ridges = np.concatenate([_RIDGES, np.full(2 * len(steady), _ZERO_RIDGE)])
    weights = np.ones(len(found_n))
    for _ in range(_ROBUST_ROUNDS):
        weighted = design.conj().T * weights
        normal = (weighted @ design).real + np.diag(ridges**2)
        solution = np.linalg.solve(normal, (weighted @ found_n).real)
        misfits_n = np.abs(found_n - design @ solution)
        weights = 1 / (1 + (misfits_n / (4 * np.median(misfits_n) + 1)) ** 2)
    curves = [_terms(np.full(len(WIND_NODES_M_S), at), WIND_NODES_M_S) for at in (RUNNING, PARKED)]
    return np.asarray(np.array(curves).real @ solution[: len(_RIDGES)])


def _terms(regimes: IntArray, wind_m_s: FloatArray) -> ComplexArray:
    """Fore-aft in the real part and side-side in the imaginary one: (records, terms)."""
    runs = regimes == RUNNING
    ratio = np.maximum(wind_m_s / _RATED_M_S, 0.1)
    bumps = np.exp(-0.5 * ((wind_m_s[:, None] - _BUMP_CENTRES_M_S) / _BUMP_WIDTH_M_S) ** 2)
    return np.column_stack(
        [
            runs * np.minimum(ratio**2, 1 / ratio),
            runs[:, None] * bumps,
            ~runs * ratio**2,
            np.ones(len(ratio)),
            1j * runs * np.minimum(ratio**2, 1),
        ]
    )
