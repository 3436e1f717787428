"""Learning the shared loads from leaders' records, be they a dozen or thousands."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.conditions import STATES
from mudline.models.farm.carrying import CROSSED, SPREAD_SHARE, Carrier
from mudline.models.farm.exposure import (
    INTERVAL_S,
    PARKED,
    PRODUCTION,
    REGIME_OF_STATE,
    RUNNING,
    SHUTDOWN,
    STARTUP,
    WIND_BIN_COUNT,
    WIND_NODES_M_S,
    Exposure,
    mean_by_wind,
    wind_weights,
)
from mudline.models.farm.position import BAND_CENTRES_HZ, STATIONS, position_of
from mudline.models.farm.rayleigh import cycles_for_share, del_per_root_moment
from mudline.models.farm.resonance import fit_waves_and_damping, top_loads
from mudline.models.farm.shared_loads import LeaderRecords, SharedLoads, Usual
from mudline.models.farm.thrust import fit_thrust
from mudline.models.metocean.condensation import SeaState
from mudline.models.simulation.weather import usual_hs_m, usual_tp_s

# Loads in proportion to the gusts, unless the records show otherwise.
_TURBULENCE_EXPONENT, _EXPONENT_STD, _RECORD_LOG_SCATTER = 2.0, 0.4, 0.35
# Each level of the closure leans on the broader one as much as on this many records.
_CLOSURE_PRIOR_RECORDS = 2.0
# Until a leader has been seen parked: its rotor loads' variance over those in production.
_UNSEEN_PARKED_SHARE = 0.02
# Parked records speak for loads of up to about this many times their own variance.
_PARKED_REACH = 4.0


def learn_loads(
    leaders: Sequence[LeaderRecords], site_seas: Sequence[SeaState] = ()
) -> SharedLoads | None:
    """None until a leader has been recorded in production.

    `site_seas` are a hindcast's, by hub wind speed, for leaders whose records have no sea state.
    """
    if not any((each.exposure.state_rows() == PRODUCTION).any() for each in leaders):
        return None
    exposure = Exposure.joined([each.exposure for each in leaders])
    usual = _usual(exposure, site_seas)
    spectra = np.concatenate([top_loads(each) for each in leaders])
    states, turbulence = exposure.state_rows(), usual.turbulence(exposure)
    rotor = np.zeros((2, len(WIND_NODES_M_S), *spectra.shape[1:]))
    exponents = np.full(2, _TURBULENCE_EXPONENT)
    for regime, chosen in (
        (RUNNING, states == PRODUCTION),
        (PARKED, REGIME_OF_STATE[states] == PARKED),
    ):
        if not chosen.any():
            rotor[regime] = _UNSEEN_PARKED_SHARE * rotor[RUNNING]
            continue
        wind_m_s = exposure.wind_speed_m_s[chosen]
        exponents[regime] = _turbulence_exponent(wind_m_s, turbulence[chosen], spectra[chosen])
        scales = usual.load_scale(regime, wind_m_s) * turbulence[chosen] ** exponents[regime]
        # A ratio of means, since in a calm the loads found are mostly the sensors' noise.
        found = mean_by_wind(wind_m_s, spectra[chosen])
        seen = mean_by_wind(wind_m_s, scales)[:, None, None, None]
        wanted = usual.load_scale(regime, WIND_NODES_M_S)[:, None, None, None]
        if regime == PARKED:
            # That noise must not grow with a storm's pressure, so far above the records the
            # share of the running rotor's loads takes over.
            unseen = np.maximum(wanted - seen, 0) / _PARKED_REACH
            found = found + unseen / wanted * _UNSEEN_PARKED_SHARE * rotor[RUNNING]
            seen = seen + unseen
        rotor[regime] = found / seen * wanted
    loads = SharedLoads(
        usual=usual,
        rotor=rotor,
        turbulence_exponents=exponents,
        dashpots_n_s_per_m=np.zeros((2, 2)),
        wave_gain=1.0,
        cross_wave_share=SPREAD_SHARE,
        closure=np.ones((len(STATES), len(WIND_NODES_M_S), 2, STATIONS)),
        cycles=_cycles(leaders, exposure),
        thrust_n=fit_thrust(leaders),
    )
    loads = fit_waves_and_damping(loads, leaders)
    return replace(loads, closure=_closure(loads, leaders, exposure))


def predicted_dels_nm(loads: SharedLoads, records: LeaderRecords) -> FloatArray:
    """What the loads give for a leader's own records: (records, planes, stations)."""
    position, exponent = position_of(records.model), records.wohler_exponent
    z_m = records.model.node_z_m[position.station_nodes]
    carrier = Carrier.build(loads, position, z_m, np.full(STATIONS, exponent))
    moments = carrier.moments(records.exposure)[:, :CROSSED].astype(np.float64)
    return np.asarray(del_per_root_moment(exponent) * np.sqrt(moments))


