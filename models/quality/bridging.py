"""Filling holes with what the rest of the record makes most likely.

A straight line across a hole has corners, which the expansion would read as higher modes.
"""

import numpy as np
from scipy import fft, linalg

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.quality.plateaus import runs_of

PREDICTOR_ORDER = 64
# The same glitch is found a little wider in one channel than in another.
EDGE_SAMPLES = 4
# Keeps the predictor of a noise-free signal well conditioned.
WHITE_NOISE_SHARE = 1e-10


def bridge_holes(signals: FloatArray) -> FloatArray:
    """The signals (channels, samples) with every NaN replaced.

    Where most channels have a hole, all are bridged with one predictor, which keeps the linear
    relations between them. A channel's own holes are filled by regression on the whole ones.
    """
    holes = np.isnan(signals)
    if not holes.any():
        return signals
    shared = _shared_holes(holes)
    filled = _straight_across(signals, holes)
    if shared.any():
        means = filled.mean(axis=1, keepdims=True)
        filled = means + _interpolate(filled - means, shared)
    own = holes & ~shared
    guides = np.vstack([np.ones(len(shared)), _standardised(filled[~own.any(axis=1)])])
    for row in np.flatnonzero(own.any(axis=1)):
        missing = own[row] | shared
        known = guides[:, ~missing]
        weights = np.linalg.lstsq(known @ known.T, known @ signals[row, ~missing], 1e-10)[0]
        explained = weights @ guides
        bridged = explained + _interpolate((filled[row] - explained)[None], missing)[0]
        filled[row, missing] = bridged[missing]
    return filled


def hold_beyond_rails(bridged: FloatArray, original: FloatArray, clipped: BoolArray) -> None:
    """A clipped sample was at least as far out as it read. Changes `bridged` in place."""
    rails = original[clipped]
    outwards = rails - np.median(bridged)
    bridged[clipped] = np.where((bridged[clipped] - rails) * outwards > 0, bridged[clipped], rails)


def _shared_holes(holes: BoolArray) -> BoolArray:
    """The stretches in which, at some time, most channels are missing."""
    counts = holes.sum(axis=0)
    shared = np.zeros(len(counts), dtype=bool)
    for start, stop in zip(*runs_of(counts > 0), strict=True):
        most = np.flatnonzero(2 * counts[start:stop] > len(holes)) + start
        if len(most):
            shared[max(most[0] - EDGE_SAMPLES, start) : min(most[-1] + 1 + EDGE_SAMPLES, stop)] = (
                True
            )
    return shared if shared.mean() < 0.5 else counts == len(holes)


def _straight_across(signals: FloatArray, holes: BoolArray) -> FloatArray:
    samples = np.arange(signals.shape[1])
    pairs = zip(signals, np.broadcast_to(holes, signals.shape), strict=True)
    return np.array([np.interp(samples, samples[~hole], row[~hole]) for row, hole in pairs])


def _standardised(signals: FloatArray) -> FloatArray:
    centred = signals - signals.mean(axis=1, keepdims=True)
    deviation = centred.std(axis=1, keepdims=True)
    return np.asarray(centred / np.where(deviation > 0, deviation, 1.0))


def _interpolate(signals: FloatArray, missing: BoolArray) -> FloatArray:
    """Least-squares autoregressive interpolation (Janssen, Veldhuis and Vries 1986)."""
    order = min(PREDICTOR_ORDER, len(missing) // 4)
    filled = _straight_across(signals, missing)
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
