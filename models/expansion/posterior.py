"""The least-variance estimate of the loads, with prior levels that are fitted to the record.

At each frequency y = A·loads + error, with independent loads of power P and errors of power R.
The estimate is (AᴴR⁻¹A + P⁻¹)⁻¹·AᴴR⁻¹·y. P and the scale of R follow the fixed-point updates
that raise the record's likelihood (MacKay's evidence approximation), first as one factor per load,
then frequency by frequency. What the sensors cannot tell apart keeps its prior proportions.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from models.arrays import ComplexArray, FloatArray

_OVERALL_ROUNDS = 2
_LOCAL_ROUNDS = 4
_LOCAL_RANGE = 100.0
# The prior counts as this many frequency bins that agree with it.
_PRIOR_BINS = 0.5
_MISFIT_PRIOR_BINS = 3.0


@dataclass(frozen=True)
class Posterior:
    gain: ComplexArray  # (blocks, grid, loads, stations)
    covariance: ComplexArray  # (blocks, grid, loads, loads), of the estimate's error
    estimate_spectra: ComplexArray  # (blocks, grid, loads, loads)


def solve_posterior(
    transfer: ComplexArray,
    spectra: ComplexArray,
    errors: FloatArray,
    prior: FloatArray,
    counts: FloatArray | None = None,
) -> Posterior:
    """Takes A, the cross-spectra of y, R and P; with the bins behind each, fits P and R first."""
    weighted, information, projected, total = _project(
        np.ascontiguousarray(transfer), spectra, errors
    )
    powers, inflation = np.array(prior), np.ones(prior.shape[:2])
    if counts is not None:
        _fit_levels(information, projected, total, counts, transfer.shape[2], powers, inflation)
    covariance, estimate_spectra = _solve(information, projected, powers, inflation)
    gain = multiply(covariance, weighted) / inflation[..., None, None]
    return Posterior(gain, covariance, estimate_spectra)


@njit(cache=True, fastmath=True)
def multiply(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    """left @ right over (blocks, grid); NumPy spends its time between matrices this small."""
    blocks, nodes, rows, inner = left.shape
    product = np.empty((blocks, nodes, rows, right.shape[3]), dtype=np.complex128)
    for block in range(blocks):
        for node in range(nodes):
            for row in range(rows):
                for column in range(right.shape[3]):
                    total = 0j
                    for index in range(inner):
                        total += left[block, node, row, index] * right[block, node, index, column]
                    product[block, node, row, column] = total
    return product


def _project(
    transfer: ComplexArray, spectra: ComplexArray, errors: FloatArray
) -> tuple[ComplexArray, ComplexArray, ComplexArray, FloatArray]:
    """AᴴR⁻¹, AᴴR⁻¹A, the cross-spectra of AᴴR⁻¹y, and the power of y in units of R."""
    scaled = transfer * (1 / errors)[..., None]
    weighted = np.ascontiguousarray(scaled.conj().swapaxes(2, 3))
    total = np.sum(np.einsum("bgss->bgs", spectra).real / errors, axis=-1)
    return (
        weighted,
        multiply(weighted, transfer),
        multiply(multiply(weighted, spectra), scaled),
        total,
    )


@njit(cache=True, fastmath=True)
def _solve(
    information: ComplexArray, projected: ComplexArray, powers: FloatArray, inflation: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """The error covariance, by Gauss-Jordan elimination, and the estimate's own cross-spectra."""
    blocks, nodes, loads = powers.shape
    covariance = np.empty_like(information)
    for block in range(blocks):
        for node in range(nodes):
            matrix = covariance[block, node]
            for row in range(loads):
                for column in range(loads):
                    matrix[row, column] = information[block, node, row, column] * (
                        1 / inflation[block, node]
                    )
                matrix[row, row] += 1 / powers[block, node, row]
            for pivot in range(loads):
                reciprocal = 1 / matrix[pivot, pivot].real
                matrix[pivot, pivot] = 1
                for column in range(loads):
                    matrix[pivot, column] *= reciprocal
                for row in range(loads):
                    if row != pivot:
                        factor = matrix[row, pivot]
                        matrix[row, pivot] = 0
                        for column in range(loads):
                            matrix[row, column] -= factor * matrix[pivot, column]
    estimate_spectra = multiply(multiply(covariance, projected), covariance)
    for block in range(blocks):
        for node in range(nodes):
            estimate_spectra[block, node] *= 1 / inflation[block, node] ** 2
    return covariance, estimate_spectra


def smooth(values: FloatArray) -> FloatArray:
    """A triangular sum over five neighbours along axis 1."""
    total = values.copy()
    for shift, weight in ((1, 2 / 3), (2, 1 / 3)):
        total[:, shift:] += weight * values[:, :-shift]
        total[:, :-shift] += weight * values[:, shift:]
    return total


def _fit_levels(
    information: ComplexArray,
    projected: ComplexArray,
    total: FloatArray,
    counts: FloatArray,
    stations: int,
    powers: FloatArray,
    inflation: FloatArray,
) -> None:
    for round_number in range(_OVERALL_ROUNDS + _LOCAL_ROUNDS):
        covariance, estimate_spectra = _solve(information, projected, powers, inflation)
        determined = 1 - np.einsum("bgll->bgl", covariance).real / powers
        found = np.maximum(np.einsum("bgll->bgl", estimate_spectra).real / powers, 0)
        explained = np.einsum("bgij,bgji->bg", covariance, projected).real / inflation
        misfit = np.maximum(total - explained - inflation * found.sum(axis=-1), 0)
        spare = stations - determined.sum(axis=-1)
        expected = smooth(counts[:, None] * determined)
        ratio = (smooth(counts[:, None] * found) + _PRIOR_BINS) / (expected + _PRIOR_BINS)
        if round_number < _OVERALL_ROUNDS:
            weights = determined * (counts > 0)[:, None]
            powers *= np.exp(np.sum(weights * np.log(ratio), axis=1) / (weights.sum(axis=1) + 0.1))[
                :, None
            ]
            overall = powers.copy()
        else:
            powers[:] = np.clip(powers * ratio, overall / _LOCAL_RANGE**2, overall * _LOCAL_RANGE)
        if round_number:
            inflation[:] = np.maximum(
                (smooth(counts * misfit) + _MISFIT_PRIOR_BINS)
                / (smooth(counts * spare) + _MISFIT_PRIOR_BINS),
                1,
            )
