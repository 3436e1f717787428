"""Continuing a record past its ends, so that the Fourier transform finds no jump there.

A mirror image or a channel-by-channel forecast is a motion that no load could cause, and the
estimators answer it with false spikes. The continuation here is the expected one under the
structure's own response to the prior loads, so all channels go on moving together.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft
import scipy.linalg

from models.arrays import FloatArray, IntArray
from models.expansion.layout import Layout
from models.expansion.priors import LoadPrior, noise_spectra, relative_error_variances
from models.expansion.transfer import reading_transfer
from models.structure import Beam

_HORIZON_STEPS = 480
_PERIOD_STEPS = 4096
# The forecast looks at the last steps one by one, and at sums of ever more steps before them.
_LOOK_BACK_EDGES = np.cumsum([0, *np.repeat([1, 2, 4, 8, 16, 32], [24, 12, 10, 8, 8, 6])])
_MOST_CHANNELS = 12
_MODEL_ERROR_MARGIN = 3.0


@dataclass(frozen=True)
class _Forecast:
    """future = shapes @ weights @ sums of the past; factored, because few states carry over."""

    weights: FloatArray  # (states, channels · sums)
    shapes: FloatArray  # (channels · horizon, states)

    def __call__(self, past: FloatArray, edges: IntArray) -> FloatArray:
        """From (blocks, channels, steps) with the latest first, to (blocks, channels, horizon)."""
        sums = np.add.reduceat(past, edges[:-1], axis=-1).reshape(len(past), -1)
        return np.asarray((sums @ self.weights.T @ self.shapes.T).reshape(*past.shape[:2], -1))


def extend_ends(
    beam: Beam, layout: Layout, signals: FloatArray, sample_rate_hz: float, highest_hz: float
) -> FloatArray:
    """Zero-mean (blocks, stations, samples), with a gap appended that leads back to the start."""
    samples = signals.shape[-1]
    step = int(np.clip(sample_rate_hz / (2 * highest_hz) + 0.01, 1, samples))
    edges = _LOOK_BACK_EDGES[_LOOK_BACK_EDGES * step <= samples]
    # Rounded, so that a logger's drifting clock does not ask for new forecasts.
    step_rate_hz = float(f"{sample_rate_hz / step:.3g}")
    onward, backward = _forecasts(beam, layout, step_rate_hz, len(edges))
    gap = _HORIZON_STEPS * step
    length = scipy.fft.next_fast_len(samples + 2 * gap, real=True)
    extended = np.empty((*signals.shape[:2], length))
    extended[..., :samples] = signals
    extended[..., samples:] = 0.0
    for forecast, latest_first, target in (
        (onward, signals[..., ::-1], extended[..., samples : samples + gap]),
        (backward, signals, extended[..., ::-1][..., :gap]),
    ):
        past = latest_first[..., : edges[-1] * step].reshape(*signals.shape[:2], -1, step)
        steps = past.mean(axis=-1)
        target[:] = _refine(steps[..., :1], forecast(steps, edges), step)
    return extended


def _refine(last: FloatArray, future: FloatArray, step: int) -> FloatArray:
    """Straight lines through the centres of steps that are `step` samples long."""
    if step == 1:
        return future
    knots = np.concatenate([last, future, np.zeros_like(last)], axis=-1)
    before, fraction = np.divmod((np.arange(future.shape[-1] * step) + (step + 1) / 2) / step, 1)
    index = before.astype(np.int64)
    return np.asarray(knots[..., index] * (1 - fraction) + knots[..., index + 1] * fraction)


@lru_cache(maxsize=8)
def _forecasts(
    beam: Beam, layout: Layout, rate_hz: float, edge_count: int
) -> tuple[_Forecast, _Forecast]:
    frequencies_hz = scipy.fft.rfftfreq(_PERIOD_STEPS, 1 / rate_hz)
    # The fore-aft plane stands for both, which makes the forecast the same at every yaw.
    readings = reading_transfer(beam, layout.stations, frequencies_hz)[0]
    readings *= np.sqrt(LoadPrior(beam, frequencies_hz).spectra()[0])[:, None]
    readings = layout.block_readings(np.array([readings, readings]), 0.0)[0]
    errors = _MODEL_ERROR_MARGIN**2 * relative_error_variances(
        beam, layout.stations, frequencies_hz
    )
    noise = noise_spectra(layout.stations) + errors * np.sum(np.abs(readings) ** 2, axis=-1)
    # In units of each channel's noise, and at most so many combinations of them.
    scales = np.sqrt(noise.mean(axis=0) * rate_hz / 2)
    readings = readings / scales[:, None]
    combinations = np.linalg.eigh(np.einsum("fil,fjl->ij", readings, readings.conj()).real)[1]
    combinations = combinations[:, -_MOST_CHANNELS:]
    combined = combinations.T @ readings
    spectra = combined @ combined.conj().swapaxes(1, 2)
    spectra += (combinations.T * (noise / scales**2)[:, None]) @ combinations
    covariance = scipy.fft.irfft(spectra, axis=0) * rate_hz / 2
    edges = _LOOK_BACK_EDGES[:edge_count]
    into, out_of = combinations.T / scales, combinations * scales[:, None]
    return (
        _fit_forecast(covariance, edges, into, out_of),
        _fit_forecast(covariance.swapaxes(1, 2), edges, into, out_of),
    )


def _fit_forecast(
    covariance: FloatArray, edges: IntArray, into: FloatArray, out_of: FloatArray
) -> _Forecast:
    """The Gaussian conditional mean; covariance[lag, i, j] is E[x_i(t + lag)·x_j(t)], periodic."""
    channels, span = covariance.shape[1], int(edges[-1])
    lags = np.arange(-span, span + _HORIZON_STEPS + 1)
    running = np.cumsum(covariance[lags], axis=0)
    # Each step's covariance with each sum, from the oldest step looked at to the horizon.
    first_lag = np.arange(1 - span, _HORIZON_STEPS + 1)[:, None] + edges + span - 1
    with_sums = np.diff(running[first_lag], axis=1).transpose(2, 0, 3, 1)
    with_sums = with_sums.reshape(channels, span + _HORIZON_STEPS, -1)
    among_sums = np.add.reduceat(with_sums[:, span - 1 :: -1], edges[:-1], axis=1)
    among_sums = among_sums.reshape(-1, among_sums.shape[-1])
    among_sums[np.diag_indices_from(among_sums)] *= 1 + 1e-11
    whiten = scipy.linalg.solve_triangular(
        np.linalg.cholesky(among_sums), np.eye(len(among_sums)), lower=True
    )
    fade = np.sin(np.pi / 2 * np.clip(np.linspace(1.5, 0, _HORIZON_STEPS), 0, 1)) ** 2
    future = (with_sums[:, span:] * fade[:, None]).reshape(-1, len(whiten)) @ whiten.T
    strengths, states = np.linalg.eigh(future.T @ future)
    states = states[:, strengths > min(0.01, strengths[-1] / 2)]
    weights = (states.T @ whiten).reshape(-1, channels, len(edges) - 1)
    shapes = out_of @ (future @ states).reshape(channels, -1)
    return _Forecast(
        weights=(into.T @ weights).reshape(len(weights), into.shape[1] * (len(edges) - 1)),
        shapes=shapes.reshape(len(out_of) * _HORIZON_STEPS, len(weights)),
    )
