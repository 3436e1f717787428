"""The interface-load estimator: the tower feels only a top force, a top moment and the waves."""

from collections.abc import Sequence

import numpy as np

from models.arrays import ComplexArray, FloatArray
from models.errors import InvalidInputError
from models.expansion.estimator import (
    BandOperatorView,
    Estimate,
    moment_basis,
    sensor_matrix,
    singular_values,
)
from models.expansion.intervals import fatigue_weights
from models.expansion.layout import Layout
from models.expansion.posterior import Posterior, multiply, smooth, solve_posterior
from models.expansion.priors import (
    LoadPrior,
    first_frequency_hz,
    noise_spectra,
    relative_error_variances,
)
from models.expansion.readings import PLANES
from models.expansion.sensors import Sensor
from models.expansion.spectra import RecordSpectrum, frequency_grid
from models.expansion.transfer import (
    LOAD_NAMES,
    load_transfer,
    plane_moments,
    plane_shears,
    reading_transfer,
)
from models.structure import StructureModel, assemble

_BASIS_TOLERANCE = 3e-3
_STATIC_ERROR = 3e-3
_DESCRIBED_EDGES_HZ = (0.0, 0.05, 0.13, 0.45, None)
_DESCRIBED_AT_HZ = (0.02, 0.09, 0.25, 1.0)


