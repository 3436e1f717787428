"""The rotor's harmonics in a spectrum, which must not be taken for modes."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.conditions import Conditions
from mudline.models.quality.spectrum import Spectrum

# A three-bladed rotor shakes the tower once a turn, and at multiples of the blades' passing.
ORDERS = np.array([1, 3, 6, 9, 12, 15])
# The speed wanders within a record, so a harmonic covers this share to each side, or two lines.
_HALF_WIDTH, _FEWEST_LINES = 0.015, 2
# Below this the harmonics are too weak and too close together to matter.
_SLOWEST_RPM, _FASTEST_RPM = 3.0, 22.0
# The comb is sought on a logarithmic axis, where another speed only shifts it.
_LOG_STEP = 0.005
_COMB_ORDERS = (3, 6, 9, 12)
_PEAK_STEPS, _SURROUNDING_STEPS = 5, 41
# The logarithm of a peak's power over its surroundings', which three of the orders must reach
# on top of what chance gives a peak of so few lines.
_LEAST_PROMINENCE = 0.3


def harmonics_hz(conditions: Conditions, spectrum: Spectrum) -> FloatArray:
    """From the rotor's speed if that is known, or else from the record itself."""
    speed_rpm = conditions.rotor_speed_rpm
    if speed_rpm is None:
        speed_rpm = find_rotor_speed_rpm(spectrum)
    if speed_rpm is None or abs(speed_rpm) < _SLOWEST_RPM:
        return np.empty(0)
    return np.asarray(ORDERS * abs(speed_rpm) / 60)


def on_a_harmonic(frequencies_hz: FloatArray, rotor_hz: FloatArray, step_hz: float) -> BoolArray:
    half_widths_hz = np.maximum(_HALF_WIDTH * rotor_hz, _FEWEST_LINES * step_hz)
    distances_hz = np.abs(frequencies_hz - rotor_hz[:, None])
    return np.asarray((distances_hz <= half_widths_hz[:, None]).any(axis=0))


def find_rotor_speed_rpm(spectrum: Spectrum) -> float | None:
    """The speed at which 3P, 6P, 9P and 12P stand out; modes are not so evenly spaced."""
    low, high, teeth = _comb(spectrum.step_hz, spectrum.parts.shape[1])
    if not teeth.size:
        return None
    parts = spectrum.flat_parts[:, 2 * low[0] : 2 * high[-1]]
    squares = parts * parts
    # Each channel counts alike, whatever its unit.
    power = (1 / np.maximum(squares.sum(axis=1), 1e-30)) @ squares
    sums = np.concatenate([[0.0], np.cumsum(power, dtype=np.float64)[1::2]])
    levels = np.log((sums[high - low[0]] - sums[low - low[0]]) / (high - low) + 1e-30)
    prominence = levels - uniform_filter1d(levels, _SURROUNDING_STEPS) - (high - low) ** -0.5
    at_teeth = np.append(prominence, 0.0)[teeth]
    clear = (at_teeth > _LEAST_PROMINENCE).sum(axis=0) >= len(_COMB_ORDERS) - 1
    if not clear.any():
        return None
    best = np.where(clear, at_teeth.sum(axis=0), -np.inf).argmax()
    return float(_SLOWEST_RPM * np.exp(_LOG_STEP * best))


@lru_cache(maxsize=8)
def _comb(step_hz: float, lines: int) -> tuple[IntArray, IntArray, IntArray]:
    """The lines at which each step's peak begins and ends, and the steps (orders, speeds) that
    each speed's harmonics fall on. A harmonic beyond the last step points past it."""
    lowest_hz = _COMB_ORDERS[0] * _SLOWEST_RPM / 60
    speeds = np.arange(round(np.log(_FASTEST_RPM / _SLOWEST_RPM) / _LOG_STEP))
    shifts = np.round(np.log(np.divide(_COMB_ORDERS, _COMB_ORDERS[0])) / _LOG_STEP).astype(int)
    centres = lowest_hz / step_hz * np.exp(_LOG_STEP * np.arange(len(speeds) + shifts[-1]))
    half = np.maximum(centres * _PEAK_STEPS * _LOG_STEP / 2, _FEWEST_LINES)
    low, high = np.round(centres - half).astype(int), np.round(centres + half).astype(int) + 1
    inside = (low > 0).all() & (high <= lines)
    teeth = np.minimum(shifts[:, None] + speeds, inside.sum())
    return low[inside], high[inside], teeth if inside.any() else teeth[:, :0]
