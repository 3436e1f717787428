"""The least-variance estimate of the loads, with prior levels that are fitted to the record.

At each frequency y = A·loads + error, with independent loads of power P and errors of power R.
The estimate is (AᴴR⁻¹A + P⁻¹)⁻¹·AᴴR⁻¹·y. P and the scale of R follow the fixed-point updates
that raise the record's likelihood (MacKay's evidence approximation), first as one factor per load,
then frequency by frequency. What the sensors cannot tell apart keeps its prior proportions.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.compiled import vectorised
from mudline.models.expansion.stacks import adjoint, diagonal, invert_in_place, multiply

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


@vectorised
def _neighbour_sum(rows: FloatArray) -> FloatArray:
    sums = np.zeros(rows.shape)
    for row in range(len(rows)):
        for shift in range(-2, 3):
            target, source = sums[row, max(0, -shift) :], rows[row, max(0, shift) :]
            for at in range(rows.shape[1] - abs(shift)):
                target[at] += (1 - abs(shift) / 3) * source[at]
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

    def fit(self, prior: FloatArray, counts: FloatArray, held: int | None = None) -> Posterior:
        """`counts` is the number of the record's frequency bins behind each cross-spectrum.

        The load of the first block that is `held` keeps its prior powers.
        """
        overall = powers = prior
        inflation = np.ones_like(self._total)
        for round_number in range(_OVERALL_ROUNDS + _LOCAL_ROUNDS):
            ratios, determined, excess = self._evidence(powers, inflation, counts)
            if held is not None:
                ratios[0, held] = 1.0
            if round_number < _OVERALL_ROUNDS:
                weights = determined * (counts > 0)
                mean_log = np.sum(weights * np.log(ratios), axis=-1) / (weights.sum(axis=-1) + 0.1)
                overall = powers = powers * np.exp(mean_log)[..., None]
            else:
                powers = np.maximum(powers * ratios, _MOST_LOCAL_FALL * overall)
                powers = np.minimum(powers, _MOST_LOCAL_RISE * overall)
            # The first misfit is against loads of the wrong size, and says nothing of the errors.
            if round_number:
                inflation = np.maximum(excess, 1)
        return self.solve(powers, inflation)

    def _covariance(self, powers: FloatArray, inflation: FloatArray) -> ComplexArray:
        matrices = _posterior_information(self._information, powers, inflation)
        invert_in_place(matrices)
        return matrices

    def _evidence(
        self, powers: FloatArray, inflation: FloatArray, counts: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each load's power over that expected, how well it is seen, and the misfit over R."""
        covariance = self._covariance(powers, inflation)
        return _evidence(
            covariance,
            multiply(covariance, self._projected),
            powers,
            inflation,
            self._total,
            counts,
            self._errors.shape[1],
        )


@vectorised
def _posterior_information(
    information: ComplexArray, powers: FloatArray, inflation: FloatArray
) -> ComplexArray:
    """AᴴR⁻¹A + P⁻¹"""
    blocks, loads, _, frequencies = information.shape
    matrices = np.empty_like(information)
    for block in range(blocks):
        for row in range(loads):
            for column in range(loads):
                for at in range(frequencies):
                    share = 1 / inflation[block, 0, at]
                    matrices[block, row, column, at] = information[block, row, column, at] * share
            for at in range(frequencies):
                matrices[block, row, row, at] += 1 / powers[block, row, at]
    return matrices


@vectorised
def _evidence(
    covariance: ComplexArray,
    half: ComplexArray,
    powers: FloatArray,
    inflation: FloatArray,
    total: FloatArray,
    counts: FloatArray,
    stations: int,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """`half` is the covariance times the projected spectra."""
    blocks, loads, frequencies = powers.shape
    ratios, determined = np.empty(powers.shape), np.empty(powers.shape)
    excess = np.empty(inflation.shape)
    # Rows 0 and 1 are what was found and what was expected, of a load and of the misfit.
    load_terms, error_terms = np.empty((2, frequencies)), np.empty((2, frequencies))
    for block in range(blocks):
        for at in range(frequencies):
            error_terms[0, at], error_terms[1, at] = total[block, 0, at], stations
        for load in range(loads):
            for at in range(frequencies):
                power, scale = powers[block, load, at], inflation[block, 0, at]
                found = 0.0
                for term in range(loads):
                    found += (half[block, load, term, at] * covariance[block, term, load, at]).real
                found = max(found / (power * scale**2), 0.0)
                seen = max(1 - covariance[block, load, load, at].real / power, 0.0)
                load_terms[0, at], load_terms[1, at] = found, seen
                determined[block, load, at] = seen
                error_terms[0, at] -= half[block, load, load, at].real / scale + scale * found
                error_terms[1, at] -= seen
            _pool(load_terms, counts, _LOAD_PRIOR_BINS, ratios[block, load])
        _pool(error_terms, counts, _ERROR_PRIOR_BINS, excess[block, 0])
    return ratios, determined, excess


@vectorised
def _pool(terms: FloatArray, counts: FloatArray, prior_bins: float, ratios: FloatArray) -> None:
    """The first row over the second, each summed over the bins nearby. Overwrites `terms`."""
    for row in range(2):
        for at in range(len(counts)):
            terms[row, at] = max(terms[row, at], 0.0) * counts[at]
    sums = _neighbour_sum(terms)
    for at in range(len(counts)):
        ratios[at] = (sums[0, at] + prior_bins) / (sums[1, at] + prior_bins)
