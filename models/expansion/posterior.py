"""The least-variance estimate of the loads, with prior levels that are fitted to the record.

At each frequency y = A·loads + error, with independent loads of power P and errors of power R.
The estimate is (AᴴR⁻¹A + P⁻¹)⁻¹·AᴴR⁻¹·y. P and the scale of R follow the fixed-point updates
that raise the record's likelihood (MacKay's evidence approximation), first as one factor per load,
then frequency by frequency. What the sensors cannot tell apart keeps its prior proportions.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import ComplexArray, FloatArray
from models.expansion.kernel import kernel
from models.expansion.stacks import adjoint, diagonal, invert_in_place, multiply

_OVERALL_ROUNDS = 2
_LOCAL_ROUNDS = 4
# How far a load's power at one frequency may leave the prior's shape.
_MOST_LOCAL_RISE = 1e2
_MOST_LOCAL_FALL = 1e-4
# The priors count as this many frequency bins that agree with them.
_LOAD_PRIOR_BINS = 0.5
_ERROR_PRIOR_BINS = 3.0


@dataclass(frozen=True)
class Posterior:
    """Stacks of matrices, and (blocks, loads or stations, frequencies) for the diagonal ones."""

    gain: ComplexArray  # from the readings to the loads
    covariance: ComplexArray  # of the estimate's error
    estimate_spectra: ComplexArray
    load_powers: FloatArray
    error_powers: FloatArray


def neighbour_sum(values: FloatArray) -> FloatArray:
    """Along the last axis, with triangular weights over five frequencies."""
    return _neighbour_sum(values.reshape(-1, values.shape[-1])).reshape(values.shape)


@kernel
def _neighbour_sum(rows: FloatArray) -> FloatArray:
    sums = np.zeros(rows.shape)
    for row in range(len(rows)):
        for shift in range(-2, 3):
            for at in range(max(0, -shift), rows.shape[1] - max(0, shift)):
                sums[row, at] += (1 - abs(shift) / 3) * rows[row, at + shift]
    return sums


class LoadProblem:
    """A, the cross-spectra of y, and R, reduced to the few numbers that the loads depend on."""

    def __init__(self, transfer: ComplexArray, spectra: ComplexArray, errors: FloatArray) -> None:
        scaled = transfer * (1 / errors)[:, :, None]
        self._errors = errors
        self._weighted = adjoint(scaled)
        self._information = multiply(self._weighted, transfer)
        self._projected = multiply(multiply(self._weighted, spectra), scaled)
        self._total = np.sum(diagonal(spectra) / errors, axis=1, keepdims=True)

    def solve(self, powers: FloatArray, inflation: FloatArray | None = None) -> Posterior:
        """With these load powers, and errors `inflation` (blocks, 1, frequencies) times R."""
        inflation = np.ones_like(self._total) if inflation is None else inflation
        covariance = self._covariance(powers, inflation)
        per_error = covariance * (1 / inflation)[:, None]
        return Posterior(
            gain=multiply(per_error, self._weighted),
            covariance=covariance,
            estimate_spectra=multiply(multiply(per_error, self._projected), per_error),
            load_powers=powers,
            error_powers=inflation * self._errors,
        )

    def fit(self, prior: FloatArray, counts: FloatArray) -> Posterior:
        """`counts` is the number of the record's frequency bins behind each cross-spectrum."""
        overall = powers = prior
        inflation = np.ones_like(self._total)
        for round_number in range(_OVERALL_ROUNDS + _LOCAL_ROUNDS):
            ratios, determined, excess = self._evidence(powers, inflation, counts)
            if round_number < _OVERALL_ROUNDS:
                weights = determined * (counts > 0)
                mean_log = np.sum(weights * np.log(ratios), axis=-1) / (weights.sum(axis=-1) + 0.1)
                overall = powers = powers * np.exp(mean_log)[..., None]
            else:
                powers = np.clip(
                    powers * ratios, _MOST_LOCAL_FALL * overall, _MOST_LOCAL_RISE * overall
                )
            # The first misfit is against loads of the wrong size, and says nothing of the errors.
            if round_number:
                inflation = np.maximum(excess, 1)
        return self.solve(powers, inflation)

    def _covariance(self, powers: FloatArray, inflation: FloatArray) -> ComplexArray:
        matrices = self._information * (1 / inflation)[:, None]
        diagonal(matrices)[:] += 1 / powers
        invert_in_place(matrices)
        return matrices

    def _evidence(
        self, powers: FloatArray, inflation: FloatArray, counts: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each load's power over that expected, how well it is seen, and the misfit over R."""
        covariance = self._covariance(powers, inflation)
        half = multiply(covariance, self._projected)
        determined = np.maximum(1 - diagonal(covariance) / powers, 0)
        found = np.maximum(diagonal(multiply(half, covariance)) / (powers * inflation**2), 0)
        explained = np.sum(diagonal(half) / inflation + inflation * found, axis=1, keepdims=True)
        misfit = np.maximum(self._total - explained, 0)
        spare = self._errors.shape[1] - determined.sum(axis=1, keepdims=True)
        found, expected = neighbour_sum(counts * np.array([found, determined])) + _LOAD_PRIOR_BINS
        misfit, spare = neighbour_sum(counts * np.array([misfit, spare])) + _ERROR_PRIOR_BINS
        return found / expected, determined, misfit / spare
