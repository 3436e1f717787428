"""Faults to put into a clean record. Each changes the given rows of `values` in place."""

from collections.abc import Callable

import numpy as np

from benchmarks.accuracy_records import RATE_HZ
from mudline.models.arrays import FloatArray

Fault = Callable[[FloatArray, list[int], int], None]


def _add(deviations: float, samples: int | None) -> Fault:
    def fault(values: FloatArray, rows: list[int], at: int) -> None:
        span = slice(at, at + samples if samples else None)
        values[rows, span] += deviations * values[rows].std(axis=1, keepdims=True)

    return fault


def _overwrite(value: float, seconds: int) -> Fault:
    def fault(values: FloatArray, rows: list[int], at: int) -> None:
        values[rows, at : at + round(seconds * RATE_HZ)] = value

    return fault


def _scale(factor: float) -> Fault:
    def fault(values: FloatArray, rows: list[int], at: int) -> None:
        values[rows] *= factor

    return fault


def _freeze(values: FloatArray, rows: list[int], at: int) -> None:
    values[rows, at : at + round(60 * RATE_HZ)] = values[rows, at, None]


def _disconnect(values: FloatArray, rows: list[int], at: int) -> None:
    noise = np.random.default_rng(at).standard_normal(values[rows].shape)
    values[rows] = 0.003 * values[rows].std(axis=1, keepdims=True) * noise


def _clip(values: FloatArray, rows: list[int], at: int) -> None:
    low, high = np.percentile(values[rows], [0.5, 99.5], axis=1, keepdims=True)
    values[rows] = np.clip(values[rows], low, high)


def _swap_axes(values: FloatArray, rows: list[int], at: int) -> None:
    """Each x channel must be followed by its y channel."""
    for x_row in {row - row % 2 for row in rows}:
        values[[x_row, x_row + 1]] = values[[x_row + 1, x_row]]


FAULTS: dict[str, Fault] = {
    "Spike, 1 standard deviation": _add(1, 1),
    "Spike, 20 standard deviations": _add(20, 1),
    "Spike, 10 samples long": _add(20, 10),
    "Jump of the zero": _add(3, None),
    "Gap of 2 s": _overwrite(np.nan, 2),
    "Zeros for 1 s": _overwrite(0.0, 1),
    "Frozen for 60 s": _freeze,
    "Dead": _scale(0),
    "Dead but for noise": _disconnect,
    "Clipped, 1 % of samples": _clip,
    "Swapped axes": _swap_axes,
    "Gain 10 % high": _scale(1.1),
    "Gain 30 % high": _scale(1.3),
    "Gain 30 % low": _scale(0.7),
    "Times 9.81": _scale(9.81),
    "Divided by 9.81": _scale(1 / 9.81),
}
