"""From the estimate's error spectrum to a 90 % interval for each section's DEL."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.expansion.posterior import Posterior
from mudline.models.expansion.stacks import multiply, propagate

# A section counts as observed while its interval's top is at most this many times its bottom.
OBSERVED_SPREAD = 1.5
# How much of each part of the error moves in step with the signal, and so shifts its DEL in full.
# Set once over all the layouts in docs/validation/accuracy.md, and the same for every layout.
_FLOOR = 0.0035
_MISFIT_SHARE = 0.8
_NOISE_SHARE = 0.7
_UNSEEN_SHARE = 0.4
# Unseen loads that are unrelated to the signal add in quadrature, upwards. Where the prior has
# their proportions wrong, the estimate is too high by as much.
_UNSEEN_UPWARDS = 0.5
_UNSEEN_DOWNWARDS = 1.0
_LARGEST_RATIO = 1e3


class ErrorRatios(NamedTuple):
    """The DEL of each part of the error, over the estimate's DEL: (planes, nodes)."""

    noise: FloatArray
    misfit: FloatArray  # of the model and the gains
    unseen: FloatArray  # loads that leave no trace in the readings


@dataclass(frozen=True)
class DelIntervals:
    """90 % intervals at each node, from the toe up, fore-aft and side-side."""

    dels_nm: FloatArray  # (planes, nodes)
    log_ratios: FloatArray  # (2, planes, nodes): of the low and the high end over the DEL

    @property
    def bounds_nm(self) -> FloatArray:
        """(2, planes, nodes)"""
        return np.asarray(self.dels_nm * np.exp(self.log_ratios))

    @property
    def observed(self) -> BoolArray:
        low, high = self.log_ratios
        return np.asarray(np.all(high - low <= np.log(OBSERVED_SPREAD), axis=0))


def fatigue_weights(grid_hz: FloatArray, exponent: float) -> FloatArray:
    """A DEL's square is nearly proportional to ∫ f^(2/m)·S(f) df (the single-moment method)."""
    widths_hz = np.zeros_like(grid_hz)
    widths_hz[:-1] = grid_hz[1:] - grid_hz[:-1]
    return np.asarray(widths_hz * np.maximum(grid_hz, grid_hz[1] / 4) ** (2 / exponent))


def error_ratios(
    posterior: Posterior,
    noise: FloatArray,
    outputs: ComplexArray,
    basis: FloatArray,
    weights: FloatArray,
) -> ErrorRatios:
    """`outputs` is the stack from the loads to the coordinates of `basis` (nodes, rank)."""
    misfit = posterior.error_powers - noise
    load_spectra = (
        propagate(posterior.gain, weights * np.broadcast_to(noise, misfit.shape)),
        propagate(posterior.gain, weights * misfit),
        propagate(posterior.covariance, weights / posterior.load_powers),
        posterior.estimate_spectra * weights,
    )
    # Real and imaginary parts side by side make this the real part of left·rightᴴ.
    shape = (2, basis.shape[1], -1)
    right = outputs.view(np.float64).reshape(shape).swapaxes(1, 2)
    covariances = np.array(
        [multiply(outputs, each).view(np.float64).reshape(shape) @ right for each in load_spectra]
    )
    variances = np.maximum(np.vecdot(basis @ covariances, basis), 0)
    parts = variances[:-1]
    estimate = np.maximum(variances[-1], parts.sum(axis=0) / _LARGEST_RATIO**2 + 1e-300)
    return ErrorRatios(*np.sqrt(parts / estimate))


def del_intervals(dels_nm: FloatArray, ratios: ErrorRatios) -> DelIntervals:
    """The interval around DELs (planes, nodes)."""
    noise, misfit, unseen = np.square(ratios)
    in_step = np.sqrt(
        _FLOOR**2 + _NOISE_SHARE**2 * noise + _MISFIT_SHARE**2 * misfit + _UNSEEN_SHARE**2 * unseen
    )
    low = 1 / (1 + in_step + _UNSEEN_DOWNWARDS * unseen)
    high = 1 + in_step + _UNSEEN_UPWARDS * unseen
    return DelIntervals(dels_nm, np.log([low, high]))