def _usual(exposure: Exposure, site_seas: Sequence[SeaState]) -> Usual:
    """Textbook curves, or the hindcast's, bent to whatever the records say."""
    # The normal turbulence model of IEC 61400-1, class B.
    wind_std_m_s = 0.14 * (0.75 * WIND_NODES_M_S + 5.6)
    hs_m = np.array([usual_hs_m(wind) for wind in WIND_NODES_M_S])
    tp_s = np.array([usual_tp_s(height) for height in hs_m])
    if site_seas:
        winds, heights, periods = np.array(
            [(s.wind_speed_m_s, s.hs_m, s.tp_s) for s in site_seas]
        ).T
        hs_m = np.maximum(hs_m * np.interp(WIND_NODES_M_S, winds, heights / _at(winds, hs_m)), 0.01)
        tp_s = np.interp(WIND_NODES_M_S, winds, periods)

    def bent(curve: FloatArray, values: FloatArray, known: BoolArray, power: float) -> FloatArray:
        if not known.any():
            return curve
        wind_m_s = exposure.wind_speed_m_s[known]
        ratios = np.maximum(values[known] / _at(wind_m_s, curve), 0.01)
        return np.asarray(curve * mean_by_wind(wind_m_s, ratios**power) ** (1 / power))

    has_std, has_hs = exposure.wind_std_m_s > 0, exposure.hs_m >= 0
    return Usual(
        # Damage grows with a high power of both, so the plain mean would understate it.
        wind_std_m_s=bent(wind_std_m_s, exposure.wind_std_m_s, has_std, 3),
        hs_m=bent(hs_m, exposure.hs_m, has_hs, 3),
        tp_s=bent(tp_s, exposure.tp_s, exposure.tp_s > 0, -1),
        knows_turbulence=bool(has_std.mean() >= 0.25),
        knows_sea=bool(has_hs.mean() >= 0.25),
    )


def _at(wind_m_s: FloatArray, curve: FloatArray) -> FloatArray:
    return np.asarray(np.interp(wind_m_s, WIND_NODES_M_S, curve))


def _turbulence_exponent(
    wind_m_s: FloatArray, turbulence: FloatArray, spectra: FloatArray
) -> float:
    """The slope of the thrust's log variance on the log turbulence, among like wind speeds."""
    thrust = np.log(np.maximum(spectra[:, 0, 0] @ BAND_CENTRES_HZ**0.4, 1.0))
    _, bins, counts = np.unique(np.rint(wind_m_s), return_inverse=True, return_counts=True)
    x, y = (
        each - (np.bincount(bins, each) / counts)[bins] for each in (np.log(turbulence), thrust)
    )
    prior = (_RECORD_LOG_SCATTER / _EXPONENT_STD) ** 2
    return float(np.clip((x @ y + prior * _TURBULENCE_EXPONENT) / (x @ x + prior), 0.0, 3.0))


def _cycles(leaders: Sequence[LeaderRecords], exposure: Exposure) -> FloatArray:
    """From the share of the damage that a record's largest range does."""
    exponent = float(np.mean([each.wohler_exponent for each in leaders]))
    weights = np.concatenate([each.weights for each in leaders])
    largest = np.concatenate([each.signatures.largest_range_nm for each in leaders]) + 1
    dels = np.concatenate([each.signatures.del_nm[:, 0] for each in leaders]) + 1
    is_usual = ~np.isin(exposure.state_rows(), (STARTUP, SHUTDOWN))
    cycles = []
    for regime in (RUNNING, PARKED):
        chosen = is_usual & (exposure.regimes() == regime)
        counted = weights * (chosen if chosen.any() else is_usual)
        share = counted @ largest**exponent / (counted * exposure.duration_s @ dels**exponent)
        duration_s = np.average(exposure.duration_s, weights=counted)
        cycles.append(cycles_for_share(share, exponent) * INTERVAL_S / duration_s)
    return np.maximum(cycles, 2.0)


def _closure(
    loads: SharedLoads, leaders: Sequence[LeaderRecords], exposure: Exposure
) -> FloatArray:
    """Counted over predicted damage in bins of state and wind, each leaning on its neighbours."""
    exponent = float(np.mean([each.wohler_exponent for each in leaders]))
    counted = np.concatenate([each.signatures.del_nm for each in leaders])
    predicted = np.concatenate([predicted_dels_nm(loads, each) for each in leaders])
    # A newton-metre, so that a section with no load has a ratio of one.
    counted, predicted = (counted + 1) ** exponent, (predicted + 1) ** exponent
    cells = np.unique(exposure.cells())
    members = (exposure.cells() == cells[:, None]).astype(np.float64)
    counts = members.sum(axis=1)
    logs = np.log(np.tensordot(members, counted, 1) / np.tensordot(members, predicted, 1))
    near = wind_weights(members @ exposure.wind_speed_m_s / counts) * counts

    def leaning(weights: FloatArray, broader: FloatArray | float, prior: float) -> FloatArray:
        total = weights.sum(axis=-1)[..., None, None]
        return np.asarray((np.tensordot(weights, logs, 1) + prior * broader) / (total + prior))

    closure = []
    cell_states = cells // WIND_BIN_COUNT
    for state, regime in enumerate(REGIME_OF_STATE):
        typical = cell_states == PRODUCTION
        if regime == PARKED:
            typical = REGIME_OF_STATE[cell_states] == PARKED
        own = cell_states == state
        of_state = leaning(counts * own, leaning(counts * typical, 0.0, 0.5), 0.5)
        closure.append(leaning(near * own, of_state, _CLOSURE_PRIOR_RECORDS))
    return np.asarray(np.exp(2 / exponent * np.array(closure)))
