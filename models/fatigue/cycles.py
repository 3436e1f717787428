"""Rainflow cycles of one signal, and their equivalent range."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import kernels


@dataclass(frozen=True)
class Cycles:
    """Unbinned peak-to-peak ranges in the signal's unit: closed cycles, then half cycles."""

    ranges: FloatArray
    counts: FloatArray


def count_cycles(signal: ArrayLike) -> Cycles:
    """The four-point rule with the end points; the residue gives half cycles (ASTM E1049)."""
    values = np.asarray(signal, dtype=np.float64)
    if values.ndim != 1:
        raise InvalidInputError(f"a signal to count has one dimension, not {values.ndim}")
    if not np.isfinite(values).all():
        sample = np.flatnonzero(~np.isfinite(values))[0]
        raise InvalidInputError(f"cannot count cycles: sample {sample} is {values[sample]}")
    if values.size == 0:
        return Cycles(np.empty(0), np.empty(0))
    work = kernels.new_workspace(values.size)
    work[kernels.FIRST, : values.size] = values
    length, closed = kernels.count_signal(work, values.size)
    return Cycles(
        ranges=work[kernels.RANGES, : closed + length - 1].copy(),
        counts=np.repeat([1.0, 0.5], [closed, length - 1]),
    )


def equivalent_range(cycles: Cycles, exponent: float, reference_count: float) -> float:
    """(Σ n·Δᵐ / reference_count)^(1/m), peak to peak (Pedersen et al. 2026, eq. 4).

    With the duration in seconds as `reference_count`, this is the 1 Hz DEL.
    """
    if cycles.ranges.size == 0:
        return 0.0
    largest = cycles.ranges.max()
    mean_power = cycles.counts @ (cycles.ranges / largest) ** exponent / reference_count
    return float(largest * mean_power ** (1 / exponent))
