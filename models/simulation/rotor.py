"""What a generic pitch-regulated rotor in turbulent wind applies to the tower top.

The constants are dimensionless or speeds, so the loads scale with the rotor's radius. They are
rounded figures that give the load levels of the IEA 15 MW turbine.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.conditions import State
from mudline.models.simulation.harmonics import Harmonics
from mudline.models.simulation.weather import CUT_IN_M_S, Weather
from mudline.models.simulation.wind import turbulence_spectrum, turbulence_std_m_s

_AIR_DENSITY_KG_M3 = 1.225
_RATED_WIND_M_S = 10.6
_TIP_SPEED_RATIO = 9.0
_TIP_SPEED_RANGE_M_S = (63.0, 95.0)
_THRUST_COEFFICIENT = 0.8
_PEAK_SHAVING = 0.82
_PITCHED_THRUST_EXPONENT = -1.3
_POWER_COEFFICIENT = 0.47
_PARKED_DRAG_COEFFICIENT = 0.004
_PARKED_SIDE_COEFFICIENT = 0.01
_PARKED_TWIST_COEFFICIENT = 0.001
_PARKED_ROLL_OFF_HZ = 0.5
# The pitch controller follows slower gusts along the thrust curve; faster ones meet fixed blades.
_CONTROLLER_BANDWIDTH_HZ = 0.03
# Thrust per wind speed at fixed pitch, over ½·density·area·tip speed; it also damps the tower.
_THRUST_SLOPE = 0.085
# Rows: thrust, side force, torque, tilt moment. Columns: their shares of the turbulence that is
# uneven across the disc, and of that which the blades chop.
_TURBULENCE_SHARES = np.array([[0.0, 0.015], [0.001, 0.006], [0.0, 0.003], [0.2, 0.02]])
_TORQUE_LEVER_RADII, _TILT_LEVER_RADII = 0.1, 0.3
_ROLL_OFF_ROTOR_SPEEDS = 6
_THREE_P_RELATIVE_WIDTH, _ONE_P_RELATIVE_WIDTH = 0.07, 0.03
# As a variance of the wind speed.
_IMBALANCE_M2_S2 = 1e-4
_STOP_S = 20.0
_START_S = 90.0


@dataclass(frozen=True)
class RotorLoads:
    """Amplitudes at the hub in the nacelle frame, and the dashpot that the rotor is fore-aft."""

    thrust_n: ComplexArray
    side_force_n: ComplexArray
    torque_nm: ComplexArray
    tilt_moment_nm: ComplexArray
    damping_n_s_per_m: float


def rotor_speed_hz(radius_m: float, wind_speed_m_s: float) -> float:
    """1P, the rotation frequency in production."""
    return _tip_speed_m_s(wind_speed_m_s) / (2 * np.pi * radius_m)


def _steady_thrust_n(radius_m: float, wind_m_s: FloatArray) -> FloatArray:
    """The thrust curve: rising with the square of the wind, capped, then pitched away."""
    wind_ratio = np.maximum(wind_m_s / _RATED_WIND_M_S, 1e-6)
    pitched = _PEAK_SHAVING * np.minimum(wind_ratio**_PITCHED_THRUST_EXPONENT, 1)
    shape = np.minimum(wind_ratio**2, pitched)
    return np.asarray(_THRUST_COEFFICIENT * _disc_kg_per_m(radius_m) * _RATED_WIND_M_S**2 * shape)


def rotor_loads(
    radius_m: float,
    weather: Weather,
    harmonics: Harmonics,
    samples: int,
    generator: np.random.Generator,
) -> RotorLoads:
    running = _running_share(weather.state, harmonics, samples)
    loads = (1 - running) * _parked(radius_m, weather, harmonics, generator)
    if running.any():
        loads += running * _producing(radius_m, weather, harmonics, generator)
    thrust, side_force, torque, tilt_moment = harmonics.to_amplitudes(loads)
    damping = float(running[:samples].mean()) * _thrust_slope_n_s_per_m(radius_m, weather)
    return RotorLoads(thrust, side_force, torque, tilt_moment, damping)


def _producing(
    radius_m: float, weather: Weather, harmonics: Harmonics, generator: np.random.Generator
) -> FloatArray:
    """Thrust, side force, torque and tilt moment over one period."""
    frequencies_hz = harmonics.frequencies_hz
    turbulence, coherent_share = turbulence_spectrum(radius_m, weather, frequencies_hz)
    gusts = harmonics.draw(turbulence * coherent_share, generator)
    followed = gusts / (1 + (frequencies_hz / _CONTROLLER_BANDWIDTH_HZ) ** 4)
    slow_m_s, fast_m_s = harmonics.to_time(np.array([followed, gusts - followed]))
    wind_m_s = np.maximum(weather.wind_speed_m_s + slow_m_s, 0)

    # What is uneven across the disc tilts the rotor, and the blades chop it at multiples of 3P.
    one_p_hz = rotor_speed_hz(radius_m, weather.wind_speed_m_s)
    uneven = turbulence * (1 - coherent_share)
    chopped = turbulence_std_m_s(weather) ** 2 * sum(
        _peak(frequencies_hz, 3 * order * one_p_hz, _THREE_P_RELATIVE_WIDTH) / order**5
        for order in (1, 2, 3)
    )
    blade_roll_off = 1 / (1 + (frequencies_hz / (_ROLL_OFF_ROTOR_SPEEDS * one_p_hz)) ** 2)
    densities = _TURBULENCE_SHARES @ np.array([uneven, chopped]) * blade_roll_off
    densities[1] += _IMBALANCE_M2_S2 * _peak(frequencies_hz, one_p_hz, _ONE_P_RELATIVE_WIDTH)
    slope = _thrust_slope_n_s_per_m(radius_m, weather)
    lever_m = np.array(
        [[1.0], [1.0], [_TORQUE_LEVER_RADII * radius_m], [_TILT_LEVER_RADII * radius_m]]
    )
    loads = slope * lever_m * harmonics.to_time(harmonics.draw(densities, generator))

    power_w = (
        _POWER_COEFFICIENT * _disc_kg_per_m(radius_m) * np.minimum(wind_m_s, _RATED_WIND_M_S) ** 3
    )
    loads[0] += _steady_thrust_n(radius_m, wind_m_s) + slope * fast_m_s
    loads[2] += power_w / (2 * np.pi * one_p_hz)
    return np.asarray(loads)


def _parked(
    radius_m: float, weather: Weather, harmonics: Harmonics, generator: np.random.Generator
) -> FloatArray:
    """The same loads on feathered blades, which show the wind their edge and lift sideways."""
    densities = np.tile(_parked_gusts(radius_m, weather, harmonics.frequencies_hz), (4, 1))
    gusts_m_s = harmonics.to_time(harmonics.draw(densities, generator))
    wind = weather.wind_speed_m_s
    pressure = 2 * max(wind, CUT_IN_M_S) * gusts_m_s
    pressure[:2] += wind**2
    twist_m = _PARKED_TWIST_COEFFICIENT * radius_m
    coefficients = np.array([_PARKED_DRAG_COEFFICIENT, -_PARKED_SIDE_COEFFICIENT, twist_m, twist_m])
    return np.asarray(_disc_kg_per_m(radius_m) * coefficients[:, None] * pressure)


def parked_force_density(
    radius_m: float, weather: Weather, frequencies_hz: FloatArray
) -> FloatArray:
    """The spectra of a parked rotor's drag and side force together, in N²/Hz."""
    coefficient = np.hypot(_PARKED_DRAG_COEFFICIENT, _PARKED_SIDE_COEFFICIENT)
    slope = 2 * max(weather.wind_speed_m_s, CUT_IN_M_S) * _disc_kg_per_m(radius_m) * coefficient
    return np.asarray(slope**2 * _parked_gusts(radius_m, weather, frequencies_hz))