class InterfaceLoadEstimator:
    def __init__(self, model: StructureModel, sensors: Sequence[Sensor]) -> None:
        beam = assemble(_with_free_rotor(model))
        self.layout = layout = Layout(sensors)
        self.grid_hz = grid_hz = frequency_grid(beam)
        self._beam = beam
        self._prior = LoadPrior(beam, grid_hz)
        self._readings = reading_transfer(beam, layout.stations, grid_hz)
        self._noise = noise_spectra(layout.stations) / layout.redundancy
        self._undeclared = np.array([each.noise_si is None for each in layout.stations])
        self._relative_errors = relative_error_variances(beam, layout.stations, grid_hz)
        self._check_sensors_respond()
        moments = load_transfer(beam, grid_hz, plane_moments)
        typical = (
            moments
            * np.sqrt(self._prior.spectra() * fatigue_weights(grid_hz, 4)[:, None])[:, :, None]
        )
        shapes = np.moveaxis(typical, 2, 0).reshape(len(beam.z_m), -1)
        self._basis, projection = moment_basis(
            np.hstack([shapes.real, shapes.imag]), _BASIS_TOLERANCE
        )
        self._coordinates = projection @ moments
        self._outputs = layout.block_outputs(self._coordinates)

    def estimate(
        self, spectrum: RecordSpectrum, yaw_deg: float, peak_period_s: float | None
    ) -> Estimate:
        transfer = self.layout.block_readings(self._readings, yaw_deg)
        spectra, counts = spectrum.cross_spectra(self.grid_hz)
        prior = self.layout.block_unknowns(self._prior.spectra(peak_period_s))
        posterior = solve_posterior(transfer, spectra, self._errors(spectra, counts), prior, counts)
        static_gain = self._static_gain(transfer)

        def histories(outputs: ComplexArray) -> FloatArray:
            static = outputs[:, 0].real @ static_gain
            return spectrum.apply(self.grid_hz, multiply(outputs, posterior.gain), static)

        def shears() -> FloatArray:
            return histories(
                self.layout.block_outputs(load_transfer(self._beam, self.grid_hz, plane_shears))
            )

        return Estimate(
            basis=self._basis,
            coordinates=histories(self._outputs),
            shears=shears,
            other_forces=dict,
            error_ratios=lambda exponent: self._error_ratios(posterior, exponent),
        )

    def expected_error_ratios(self, exponent: float, peak_period_s: float | None) -> FloatArray:
        """The error's DEL over the estimate's under the prior loads, at yaw 0: (planes, nodes)."""
        return self._error_ratios(self._expected_posterior(peak_period_s), exponent)

    def describe(self) -> list[BandOperatorView]:
        """The operator under the prior loads; each record adapts it."""
        gain = self._expected_posterior(None).gain
        transfer = self.layout.block_readings(self._readings, 0.0) / np.sqrt(self._noise)[:, None]
        views = []
        for index, frequency_hz in enumerate(_DESCRIBED_AT_HZ):
            node = int(np.abs(self.grid_hz - frequency_hz).argmin())
            strengths = singular_values(transfer[:, node])
            strengths = strengths[strengths > 1e-9 * strengths.max()]
            matrix = sensor_matrix(self.layout, gain[:, node])
            views.append(
                BandOperatorView(
                    low_hz=_DESCRIBED_EDGES_HZ[index] or 0.0,
                    high_hz=_DESCRIBED_EDGES_HZ[index + 1],
                    frequency_hz=self.grid_hz[node],
                    basis=[f"{plane.label} {load}" for plane in PLANES for load in LOAD_NAMES],
                    sensors=[sensor.channel for sensor in self.layout.sensors],
                    rank=len(strengths),
                    condition_number=strengths.max() / strengths.min(),
                    matrix=matrix.real.tolist(),
                    matrix_imaginary=matrix.imag.tolist(),
                )
            )
        return views

    def _check_sensors_respond(self) -> None:
        powers = np.einsum("gsl,gl->gs", np.abs(self._readings[0]) ** 2, self._prior.spectra()[0])
        for station, signal_to_noise in zip(
            self.layout.stations, powers.max(axis=0) / self._noise, strict=True
        ):
            if signal_to_noise < 1e-3:
                raise InvalidInputError(
                    f"sensor {station.channel!r} at z = {station.z_m:g} m would read nothing but "
                    "noise there: check its height, noise_per_sqrt_hz and unit"
                )

    def _errors(self, spectra: ComplexArray, counts: FloatArray) -> FloatArray:
        """R (blocks, grid, stations): white noise, and a share of what each station reads."""
        weights = smooth(counts[None, :, None])
        powers = smooth(np.einsum("bgss->bgs", spectra).real * counts[:, None]) / np.maximum(
            weights, 1e-9
        )
        noise = self._noise
        # Far above the main modes, the quietest part of a spectrum is the sensor's noise.
        quiet = (self.grid_hz > 20 * first_frequency_hz(self._beam)) & (counts >= 10)
        if quiet.any():
            noise = np.maximum(noise, self._undeclared * powers[:, quiet].min(axis=(0, 1)))
        return np.asarray(noise + self._relative_errors * powers)

    def _static_gain(self, transfer: ComplexArray) -> FloatArray:
        """From the means to the steady loads: (blocks, loads, stations).

        The same for every record and yaw, or a sensor's zero error would make steps between
        records, which count as cycles.
        """
        prior = self.layout.block_unknowns(self._prior.spectra()[[0, 0], :1])[:, 0]
        powers = self._readings[0, 0].real ** 2 @ prior[0, : len(LOAD_NAMES)]
        errors = self._noise + (_STATIC_ERROR**2 + self._relative_errors[0]) * powers
        scaled = transfer[:, 0].real * np.sqrt(prior[:, None] / errors[:, None])
        information = scaled.swapaxes(1, 2) @ scaled + np.eye(prior.shape[1])
        gain = np.linalg.solve(information, scaled.swapaxes(1, 2))
        return np.asarray(gain * np.sqrt(prior[:, :, None] / errors))

    def _expected_posterior(self, peak_period_s: float | None) -> Posterior:
        transfer = self.layout.block_readings(self._readings, 0.0)
        prior = self.layout.block_unknowns(self._prior.spectra(peak_period_s))
        spectra = (transfer * prior[:, :, None]) @ transfer.conj().swapaxes(2, 3)
        errors = self._noise + self._relative_errors * np.einsum("bgss->bgs", spectra).real
        spectra += errors[..., None] * np.eye(errors.shape[-1])
        return solve_posterior(transfer, spectra, errors, prior)

    def _error_ratios(self, posterior: Posterior, exponent: float) -> FloatArray:
        weights = fatigue_weights(self.grid_hz, exponent)
        error, estimate = (
            self._node_variances(spectra, weights)
            for spectra in (posterior.covariance, posterior.estimate_spectra)
        )
        return np.asarray(np.sqrt(error / np.maximum(estimate, 1e-6 * error + 1e-300)))

    def _node_variances(self, load_spectra: ComplexArray, weights: FloatArray) -> FloatArray:
        """The weighted integral of each node's moment spectrum: (planes, nodes)."""
        left = multiply(self._outputs, load_spectra * weights[:, None, None]).view(np.float64)
        blocks = np.array(
            [
                np.tensordot(a, b, ([0, 2], [0, 2]))
                for a, b in zip(left, self._outputs.view(np.float64), strict=True)
            ]
        )
        rank = self._basis.shape[1]
        planes = (
            blocks
            if self.layout.paired
            else np.array([blocks[0, :rank, :rank], blocks[0, rank:, rank:]])
        )
        return np.asarray(np.maximum(np.sum((self._basis @ planes) * self._basis, axis=-1), 0))


def _with_free_rotor(model: StructureModel) -> StructureModel:
    """The model without inertia about the shaft: a rotor that can spin does not roll with the top.

    The top loads make up for any difference, but the smaller they are, the less has to be found.
    """
    if model.rna is None:
        return model
    inertia = model.rna.inertia_kg_m2.model_copy(update={"xx": 0.0, "xy": 0.0, "xz": 0.0})
    return model.model_copy(update={"rna": model.rna.model_copy(update={"inertia_kg_m2": inertia})})
