"""How the long term divides among the bins: p(state, V) of Pedersen et al. 2026, eq. 3."""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime.bins import (
    BIN_COUNT,
    GRID,
    UNKNOWN_STATE,
    UNKNOWN_WIND,
    WIND_FROM_M_S,
    WIND_TO_M_S,
    nearest_columns,
    state_row,
)
from mudline.models.lifetime.site import Site


def long_term_mix(observed_s: FloatArray, site: Site) -> FloatArray:
    """Probabilities of the bins (last axis): the site's where it says, else as observed."""
    observed_s = observed_s.reshape(*observed_s.shape[:-1], *GRID)
    wind_s = observed_s.sum(axis=-2, keepdims=True)
    if site.weibull:
        above = site.weibull.exceedance(WIND_FROM_M_S)
        wind = np.append(-np.diff(above, append=0.0), 0.0)
    else:
        wind = wind_s / wind_s.sum(axis=-1, keepdims=True)

    if site.state_shares:
        shares = np.append(site.state_shares.fractions(), 0.0)[:, None]
        states = np.broadcast_to(_idling_outside(shares, site), observed_s.shape)
    else:
        is_seen = wind_s.reshape(-1, GRID[1]).any(axis=0)
        nearest = nearest_columns(is_seen)
        states = observed_s[..., nearest] / wind_s[..., nearest]
        states = np.where(is_seen, states, _idling_outside(states, site))
    return np.asarray(states * wind).reshape(*observed_s.shape[:-2], BIN_COUNT)


def place_incomplete(scada_s: FloatArray, monitored_s: FloatArray) -> FloatArray:
    """SCADA time that lacks a state or a wind speed, divided as the records of like time are."""
    monitored_s = monitored_s.reshape(GRID)
    placed = scada_s.reshape(*scada_s.shape[:-1], *GRID).copy()

    states_s = monitored_s[:, nearest_columns(monitored_s.sum(axis=0) > 0)]
    stateless_s = placed[..., UNKNOWN_STATE, None, :].copy()
    placed[..., UNKNOWN_STATE, :] = 0
    placed += stateless_s * states_s / states_s.sum(axis=0)

    for row in np.flatnonzero(monitored_s.any(axis=1)):
        windless_s = placed[..., row, UNKNOWN_WIND, None].copy()
        placed[..., row, UNKNOWN_WIND] = 0
        placed[..., row, :] += windless_s * monitored_s[row] / monitored_s[row].sum()
    return placed.reshape(scada_s.shape)


def _idling_outside(states: FloatArray, site: Site) -> FloatArray:
    """The states between cut-in and cut-out, and idling at other wind speeds (table A3)."""
    inside_m_s = np.minimum(WIND_TO_M_S, site.cut_out_m_s) - np.maximum(
        WIND_FROM_M_S, site.cut_in_m_s
    )
    inside = np.append(np.clip(inside_m_s / (WIND_TO_M_S - WIND_FROM_M_S), 0, 1), 1.0)
    idling = np.eye(GRID[0])[state_row("idling")][:, None]
    return np.asarray(states * inside + idling * (1 - inside))
