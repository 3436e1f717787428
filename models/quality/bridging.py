"""Filling holes with what the rest of the record makes most likely.

A straight line across a hole has corners, which the expansion would read as higher modes.
"""

from collections import defaultdict

import numpy as np
from scipy import fft, linalg

from models.arrays import BoolArray, FloatArray

PREDICTOR_ORDER = 64
# Keeps the predictor of a noise-free signal well conditioned.
WHITE_NOISE_SHARE = 1e-10


def bridge_holes(values: FloatArray, rows: list[int]) -> None:
    """Replace the NaN in these rows, in place.

    What the complete rows explain is taken from them by regression. Rows with the same holes
    share one predictor for the remainder, which keeps the linear relations between them.
    """
    holes = {row: np.isnan(values[row]) for row in rows}
    complete = [row for row in rows if not holes[row].any()]
    groups: dict[bytes, list[int]] = defaultdict(list)
    for row in rows:
        if holes[row].any():
            groups[holes[row].tobytes()].append(row)
    if not groups:
        return
    guides = np.vstack([np.ones(values.shape[1]), _standardised(values[complete])])
    for group in groups.values():
        missing = holes[group[0]]
        known = guides[:, ~missing]
        weights = np.linalg.lstsq(known @ known.T, known @ values[group][:, ~missing].T, 1e-10)[0]
        explained = weights.T @ guides
        filled = explained + _interpolate(values[group] - explained, missing)
        values[group] = np.where(missing, filled, values[group])


def _standardised(signals: FloatArray) -> FloatArray:
    centred = signals - signals.mean(axis=1, keepdims=True)
    deviation = centred.std(axis=1, keepdims=True)
    return np.asarray(centred / np.where(deviation > 0, deviation, 1.0))


def _interpolate(signals: FloatArray, missing: BoolArray) -> FloatArray:
    """Least-squares autoregressive interpolation (Janssen, Veldhuis and Vries 1986)."""
    order = min(PREDICTOR_ORDER, len(missing) // 4)
    samples = np.arange(len(missing))
    filled = np.array([np.interp(samples, samples[~missing], row[~missing]) for row in signals])
    # Samples beyond the ends are unknowns too, so a hole at an end needs no special case.
    unknown = np.flatnonzero(np.pad(missing, order, constant_values=True))
    padded = np.pad(np.where(missing, 0.0, signals), ((0, 0), (order, order)))
    windows = np.pad(padded, ((0, 0), (order, order)))
    for _ in range(3):
        kernel = _error_kernel(filled, order)
        bands = np.zeros((order + 1, len(unknown)))
        for offset in range(min(order + 1, len(unknown))):
            lag = unknown[offset:] - unknown[: len(unknown) - offset]
            bands[offset, : len(lag)] = np.where(
                lag <= order, kernel[order + np.minimum(lag, order)], 0.0
            )
        bands[0] *= 1 + 1e-13
        pull = np.array([np.convolve(row, kernel, "valid")[unknown] for row in windows])
        padded[:, unknown] = linalg.solveh_banded(bands, -pull.T, lower=True).T
        filled = padded[:, order : order + len(missing)]
    return filled


def _error_kernel(signals: FloatArray, order: int) -> FloatArray:
    """The autocorrelation of the signals' common prediction-error filter."""
    samples = signals.shape[1]
    length = fft.next_fast_len(samples + order, real=True)
    spectra = fft.rfft(_standardised(signals) * np.hanning(samples), length)
    correlation = fft.irfft((np.abs(spectra) ** 2).sum(axis=0), length)[: order + 1]
    correlation[0] = correlation[0] * (1 + WHITE_NOISE_SHARE) or 1.0
    error_filter = np.append(1.0, -linalg.solve_toeplitz(correlation[:-1], correlation[1:]))
    return np.correlate(error_filter, error_filter, "full")
