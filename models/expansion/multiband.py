"""Multi-band modal decomposition and expansion (Pedersen et al. 2026, sections 4.1 and 4.2).

In each band the section forces are those of the basis times pinv(the sensors' rows of the basis)
times the readings. An accelerometer's row is -ω²·u - g·θ, so its tilt is part of the fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.band_basis import BasisVectors, basis_vectors
from mudline.models.expansion.bands import Band, BandConfig
from mudline.models.expansion.estimator import (
    BandOperatorView,
    Estimate,
    moment_basis,
    moment_operator,
    sensor_matrix,
    singular_values,
)
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.readings import PLANES
from mudline.models.expansion.samples import Histories
from mudline.models.expansion.sensors import Sensor
from mudline.models.expansion.spectra import RecordSpectrum, frequency_grid
from mudline.models.expansion.stacks import stacked
from mudline.models.structure import RZ, UZ, Beam

MAX_CONDITION_NUMBER = 1e5
_BASIS_TOLERANCE = 1e-9
_CHECKED_YAWS_DEG = (0.0, 30.0, 60.0, 90.0)
_BEYOND_ANY_NYQUIST_HZ = 1e6


@dataclass(frozen=True)
class _BandFit:
    band: Band
    grid_hz: FloatArray
    vectors: BasisVectors
    readings: ComplexArray  # (planes, frequencies, stations, vectors); one frequency if constant
    row_weights: FloatArray  # (stations,), 0 for those that the band does not use


class MultibandEstimator:
    """With `degraded`, some sensors have failed, and any other kind may stand in for them."""

    def __init__(
        self,
        beam: Beam,
        sensors: Sequence[Sensor],
        references: Sequence[Sensor],
        config: BandConfig,
        degraded: bool,
    ) -> None:
        named = [
            tuple(sensor.channel in band.channels for band in config.bands) for sensor in sensors
        ]
        self.layout = Layout(sensors, named)
        self._degraded = degraded
        self.grid_hz = frequency_grid(beam)
        self._fits = [self._fit_band(beam, band, config.wave_period_s) for band in config.bands]
        self._band_grid_hz = np.concatenate([fit.grid_hz for fit in self._fits])
        shapes = np.concatenate([fit.vectors.moments for fit in self._fits], axis=-1)
        self._basis, projection = moment_basis(
            shapes / np.linalg.norm(shapes, axis=1, keepdims=True), _BASIS_TOLERANCE
        )
        self._coordinates = [projection @ fit.vectors.moments for fit in self._fits]
        self._reference_grids_hz = [self._grid_across(band) for band in config.bands]
        self._reference_readings = [
            fit.vectors.readings(beam, references, np.minimum(grid_hz, self.grid_hz[-1]))
            for fit, grid_hz in zip(self._fits, self._reference_grids_hz, strict=True)
        ]
        self._fixed_operator = (
            self._operator(self._coordinates, 0.0) if self.layout.paired else None
        )

    def estimate(
        self, spectrum: RecordSpectrum, yaw_deg: float, conditions: Conditions
    ) -> Estimate:
        def apply(operator: ComplexArray) -> Histories:
            return spectrum.apply(self._band_grid_hz, operator, operator[..., 0].real)

        def histories(outputs: list[FloatArray]) -> FloatArray:
            return apply(self._operator(outputs, yaw_deg)).values()

        def other_forces() -> dict[str, FloatArray]:
            return {
                name: histories([fit.vectors.sections[:, :, dof] for fit in self._fits]).sum(axis=0)
                for name, dof in (("axial_n", UZ), ("torsion_nm", RZ))
            }

        def references() -> FloatArray:
            parts = [
                self.layout.block_outputs(readings) @ self._inverse(fit, yaw_deg)
                for fit, readings in zip(self._fits, self._reference_readings, strict=True)
            ]
            stack = stacked(np.concatenate(parts, axis=1))
            grid_hz = np.concatenate(self._reference_grids_hz)
            return spectrum.apply(grid_hz, stack, stack[..., 0].real).values()

        operator = self._fixed_operator
        if operator is None:
            operator = self._operator(self._coordinates, yaw_deg)
        return Estimate(
            basis=self._basis,
            coordinates=apply(operator),
            shears=lambda: histories([fit.vectors.shears for fit in self._fits]),
            references=references,
            other_forces=other_forces,
            error_ratios=None,
        )

    def operator(self, spectra: ComplexArray, at: slice) -> ComplexArray:
        stack, known_hz = self._operator(self._coordinates, 0.0), self._band_grid_hz
        # Within a band the operator is constant, or known at every frequency of the grid.
        below = np.searchsorted(known_hz, self.grid_hz[at], side="right") - 1
        return moment_operator(self.layout, self._basis, stack[..., np.maximum(below, 0)])

    def describe(self) -> list[BandOperatorView]:
        views = []
        for fit in self._fits:
            node = min(
                np.searchsorted(fit.grid_hz, 2 * fit.grid_hz[0] + 0.02), len(fit.grid_hz) // 2
            )
            inverse = self._inverse(fit, 0.0)
            matrix = sensor_matrix(self.layout, inverse[:, min(node, inverse.shape[1] - 1)])
            used = sorted(
                row
                for rows, weight in zip(self.layout.members, fit.row_weights, strict=True)
                if weight
                for row in rows
            )
            views.append(
                BandOperatorView(
                    low_hz=fit.band.low_hz,
                    high_hz=fit.band.high_hz,
                    frequency_hz=fit.grid_hz[node],
                    basis=[
                        f"{plane.label} {name}" for plane in PLANES for name in fit.vectors.names
                    ],
                    sensors=[self.layout.sensors[row].channel for row in used],
                    rank=len(matrix),
                    condition_number=self._condition_number(fit, 0.0),
                    matrix=matrix[:, used].real.tolist(),
                    matrix_imaginary=matrix[:, used].imag.tolist(),
                )
            )
        return views

    def _fit_band(self, beam: Beam, band: Band, wave_period_s: float) -> _BandFit:
        stations = self.layout.stations
        vectors = basis_vectors(beam, band, wave_period_s)
        named = np.array(
            [each.kind in band.sensors or each.channel in band.channels for each in stations]
        )
        accelerometers = np.array([each.kind == "acceleration" for each in stations])
        able = np.array([band.low_hz > 0 or each.gives_steady_load for each in stations])
        choices = [
            named,
            named | accelerometers,
            *([np.ones_like(named)] if self._degraded else []),
        ]
        for used in (choice & able for choice in choices):
            varies = any(
                each.kind == "acceleration" or each.high_pass_hz
                for each in np.array(stations)[used]
            )
            grid_hz = self._grid_across(band) if varies else self._grid_across(band)[[0, -1]]
            readings = vectors.readings(beam, stations, grid_hz if varies else grid_hz[:1])
            fit = _BandFit(band, grid_hz, vectors, readings, self._row_weights(readings, used))
            yaws_deg = _CHECKED_YAWS_DEG[: 1 if self.layout.paired else None]
            if max(self._condition_number(fit, yaw) for yaw in yaws_deg) <= MAX_CONDITION_NUMBER:
                return fit
        raise self._unresolved(fit)

    def _grid_across(self, band: Band) -> FloatArray:
        high_hz = band.high_hz or _BEYOND_ANY_NYQUIST_HZ
        inside = self.grid_hz[(self.grid_hz > band.low_hz) & (self.grid_hz < high_hz)]
        return np.array([band.low_hz, *inside, high_hz])

    def _row_weights(self, readings: ComplexArray, used: BoolArray) -> FloatArray:
        """Equal within a kind, as published; across kinds, so that units do not matter."""
        kinds = np.array([station.kind for station in self.layout.stations])
        weights = np.zeros(len(kinds))
        for kind in set(kinds[used]):
            rows = used & (kinds == kind)
            size = np.abs(readings[:, (readings.shape[1] - 1) // 2, rows, 0]).max()
            weights[rows] = np.sqrt(self.layout.redundancy[rows]) / size if size else 0.0
        return weights

    def _weighted(self, fit: _BandFit, yaw_deg: float) -> ComplexArray:
        return self.layout.block_readings(fit.readings, yaw_deg) * fit.row_weights[:, None]

    def _condition_number(self, fit: _BandFit, yaw_deg: float) -> float:
        weighted = self._weighted(fit, yaw_deg)
        if np.count_nonzero(fit.row_weights) < weighted.shape[-1]:
            return np.inf
        strengths = singular_values(weighted)
        return float(np.max(strengths[..., 0] / np.maximum(strengths[..., -1], 1e-300)))

    def _inverse(self, fit: _BandFit, yaw_deg: float) -> ComplexArray:
        """From the stations to the basis: (blocks, frequencies, vectors, stations)."""
        weighted = self._weighted(fit, yaw_deg)
        lengths = np.linalg.norm(weighted, axis=-2, keepdims=True)
        return np.asarray(
            np.linalg.pinv(weighted / lengths) / lengths.swapaxes(-1, -2) * fit.row_weights
        )

    def _operator(self, outputs: list[FloatArray], yaw_deg: float) -> ComplexArray:
        """From each band's outputs (planes, outputs, vectors) to a stack from the stations."""
        parts = []
        for fit, output in zip(self._fits, outputs, strict=True):
            part = self.layout.block_outputs(output[:, None].astype(np.complex128)) @ self._inverse(
                fit, yaw_deg
            )
            parts.append(np.broadcast_to(part, (len(part), len(fit.grid_hz), *part.shape[2:])))
        return stacked(np.concatenate(parts, axis=1))

    def _unresolved(self, fit: _BandFit) -> InvalidInputError:
        channels = [
            self.layout.sensors[row].channel
            for rows, weight in zip(self.layout.members, fit.row_weights, strict=True)
            if weight
            for row in rows
        ]
        static = " Only sensors that read a steady value count from 0 Hz." * (fit.band.low_hz == 0)
        return InvalidInputError(
            f"band {fit.band.label}: its sensors ({', '.join(channels) or 'none'}) cannot resolve "
            f"its basis of {len(fit.vectors.names)} vectors in each direction "
            f"({', '.join(fit.vectors.names)}).{static} Add sensor levels, shorten the basis or "
            "use the interface-load estimator"
        )
