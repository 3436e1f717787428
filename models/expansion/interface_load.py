"""The interface-load estimator: the tower feels only the loads on its top, and the waves."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.estimator import (
    BandOperatorView,
    Estimate,
    moment_operator,
    sensor_matrix,
    singular_values,
)
from mudline.models.expansion.intervals import ErrorRatios, error_ratios, fatigue_weights
from mudline.models.expansion.load_model import USUAL_WOHLER_EXPONENT, LoadModel
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.posterior import LoadProblem, Posterior
from mudline.models.expansion.readings import PLANES, twist_arm_m
from mudline.models.expansion.samples import Histories
from mudline.models.expansion.sensor_errors import SensorErrors
from mudline.models.expansion.sensors import Sensor
from mudline.models.expansion.spectra import RecordSpectrum
from mudline.models.expansion.stacks import diagonal, multiply, propagate, stacked
from mudline.models.expansion.transfer import LOAD_NAMES, TOP_FORCE, WAVE
from mudline.models.expansion.twist import Twist
from mudline.models.structure import StructureModel, assemble

# The top loads explain any readings of this many channels, so those cannot show twist.
_CHANNELS_OF_TOP_LOADS = 4
_STATIC_ERROR = 3e-3
_USUAL_RECORD_S = 600.0
_LEAST_SIGNAL_TO_NOISE = 1e-3
# Lower edge, upper edge and the frequency shown: wind, swell, first mode and waves, higher modes.
_DESCRIBED_BANDS_HZ = ((0.0, 0.05, 0.02), (0.05, 0.13, 0.09), (0.13, 0.45, 0.25), (0.45, None, 1.0))


class InterfaceLoadEstimator:
    def __init__(
        self, model: StructureModel, sensors: Sequence[Sensor], references: Sequence[Sensor] = ()
    ) -> None:
        self.layout = Layout(sensors)
        self.loads = LoadModel(model, self.layout, references)
        self.grid_hz = self.loads.grid_hz
        beam = assemble(self.loads.model)
        self._errors = SensorErrors(beam, self.layout, self.grid_hz)
        self._twist = None
        if len(sensors) > _CHANNELS_OF_TOP_LOADS and any(twist_arm_m(model, s) for s in sensors):
            twist = Twist(beam, self.layout, references, self.grid_hz)
            if twist.is_distinct(self.loads.readings(0.0), self.loads.prior_powers()):
                self._twist = twist
        prior = self.loads.prior.spectra()
        self._static_powers = prior[0, 0]
        self._check_sensors_respond(prior[0])
        self._has_one_level = len({(sensor.kind, sensor.z_m) for sensor in sensors}) == 1
        thrust = (
            np.abs(self.loads.stations.at_mean_level[0, :, TOP_FORCE]) ** 2 * prior[0, :, TOP_FORCE]
        )
        over_noise = np.sum(thrust / self._errors.noise, axis=0)
        self._recovered_share: FloatArray = (over_noise / (1 + over_noise)) ** 2
        self._fixed_static_gain = self._static_gain(0.0) if self.layout.paired else None

    def estimate(
        self, spectrum: RecordSpectrum, yaw_deg: float, conditions: Conditions
    ) -> Estimate:
        loads, level_m = self.loads, conditions.water_level_m
        readings, prior = loads.readings(yaw_deg, level_m), loads.prior_powers(conditions.tp_s)
        nyquist_hz = spectrum.sample_rate_hz / 2
        left: FloatArray | float = 0.0
        if self._twist:
            errors_in = partial(self._errors.total_in, nyquist_hz=nyquist_hz)
            spectrum, twist, left = self._twist.separate(
                spectrum, yaw_deg, readings, prior, errors_in
            )
        spectra, counts = spectrum.cross_spectra(self.grid_hz)
        powers = diagonal(spectra)
        noise = self._errors.noise_in(powers, counts, nyquist_hz)
        errors = noise + self._errors.misfit_in(powers, counts) + left
        problem = LoadProblem(readings, spectra, errors)
        # One level cannot tell the waves from the thrust, so there the stated sea decides.
        in_sea = loads.powers_in_sea(conditions, yaw_deg) if self._has_one_level else None
        # Side-side it is only a start, since that share depends too much on the waves' spread.
        if in_sea is None:
            posterior = problem.fit(prior, counts)
        else:
            posterior = problem.fit(in_sea, counts, held=WAVE)
        static_gain = self._fixed_static_gain
        if static_gain is None:
            static_gain = self._static_gain(yaw_deg)
        coordinates = loads.coordinates(level_m)

        def histories(outputs: ComplexArray) -> Histories:
            static = outputs[..., 0].real @ static_gain
            return spectrum.apply(self.grid_hz, multiply(outputs, posterior.gain), static)

        def references() -> FloatArray:
            bending = histories(loads.reference_readings(level_m)).values()
            return bending + self._twist.at_references(twist, yaw_deg) if self._twist else bending

        return Estimate(
            basis=np.array([loads.basis, loads.basis]),
            coordinates=histories(coordinates),
            fore_aft_scale=None if in_sea is None else self._with_unseen(posterior, coordinates),
            shears=lambda: histories(loads.shears(level_m)).values(),
            references=references,
            other_forces=dict,
            error_ratios=lambda exponent: self._error_ratios(
                posterior, noise, coordinates, exponent
            ),
        )

    def operator(self, spectra: ComplexArray, at: slice) -> ComplexArray:
        loads, mixing = self.loads, self.layout.mixing(0.0)[:, None]
        stations = stacked(mixing @ spectra @ mixing.swapaxes(2, 3))
        noise = self._errors.ordinary_noise[:, at]
        errors = noise + self._errors.relative[:, at] * diagonal(stations)
        diagonal(stations)[:] += noise
        counts = _USUAL_RECORD_S * np.gradient(self.grid_hz)[at]
        problem = LoadProblem(loads.readings(0.0)[..., at].copy(), stations, errors)
        posterior = problem.fit(loads.prior_powers()[..., at].copy(), counts)
        stack = multiply(loads.coordinates()[..., at].copy(), posterior.gain)
        return moment_operator(self.layout, loads.basis, stack)

    def expected_error_ratios(self, exponent: float, peak_period_s: float | None) -> ErrorRatios:
        """With no record: under the prior loads, at yaw 0."""
        posterior = self._expected_posterior(peak_period_s)
        return self._error_ratios(posterior, self._errors.noise, self.loads.coordinates(), exponent)

    def describe(self) -> list[BandOperatorView]:
        """The operator under the prior loads; each record adapts it."""
        posterior = self._expected_posterior(None)
        weighted = self.loads.readings(0.0) / np.sqrt(posterior.error_powers)[:, :, None]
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

    def _with_unseen(self, posterior: Posterior, coordinates: ComplexArray) -> FloatArray:
        """The factor on each node's fore-aft motion that makes up for the loads that go unseen.

        They do damage too. Side-side, the prior says too little of them to count on.
        """
        weights = fatigue_weights(self.grid_hz, USUAL_WOHLER_EXPONENT) * self._recovered_share
        ratios = error_ratios(posterior, self._errors.noise, coordinates, self.loads.basis, weights)
        return np.asarray(np.hypot(1, np.minimum(ratios.unseen[0], 1)))

    def _check_sensors_respond(self, prior: FloatArray) -> None:
        powers = np.einsum("slf,fl->sf", np.abs(self.loads.stations.at_mean_level[0]) ** 2, prior)
        for station, ratio in zip(
            self.layout.stations, (powers / self._errors.noise).max(axis=1), strict=True
        ):
            if ratio < _LEAST_SIGNAL_TO_NOISE:
                raise InvalidInputError(
                    f"sensor {station.channel!r} at z = {station.z_m:g} m would read nothing but "
                    "noise there: check its height, noise_per_sqrt_hz and unit"
                )

    def _static_gain(self, yaw_deg: float) -> FloatArray:
        """From the means to the steady loads: (blocks, loads, rows).

        The same for every record, yaw and tide, or a sensor's zero error would make steps between
        records, which count as cycles.
        """
        transfer = self.loads.readings(yaw_deg)[..., 0].real
        typical = self.loads.stations.at_mean_level[0, ..., 0].real ** 2 @ self._static_powers
        errors = (
            self._errors.noise[:, 0] + (_STATIC_ERROR**2 + self._errors.relative[:, 0]) * typical
        )
        trusted = np.array([station.gives_steady_load for station in self.layout.stations])
        powers = np.resize(self._static_powers, transfer.shape[-1])
        scales = np.sqrt(powers * (trusted / errors)[:, None])
        scaled = (transfer * scales).swapaxes(1, 2)
        information = scaled @ scaled.swapaxes(1, 2) + np.eye(transfer.shape[-1])
        return np.asarray(np.linalg.solve(information, scaled) * scales.T)

    def _expected_posterior(self, peak_period_s: float | None) -> Posterior:
        transfer, prior = self.loads.readings(0.0), self.loads.prior_powers(peak_period_s)
        spectra = propagate(transfer, prior)
        errors = self._errors.noise + self._errors.relative * diagonal(spectra)
        diagonal(spectra)[:] += errors
        return LoadProblem(transfer, spectra, errors).solve(prior)

    def _error_ratios(
        self, posterior: Posterior, noise: FloatArray, coordinates: ComplexArray, exponent: float
    ) -> ErrorRatios:
        weights = fatigue_weights(self.grid_hz, exponent)
        return error_ratios(posterior, noise, coordinates, self.loads.basis, weights)
