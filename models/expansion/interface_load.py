"""The interface-load estimator: the tower feels only a top force, a top moment and the waves."""

from collections.abc import Sequence

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.estimator import (
    BandOperatorView,
    Estimate,
    moment_basis,
    sensor_matrix,
    singular_values,
)
from mudline.models.expansion.intervals import ErrorRatios, error_ratios, fatigue_weights
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.posterior import LoadProblem, Posterior
from mudline.models.expansion.priors import LoadPrior
from mudline.models.expansion.readings import PLANES
from mudline.models.expansion.samples import Histories
from mudline.models.expansion.sensor_errors import SensorErrors
from mudline.models.expansion.sensors import Sensor
from mudline.models.expansion.spectra import RecordSpectrum, frequency_grid
from mudline.models.expansion.stacks import diagonal, multiply, propagate, stacked
from mudline.models.expansion.transfer import (
    LOAD_NAMES,
    load_transfer,
    plane_moments,
    plane_shears,
    reading_transfer,
)
from mudline.models.structure import StructureModel, assemble

_BASIS_TOLERANCE = 5e-3
_BASIS_WOHLER_EXPONENT = 4
_STATIC_ERROR = 3e-3
_LEAST_SIGNAL_TO_NOISE = 1e-3
# Lower edge, upper edge and the frequency shown: wind, swell, first mode and waves, higher modes.
_DESCRIBED_BANDS_HZ = ((0.0, 0.05, 0.02), (0.05, 0.13, 0.09), (0.13, 0.45, 0.25), (0.45, None, 1.0))


