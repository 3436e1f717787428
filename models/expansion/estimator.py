"""What the two estimators have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion.intervals import ErrorRatios
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.samples import Histories
from mudline.models.expansion.spectra import RecordSpectrum
from mudline.models.moments import Combination

EstimatorName = Literal["multiband", "interface-load"]


@dataclass(frozen=True)
class Estimate:
    """One record's result in the planes of its mean yaw.

    The moments (planes, nodes, samples) are `basis @ coordinates`: a few histories stand for all
    the nodes. The functions do their work only when asked.
    """

    basis: FloatArray  # (planes, nodes, rank)
    coordinates: Histories  # one for each vector of the basis
    shears: Callable[[], FloatArray]  # (planes, nodes, samples)
    references: Callable[[], FloatArray]  # (planes, sensors, samples), were they to look along each
    other_forces: Callable[[], dict[str, FloatArray]]
    error_ratios: Callable[[float], ErrorRatios] | None  # from the Wöhler exponent
    fore_aft_scale: FloatArray | None = None  # (nodes,), on the motion in that plane, not its mean

    def moments(self, plane: int) -> Combination:
        """Positive where the tower leans along the plane."""
        moments = self.coordinates.combined(plane, self.basis[plane])
        if plane == 0 and self.fore_aft_scale is not None:
            moments.weights[:, :-1] *= self.fore_aft_scale[:, None]
        return moments


class BandOperatorView(BaseModel):
    """The operator at yaw 0 and at one frequency of a band."""

    low_hz: float
    high_hz: float | None
    frequency_hz: float
    basis: list[str]
    sensors: list[str]
    rank: int
    condition_number: float = Field(description="Of the sensors' rows, with the columns scaled.")
    matrix: list[list[float]] = Field(description="From the readings (SI) to the basis.")
    matrix_imaginary: list[list[float]]


class OperatorsView(BaseModel):
    estimator: EstimatorName
    bands: list[BandOperatorView]


class Estimator(Protocol):
    layout: Layout
    grid_hz: FloatArray

    def estimate(
        self, spectrum: RecordSpectrum, yaw_deg: float, conditions: Conditions
    ) -> Estimate: ...

    def operator(self, spectra: ComplexArray, at: slice) -> ComplexArray:
        """See `Expander.operator`."""

    def describe(self) -> list[BandOperatorView]: ...


def singular_values(readings: ComplexArray) -> FloatArray:
    """Of (..., sensors, unknowns) with the columns scaled to unit length, largest first."""
    lengths = np.linalg.norm(readings, axis=-2, keepdims=True)
    return np.asarray(np.linalg.svd(readings / np.maximum(lengths, 1e-300), compute_uv=False))


def sensor_matrix(layout: Layout, operator: ComplexArray) -> ComplexArray:
    """An operator (blocks, unknowns, stations) as one matrix on the sensors' readings at yaw 0."""
    return np.concatenate(operator @ layout.mixing(0.0))


def moment_operator(layout: Layout, basis: FloatArray, stack: ComplexArray) -> ComplexArray:
    """From a stack from the stations to the coordinates of `basis` (planes, nodes, rank), to the
    matrices from the sensors at yaw 0 to the moments: (frequencies, planes · nodes, sensors).
    """
    from_sensors = stack.transpose(3, 0, 1, 2) @ layout.mixing(0.0)
    moments = basis @ from_sensors.reshape(len(from_sensors), 2, -1, len(layout.sensors))
    return moments.reshape(len(moments), -1, len(layout.sensors))


def moment_basis(shapes: FloatArray, tolerance: float) -> tuple[FloatArray, FloatArray]:
    """The fewest vectors that give every node of `shapes` to a relative tolerance.

    From (..., nodes, count) to them (..., nodes, rank) and the projection (..., rank, nodes).
    """
    sizes = np.linalg.norm(shapes, axis=-1, keepdims=True)
    loaded = sizes > 1e-9 * sizes.max()
    inverse_sizes = loaded / np.where(loaded, sizes, 1.0)
    vectors, strengths, _ = np.linalg.svd(shapes * inverse_sizes, full_matrices=False)
    left_out = np.cumsum(((vectors * strengths[..., None, :]) ** 2)[..., ::-1], axis=-1)[..., ::-1]
    vectors = vectors[..., left_out.reshape(-1, left_out.shape[-1]).max(axis=0) > tolerance**2]
    return vectors * sizes * loaded, (vectors * inverse_sizes).swapaxes(-1, -2)
