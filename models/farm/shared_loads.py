"""What leaders tell about the loads on every position: their records, and what is learnt."""

from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.farm.exposure import PARKED, WIND_NODES_M_S, Exposure
from mudline.models.farm.signature import Signatures
from mudline.models.structure import StructureModel

_CALM_M_S = 3.0
# One faulty reading must not multiply the damage.
_TURBULENCE_RANGE = (0.2, 4.0)


@dataclass(frozen=True, eq=False)
class LeaderRecords:
    """Records of one leader under one definition, each with a known wind speed.

    Each stands for `weights` records like it, and its DELs have the `wohler_exponent`.
    """

    leader: str
    model: StructureModel
    wohler_exponent: float
    has_steady_load: bool
    exposure: Exposure
    signatures: Signatures
    weights: FloatArray

    def __getitem__(self, rows: IntArray) -> "LeaderRecords":
        return replace(
            self,
            exposure=self.exposure[rows],
            signatures=self.signatures[rows],
            weights=self.weights[rows],
        )


@dataclass(frozen=True, eq=False)
class Usual:
    """The turbulence and the sea at each wind node, which stand in where a row has none.

    A quantity that the leaders' records lack cannot be scaled from them, so it is never read.
    """

    wind_std_m_s: FloatArray
    hs_m: FloatArray
    tp_s: FloatArray
    knows_turbulence: bool
    knows_sea: bool

    def turbulence(self, exposure: Exposure) -> FloatArray:
        """The wind's standard deviation over the usual one."""
        if not self.knows_turbulence:
            return np.ones(len(exposure))
        usual_m_s = np.interp(exposure.wind_speed_m_s, WIND_NODES_M_S, self.wind_std_m_s)
        ratio = np.where(exposure.wind_std_m_s > 0, exposure.wind_std_m_s / usual_m_s, 1.0)
        return np.clip(ratio, *_TURBULENCE_RANGE)

    def sea(self, exposure: Exposure) -> tuple[FloatArray, FloatArray]:
        """Hs and Tp. A missing period is that of the usual steepness."""
        usual_hs_m = np.interp(exposure.wind_speed_m_s, WIND_NODES_M_S, self.hs_m)
        usual_tp_s = np.interp(exposure.wind_speed_m_s, WIND_NODES_M_S, self.tp_s)
        if not self.knows_sea:
            return usual_hs_m, usual_tp_s
        hs_m = np.where(np.isnan(exposure.hs_m), usual_hs_m, exposure.hs_m)
        steep_tp_s = usual_tp_s * np.sqrt(hs_m / usual_hs_m)
        return hs_m, np.where(np.isnan(exposure.tp_s), steep_tp_s, exposure.tp_s)

    def load_scale(self, regime: int, wind_m_s: FloatArray) -> FloatArray:
        """What the variance of a rotor's loads grows with: the gusts, or their pressure."""
        gusts = np.interp(wind_m_s, WIND_NODES_M_S, self.wind_std_m_s) ** 2
        return np.asarray(gusts * np.maximum(wind_m_s, _CALM_M_S) ** (2 * (regime == PARKED)))


@dataclass(frozen=True, eq=False)
class SharedLoads:
    """The loads by regime and wind node, for any beam to carry.

    `rotor` is (regimes, winds, planes, 3, bands) at the usual turbulence, laid out as a signature.
    `closure` (states, winds, planes, stations) is the factor on a squared DEL that makes the
    spectral estimate meet what the leaders counted.
    """

    usual: Usual
    rotor: FloatArray
    turbulence_exponents: FloatArray  # (regimes,), of the rotor loads' variance
    dashpots_n_s_per_m: FloatArray  # (regimes, planes)
    wave_gain: float  # on the variance of Morison's inertia load
    cross_wave_share: float  # of that variance, side-side, where the direction is unknown
    closure: FloatArray
    cycles: FloatArray  # (regimes, stations): how many Rayleigh cycles stand for ten minutes
    thrust_n: FloatArray  # (regimes, winds); zero if no leader reads a steady load