class InterfaceLoadEstimator:
    def __init__(self, model: StructureModel, sensors: Sequence[Sensor]) -> None:
        self.layout = layout = Layout(sensors)
        self._model = _with_free_rotor(model)
        beam = assemble(self._model)
        self.grid_hz = grid_hz = frequency_grid(beam)
        self._prior = LoadPrior(beam, grid_hz)
        self._errors = SensorErrors(beam, layout, grid_hz)
        self._readings = reading_transfer(beam, layout.stations, grid_hz)
        prior = self._prior.spectra()
        self._static_powers = prior[0, 0]
        self._check_sensors_respond(prior[0])
        moments = load_transfer(beam, grid_hz, plane_moments)
        importance = np.sqrt(prior * fatigue_weights(grid_hz, _BASIS_WOHLER_EXPONENT)[:, None])
        shapes = np.moveaxis(moments * importance[:, :, None], 2, 0).reshape(len(beam.z_m), -1)
        self._basis, projection = moment_basis(
            np.hstack([shapes.real, shapes.imag]), _BASIS_TOLERANCE
        )
        self._outputs = stacked(layout.block_outputs(projection @ moments))
        self._fixed_operators = self._operators(0.0) if layout.paired else None

    def estimate(
        self, spectrum: RecordSpectrum, yaw_deg: float, peak_period_s: float | None
    ) -> Estimate:
        transfer, static_gain = self._fixed_operators or self._operators(yaw_deg)
        spectra, counts = spectrum.cross_spectra(self.grid_hz)
        noise = self._errors.noise_in(spectra, counts, spectrum.sample_rate_hz / 2)
        problem = LoadProblem(transfer, spectra, noise + self._errors.misfit_in(spectra, counts))
        posterior = problem.fit(self._prior_powers(peak_period_s), counts)

        def histories(outputs: ComplexArray) -> Histories:
            static = outputs[..., 0].real @ static_gain
            return spectrum.apply(self.grid_hz, multiply(outputs, posterior.gain), static)

        def shears() -> FloatArray:
            per_load = load_transfer(assemble(self._model), self.grid_hz, plane_shears)
            return histories(stacked(self.layout.block_outputs(per_load))).values()

        return Estimate(
            basis=np.array([self._basis, self._basis]),
            coordinates=histories(self._outputs),
            shears=shears,
            other_forces=dict,
            error_ratios=lambda exponent: self._error_ratios(posterior, noise, exponent),
        )

    def expected_error_ratios(self, exponent: float, peak_period_s: float | None) -> ErrorRatios:
        """With no record: under the prior loads, at yaw 0."""
        return self._error_ratios(
            self._expected_posterior(peak_period_s), self._errors.noise, exponent
        )

    def describe(self) -> list[BandOperatorView]:
        """The operator under the prior loads; each record adapts it."""
        posterior = self._expected_posterior(None)
        weighted = self._transfer(0.0) / np.sqrt(posterior.error_powers)[:, :, None]
        views = []
        for low_hz, high_hz, frequency_hz in _DESCRIBED_BANDS_HZ:
            at = int(np.abs(self.grid_hz - frequency_hz).argmin())
            strengths = singular_values(weighted[..., at])
            strengths = strengths[strengths > 1e-9 * strengths.max()]
            matrix = sensor_matrix(self.layout, posterior.gain[..., at])
            views.append(
                BandOperatorView(
                    low_hz=low_hz,
                    high_hz=high_hz,
                    frequency_hz=self.grid_hz[at],
                    basis=[f"{plane.label} {load}" for plane in PLANES for load in LOAD_NAMES],
                    sensors=[sensor.channel for sensor in self.layout.sensors],
                    rank=len(strengths),
                    condition_number=strengths.max() / strengths.min(),
                    matrix=matrix.real.tolist(),
                    matrix_imaginary=matrix.imag.tolist(),
                )
            )
        return views

    def _transfer(self, yaw_deg: float) -> ComplexArray:
        return stacked(self.layout.block_readings(self._readings, yaw_deg))

    def _operators(self, yaw_deg: float) -> tuple[ComplexArray, FloatArray]:
        """From the loads to the stations, and from their means back to the steady loads."""
        transfer = self._transfer(yaw_deg)
        return transfer, self._static_gain(transfer[..., 0].real)

    def _prior_powers(self, peak_period_s: float | None) -> FloatArray:
        return self.layout.block_unknowns(self._prior.spectra(peak_period_s).swapaxes(1, 2).copy())

    def _check_sensors_respond(self, prior: FloatArray) -> None:
        powers = np.einsum("fsl,fl->sf", np.abs(self._readings[0]) ** 2, prior)
        for station, ratio in zip(
            self.layout.stations, (powers / self._errors.noise).max(axis=1), strict=True
        ):
            if ratio < _LEAST_SIGNAL_TO_NOISE:
                raise InvalidInputError(
                    f"sensor {station.channel!r} at z = {station.z_m:g} m would read nothing but "
                    "noise there: check its height, noise_per_sqrt_hz and unit"
                )

    def _static_gain(self, transfer: FloatArray) -> FloatArray:
        """From the means to the steady loads: (blocks, loads, stations).

        The same for every record and yaw, or a sensor's zero error would make steps between
        records, which count as cycles.
        """
        typical = self._readings[0, 0].real ** 2 @ self._static_powers
        errors = (
            self._errors.noise[:, 0] + (_STATIC_ERROR**2 + self._errors.relative[:, 0]) * typical
        )
        scales = np.sqrt(np.resize(self._static_powers, transfer.shape[-1]) / errors[:, None])
        scaled = (transfer * scales).swapaxes(1, 2)
        information = scaled @ scaled.swapaxes(1, 2) + np.eye(transfer.shape[-1])
        return np.asarray(np.linalg.solve(information, scaled) * scales.T)

    def _expected_posterior(self, peak_period_s: float | None) -> Posterior:
        transfer, prior = self._transfer(0.0), self._prior_powers(peak_period_s)
        spectra = propagate(transfer, prior)
        errors = self._errors.noise + self._errors.relative * diagonal(spectra)
        diagonal(spectra)[:] += errors
        return LoadProblem(transfer, spectra, errors).solve(prior)

    def _error_ratios(
        self, posterior: Posterior, noise: FloatArray, exponent: float
    ) -> ErrorRatios:
        weights = fatigue_weights(self.grid_hz, exponent)
        return error_ratios(posterior, noise, self._outputs, self._basis, weights)


def _with_free_rotor(model: StructureModel) -> StructureModel:
    """The model without inertia about the shaft: a rotor that can spin does not roll with the top.

    The top loads make up for any difference, but the smaller they are, the less has to be found.
    """
    if model.rna is None:
        return model
    inertia = model.rna.inertia_kg_m2.model_copy(update={"xx": 0.0, "xy": 0.0, "xz": 0.0})
    return model.model_copy(update={"rna": model.rna.model_copy(update={"inertia_kg_m2": inertia})})
