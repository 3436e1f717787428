"""Carrying the shared loads through one beam, for many intervals at once.

The measure of fatigue is one moment of the spectrum, λ = ∫ f^(2/m)·S(f) df: the variance of the
1 Hz narrow-band signal that does the same damage.
It is linear in the spectrum, so the rotor's and the waves' parts are tabulated apart and added.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray, IntArray, SingleArray
from mudline.models.farm.exposure import REGIME_OF_STATE, WIND_NODES_M_S, Exposure, between_nodes
from mudline.models.farm.position import BAND_EDGES_HZ, FORCE, MOMENT, WAVE, Position
from mudline.models.farm.shared_loads import SharedLoads
from mudline.models.spectral import jonswap

FORE_AFT, SIDE_SIDE, CROSSED = range(3)
PERIOD_NODES_S: FloatArray = np.geomspace(1.5, 30.0, 90)
# Short-crested seas put about this share of their variance across their mean direction.
SPREAD_SHARE = 0.12


def rotor_products(moments: ComplexArray) -> FloatArray:
    """What each of a signature's three top-load terms adds to a moment's spectrum, last axis."""
    force, moment = moments[..., FORCE], moments[..., MOMENT]
    return np.stack([abs(force) ** 2, abs(moment) ** 2, 2 * (force * moment.conj()).real], axis=-1)


def band_shares(position: Position) -> FloatArray:
    """How each band's variance is spread over the position's frequencies: (bands, frequencies)."""
    inside = (position.bands == np.arange(len(BAND_EDGES_HZ) - 1)[:, None]) * position.steps_hz
    return np.asarray(inside / inside.sum(axis=1, keepdims=True))


def sea_variances(position: Position) -> FloatArray:
    """Of the surface, per square metre of Hs: (period nodes, frequencies)."""
    return jonswap(position.frequencies_hz, 1.0, PERIOD_NODES_S[:, None]) * position.steps_hz


def wave_shares(exposure: Exposure, cross_share: float) -> FloatArray:
    """The waves' variance fore-aft and side-side, and their covariance: (intervals, 3)."""
    twice_rad = 2 * np.radians(exposure.yaw_deg - exposure.wave_direction_deg)
    directed = 1 - 2 * SPREAD_SHARE
    along = np.where(np.isnan(twice_rad), 1 - 2 * cross_share, directed * np.cos(twice_rad))
    crossed = np.nan_to_num(directed * np.sin(twice_rad))
    return np.asarray(np.column_stack([1 + along, 1 - along, crossed]) / 2)


def level_factor(position: Position, exposure: Exposure) -> FloatArray:
    """On the variance of the wave moments, whose lever grows with the depth."""
    depth_m = position.model.water.depth_m if position.model.water else np.inf
    levers: FloatArray = np.clip(1 + np.nan_to_num(exposure.water_level_m) / depth_m, 0.2, 3.0)
    return levers**2


@dataclass(frozen=True, eq=False)
class Carrier:
    """Tables of λ, whose last axes are (3, locations): fore-aft, side-side and crossed."""

    loads: SharedLoads
    position: Position
    rotor: SingleArray  # by regime and wind node
    waves: SingleArray  # by regime and period node
    closure: SingleArray  # by state and wind node

    @classmethod
    def build(
        cls, loads: SharedLoads, position: Position, z_m: FloatArray, exponents: FloatArray
    ) -> "Carrier":
        """At these heights, each with its Wöhler exponent."""
        node_z_m = position.model.node_z_m
        to_heights = interpolation(z_m, node_z_m)
        weights = position.frequencies_hz[:, None] ** (2 / exponents)
        rotor = np.zeros((*loads.rotor.shape[:2], 3, len(z_m)))
        waves = np.zeros((len(rotor), len(PERIOD_NODES_S), 3, len(z_m)))
        sea, shares = loads.wave_gain * sea_variances(position), band_shares(position)
        for regime, dashpots in enumerate(loads.dashpots_n_s_per_m):
            moments = to_heights @ position.damped(dashpots, slice(None))
            by_band = np.tensordot(shares, rotor_products(moments) * weights[..., None], (1, 1))
            rotor[regime, :, :CROSSED] = np.einsum("wpkb,bpzk->wpz", loads.rotor[regime], by_band)
            along, across = moments[..., WAVE]
            products = [abs(along) ** 2, abs(across) ** 2, (along * across.conj()).real]
            waves[regime] = np.tensordot(sea, np.array(products) * weights, (1, 1))
        closure = loads.closure @ interpolation(z_m, node_z_m[position.station_nodes]).T
        crossed = np.sqrt(closure.prod(axis=2, keepdims=True))
        tables = (np.maximum(rotor, 0), waves, np.concatenate([closure, crossed], axis=2))
        return cls(loads, position, *(table.astype(np.float32) for table in tables))

    def moments(self, exposure: Exposure) -> SingleArray:
        """λ in (N·m)², shaped (intervals, 3, locations)."""
        loads, states = self.loads, exposure.state_rows()
        regimes, wind_m_s = REGIME_OF_STATE[states], exposure.wind_speed_m_s
        gusts = loads.usual.turbulence(exposure) ** loads.turbulence_exponents[regimes]
        hs_m, tp_s = loads.usual.sea(exposure)
        seas = (hs_m**2 * level_factor(self.position, exposure))[:, None]
        seas = seas * wave_shares(exposure, loads.cross_wave_share)
        moments = _looked_up(self.rotor, regimes, wind_m_s, WIND_NODES_M_S)
        moments *= gusts.astype(np.float32)[:, None, None]
        waves = _looked_up(self.waves, regimes, tp_s, PERIOD_NODES_S)
        waves *= seas.astype(np.float32)[:, :, None]
        moments += waves
        moments *= _looked_up(self.closure, states, wind_m_s, WIND_NODES_M_S)
        return moments


def _looked_up(
    table: SingleArray, rows: IntArray, values: FloatArray, nodes: FloatArray
) -> SingleArray:
    below, share = between_nodes(values, nodes)
    found, step = table[rows, below], table[rows, below + 1]
    step -= found
    step *= share.astype(np.float32)[:, None, None]
    found += step
    return np.asarray(found)


def interpolation(z_m: FloatArray, known_z_m: FloatArray) -> FloatArray:
    """The matrix from values at the known heights to these."""
    return np.column_stack([np.interp(z_m, known_z_m, unit) for unit in np.eye(len(known_z_m))])