def _parked_gusts(radius_m: float, weather: Weather, frequencies_hz: FloatArray) -> FloatArray:
    turbulence, _ = turbulence_spectrum(radius_m, weather, frequencies_hz)
    blade_roll_off = 1 / (1 + (frequencies_hz / _PARKED_ROLL_OFF_HZ) ** 2)
    return turbulence * blade_roll_off


def _running_share(state: State, harmonics: Harmonics, samples: int) -> FloatArray:
    """1 in production and 0 at rest, changing half-way through a start or a stop."""
    if state not in ("startup", "shutdown"):
        return np.full(harmonics.period_samples, float(state == "production"))
    sample = np.arange(harmonics.period_samples)
    change_samples = (_START_S if state == "startup" else _STOP_S) * harmonics.sample_rate_hz
    changed = np.clip((sample - samples / 2) / min(change_samples, samples) + 0.5, 0, 1)
    # Past the record's end the change is slowly undone, so that the period closes.
    undone = np.clip((sample - samples) / (harmonics.period_samples - samples), 0, 1)
    smooth = np.sin(np.pi / 2 * (changed - undone)) ** 2
    return np.asarray(smooth if state == "startup" else 1 - smooth)


def _peak(frequencies_hz: FloatArray, centre_hz: float, relative_width: float) -> FloatArray:
    """A Lorentzian of about unit area."""
    width_hz = relative_width * centre_hz
    return width_hz / np.pi / (width_hz**2 + (frequencies_hz - centre_hz) ** 2)


def _thrust_slope_n_s_per_m(radius_m: float, weather: Weather) -> float:
    return _THRUST_SLOPE * _disc_kg_per_m(radius_m) * _tip_speed_m_s(weather.wind_speed_m_s)


def _tip_speed_m_s(wind_speed_m_s: float) -> float:
    return float(np.clip(_TIP_SPEED_RATIO * wind_speed_m_s, *_TIP_SPEED_RANGE_M_S))


def _disc_kg_per_m(radius_m: float) -> float:
    """½·air density·swept area."""
    return 0.5 * _AIR_DENSITY_KG_M3 * np.pi * radius_m**2
