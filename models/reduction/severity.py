"""Severity-based sampling (Stieng and Muskulus 2018).

A severity is a case's probability times its damage. Arrays of them are (cases, locations).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.errors import InvalidInputError


def most_severe(severity: FloatArray, k: int) -> IntArray:
    """The union of each location's k most severe cases, best rank first; ties go to the earlier.

    A case is never picked for a location to which it does no damage.
    """
    if k < 1:
        raise InvalidInputError(f"k must be at least 1, not {k}")
    ranked = np.argsort(-severity, axis=0, kind="stable")[:k]
    damaging = np.take_along_axis(severity, ranked, axis=0) > 0
    # Sorting within each rank makes the order independent of the order of the locations.
    picked = np.sort(np.where(damaging, ranked, -1), axis=1).ravel()
    picked = picked[picked >= 0]
    _, first_picks = np.unique(picked, return_index=True)
    return picked[np.sort(first_picks)].astype(np.int64)


def share(part: FloatArray, whole: FloatArray) -> FloatArray:
    """part / whole, and one where there is no whole."""
    return np.divide(part, whole, out=np.ones(np.shape(whole)), where=whole > 0)


def scaled_total(total: FloatArray, sampled: FloatArray, new_sampled: FloatArray) -> FloatArray:
    """D_tot · D_n,new / D_n,base. Where the sample did no damage, its new damage is added."""
    return np.where(sampled > 0, total * share(new_sampled, sampled), total + new_sampled)


def ratio_scatter(sampled: FloatArray, new_sampled: FloatArray) -> FloatArray:
    """Per location, how unevenly the cases changed; the method assumes that they change alike.

    The standard deviation of new over base, weighted by severity, relative to its mean.
    """
    ratios = share(new_sampled, sampled)
    total = sampled.sum(axis=0)
    mean = share((sampled * ratios).sum(axis=0), total)
    spread = (sampled * (share(ratios, np.broadcast_to(mean, ratios.shape)) - 1) ** 2).sum(axis=0)
    return np.sqrt(np.where(total > 0, share(spread, total), 0.0))


@dataclass(frozen=True)
class ErrorCurve:
    """`errors` are estimate / truth - 1, shaped (k, locations): positive is conservative."""

    k: IntArray
    sample_sizes: IntArray
    errors: FloatArray

    @property
    def worst(self) -> FloatArray:
        """For each k, the error of the location that is furthest off."""
        return np.array([max(errors, key=abs) for errors in self.errors])


def error_against_k(base: FloatArray, new: FloatArray, ks: Sequence[int]) -> ErrorCurve:
    """How well the method does on a new design whose every case is known."""
    samples = [most_severe(base, k) for k in ks]
    estimates = [
        scaled_total(base.sum(axis=0), base[cases].sum(axis=0), new[cases].sum(axis=0))
        for cases in samples
    ]
    errors = [share(estimate, new.sum(axis=0)) - 1 for estimate in estimates]
    return ErrorCurve(np.array(ks), np.array([len(cases) for cases in samples]), np.array(errors))
