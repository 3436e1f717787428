"""A record's tally with no more digits than are worth storing."""

from dataclasses import replace

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.fatigue.joining import damage_of_residues
from mudline.models.fatigue.plan import FatiguePlan
from mudline.models.fatigue.tally import CLOSED, EQUIVALENTS, Residues, Tally

# A section's widest range spans up to 2 to this power of the residues' steps, and at least half.
_RESIDUE_BITS = 14
# As many as the estimated moments have.
_MANTISSA_BITS = 24


def with_short_sums(tally: Tally) -> Tally:
    """With the damage and the equivalent loads rounded to seven digits."""
    by_location = tally.by_location.copy()
    by_location[EQUIVALENTS] = _shortened(by_location[EQUIVALENTS])
    return replace(tally, by_location=by_location, by_point=_shortened(tally.by_point))


def with_coarse_residues(plan: FatiguePlan, tally: Tally) -> Tally:
    """The tally of one record, with its residues rounded to four digits.

    The closed damage makes up for what that does to the open cycles. So the record's own damage
    stays, and only what a join adds to it feels the residues' steps.
    """
    residues = _coarser(tally.residues, len(plan.locations))
    by_point = tally.by_point.copy()
    by_point[CLOSED] = _shortened(tally.damage - damage_of_residues(plan, residues))
    return replace(tally, by_point=by_point, residues=residues)


def _coarser(residues: Residues, locations: int) -> Residues:
    values_nm, lengths = residues.values_nm, residues.lengths.astype(np.int64)
    firsts = np.cumsum(lengths) - lengths
    ranges_nm = np.maximum.reduceat(values_nm, firsts) - np.minimum.reduceat(values_nm, firsts)
    _, widest = np.frexp(ranges_nm.reshape(locations, -1).max(axis=1, keepdims=True) + 1e-200)
    exponents = np.maximum(
        residues.exponents.reshape(locations, -1), widest - _RESIDUE_BITS
    ).ravel()
    steps = np.rint(values_nm * np.repeat(np.ldexp(1.0, -exponents), lengths))
    return Residues(residues.lengths, exponents.astype(np.int16), steps.astype(np.int32))


def _shortened(values: FloatArray) -> FloatArray:
    """With the mantissa's last bits zero. Single precision would lack the range."""
    mantissas, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(mantissas * 2**_MANTISSA_BITS), exponents - _MANTISSA_BITS))
