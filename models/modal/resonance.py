"""Fitting one resonance to a periodogram by maximum likelihood.

Each line of a periodogram is exponentially distributed about the true spectrum (Whittle's
likelihood). The spectrum is an oscillator's acceleration over a floor, times a smooth load:

    S = exp(a + b·x + c·x²) · (r⁴ / ((1 - r²)² + (2·ζ·r)²) + floor),  r = f / f₀,  x = ln(f / start)
"""

import math
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.compiled import compiled, compiled_step

# The unknowns: ln f₀, ln ζ, a, b, c and ln floor. Weak priors keep the last three in bounds.
_UNKNOWNS = 6
_START = np.array([0.0, math.log(0.02), 0.0, 0.0, 0.0, -1.5])
_PRIOR_STD = np.array([1.0, 2.0, 1e3, 4.0, 4.0, 1.5])
_LARGEST_STEP = np.array([0.02, 0.5, 1.0, 3.0, 10.0, 1.0])
_MOST_STEPS = 40
_SETTLED = 0.02
# A line counts as at most this many times its expected power; chance gives that once in 3,000.
_LARGEST_RATIO = 8.0


class Resonance(NamedTuple):
    """The uncertainties are one standard deviation, as shares. `contrast` is the peak's power
    over the floor's."""

    frequency_hz: float
    damping_ratio: float
    frequency_uncertainty: float
    damping_uncertainty: float
    contrast: float


def fit_resonance(
    frequencies_hz: FloatArray, power: FloatArray, start_hz: float
) -> Resonance | None:
    """The resonance near `start_hz`; None if the fit does not settle. Lines may be missing."""
    unknowns, variances = _START.copy(), np.empty(_UNKNOWNS)
    offsets = np.log(frequencies_hz / start_hz)
    work = np.empty((_UNKNOWNS + 2, _UNKNOWNS))
    if not _maximise(offsets, frequencies_hz / start_hz, power, unknowns, variances, work):
        return None
    damping_ratio = math.exp(unknowns[1])
    return Resonance(
        start_hz * math.exp(unknowns[0]),
        damping_ratio,
        math.sqrt(variances[0]),
        math.sqrt(variances[1]),
        math.exp(-unknowns[5]) / (2 * damping_ratio) ** 2,
    )


@compiled
def _maximise(
    offsets: FloatArray,
    ratios: FloatArray,
    power: FloatArray,
    unknowns: FloatArray,
    variances: FloatArray,
    work: FloatArray,
) -> bool:
    """Fisher scoring, in place. Returns whether it settled."""
    information, score, slopes = work[:_UNKNOWNS], work[_UNKNOWNS], work[_UNKNOWNS + 1]
    level = 0.0
    for line in range(len(power)):
        r2 = ratios[line] ** 2
        level += math.log(power[line] / (r2 * r2 / ((1 - r2) ** 2 + 0.0016 * r2) + 1))
    unknowns[2] = level / len(power) + np.euler_gamma
    for step in range(_MOST_STEPS):
        for row in range(_UNKNOWNS):
            for column in range(_UNKNOWNS):
                information[row, column] = (row == column) / _PRIOR_STD[row] ** 2
            score[row] = (_START[row] - unknowns[row]) / _PRIOR_STD[row] ** 2
        detuning, loss = math.exp(-2 * unknowns[0]), 4 * math.exp(2 * unknowns[1])
        floor = math.exp(unknowns[5])
        for line in range(len(power)):
            x, r2 = offsets[line], ratios[line] ** 2 * detuning
            denominator = (1 - r2) ** 2 + loss * r2
            resonant = r2 * r2 / denominator
            share = resonant / (resonant + floor)
            slopes[0] = share * (2 * r2 * (loss - 2 * (1 - r2)) / denominator - 4)
            slopes[1] = -2 * share * loss * r2 / denominator
            slopes[2], slopes[3], slopes[4], slopes[5] = 1.0, x, x * x, 1 - share
            load = math.exp(unknowns[2] + x * (unknowns[3] + x * unknowns[4]))
            excess = min(power[line] / (load * (resonant + floor)), _LARGEST_RATIO) - 1
            for row in range(_UNKNOWNS):
                score[row] += excess * slopes[row]
                for column in range(_UNKNOWNS):
                    information[row, column] += slopes[row] * slopes[column]
        _invert(information)
        # Shorter steps later on end any swinging about the maximum.
        length, gain = 1.0 if step < 8 else 0.5, 0.0
        for row in range(_UNKNOWNS):
            slopes[row] = 0.0
            for column in range(_UNKNOWNS):
                slopes[row] += information[row, column] * score[column]
            gain += slopes[row] * score[row]
            length = min(length, _LARGEST_STEP[row] / (abs(slopes[row]) + 1e-30))
        for row in range(_UNKNOWNS):
            unknowns[row] += length * slopes[row]
            variances[row] = information[row, row]
        if gain < _SETTLED:
            return gain >= 0
    return False


@compiled_step
def _invert(matrix: FloatArray) -> None:
    """Gauss-Jordan elimination in place, for a positive definite matrix.

    Numba's own `inv` would add seconds to the first start.
    """
    size = len(matrix)
    for pivot in range(size):
        reciprocal = 1 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1.0
        for column in range(size):
            matrix[pivot, column] *= reciprocal
        for row in range(size):
            if row != pivot:
                factor, matrix[row, pivot] = matrix[row, pivot], 0.0
                for column in range(size):
                    matrix[row, column] -= factor * matrix[pivot, column]
