"""From a record's readings to the section forces at every node."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.fft

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.bands import FOUR_BAND, BandConfig
from mudline.models.expansion.clocks import aligned, shared_samples
from mudline.models.expansion.ends import LONG_MEMORY, SHORT_MEMORY, extend_ends, extended_length
from mudline.models.expansion.estimator import Estimate, Estimator, EstimatorName, OperatorsView
from mudline.models.expansion.interface_load import InterfaceLoadEstimator
from mudline.models.expansion.intervals import DelIntervals, ErrorRatios, del_intervals
from mudline.models.expansion.multiband import MultibandEstimator
from mudline.models.expansion.priors import first_frequency_hz
from mudline.models.expansion.samples import mix, rows_within, tapered_means
from mudline.models.expansion.sensors import (
    Sensor,
    check_sensors,
)
from mudline.models.expansion.spectra import RecordSpectrum
from mudline.models.expansion.yawing import (
    as_mounted,
    held_at_mean_yaw,
    nacelle_moments,
    split_yaw,
    turned,
)
from mudline.models.moments import SectionMoments
from mudline.models.operator_cache import kept
from mudline.models.structure import StructureModel, assemble

_SAMPLES_PER_FIRST_PERIOD = 50
_NO_SLOW_THRUST = (
    "no sensor reads a steady load, so the slowest cycles of the thrust and those that span "
    "records are missing, and the damage is too low"
)
_NO_MEAN_THRUST = (
    "a nacelle's mean tilt gives no steady load, so the cycles that span records are missing, and "
    "the damage is too low"
)
MISSING_THRUST_CAVEATS = (_NO_SLOW_THRUST, _NO_MEAN_THRUST)


@dataclass(frozen=True)
class Expansion:
    """`references` holds each working reference sensor's (predicted, measured) history in SI."""

    moments: SectionMoments
    references: dict[str, tuple[FloatArray, FloatArray]]
    _estimate: Estimate
    _turn_rad: FloatArray | None

    def section_forces(self) -> dict[str, FloatArray]:
        """What the estimator knows besides the moments, (nodes, samples), in the nacelle frame."""
        shear_fa, shear_ss = turned(self._estimate.shears(), self._turn_rad)
        return {"shear_fa_n": shear_fa, "shear_ss_n": shear_ss, **self._estimate.other_forces()}

    def moment_at(self, sensor: Sensor) -> FloatArray:
        """The bending moment at a sensor's height, in the direction that it looks."""
        estimate, z_m = self._estimate, self.moments.z_m
        weights = np.array([[np.interp(sensor.z_m, z_m, unit) for unit in np.eye(len(z_m))]])
        planes = map(estimate.moments, (0, 1))
        along = np.vstack(
            [replace(each, weights=weights @ each.weights).values() for each in planes]
        )
        return as_mounted(sensor, along, *split_yaw(self.moments.yaw_deg))

    def del_intervals(
        self, del_fa_nm: FloatArray, del_ss_nm: FloatArray, exponent: float
    ) -> DelIntervals | None:
        """90 % intervals around each node's DELs; None if the estimator gives none."""
        if self._estimate.error_ratios is None:
            return None
        ratios = self._estimate.error_ratios(exponent)
        if self._turn_rad is not None:
            crossed = np.mean(np.sin(self._turn_rad) ** 2)
            squares = np.square(ratios)
            ratios = ErrorRatios(*np.sqrt((1 - crossed) * squares + crossed * squares[:, ::-1]))
        return del_intervals(np.array([del_fa_nm, del_ss_nm]), ratios)


class Expander:
    """The operators of one model and one set of sensors. Get one from `build_expander`."""

    def __init__(
        self,
        model: StructureModel,
        sensors: tuple[Sensor, ...],
        estimator: EstimatorName,
        bands: BandConfig | None,
        ignored: frozenset[str],
    ) -> None:
        check_sensors(model, sensors)
        self.model, self.sensors, self.estimator, self.bands = model, sensors, estimator, bands
        # A vertical axis only levels its instrument, before the record comes here.
        upright = {sensor.channel for sensor in sensors if sensor.axis == "z"}
        self.ignored = ignored = ignored | upright
        beam = assemble(model)
        self._z_m = beam.z_m
        self._lowest_full_rate_hz = int(_SAMPLES_PER_FIRST_PERIOD * first_frequency_hz(beam))
        working = [row for row, sensor in enumerate(sensors) if sensor.channel not in ignored]
        self._rows = [row for row in working if not sensors[row].reference]
        self._reference_rows = [row for row in working if sensors[row].reference]
        self.used_sensors = used = [sensors[row] for row in self._rows]
        references = [sensors[row] for row in self._reference_rows]
        self._gains = np.array([sensor.gain for sensor in used])
        integrates = any(sensor.kind == "acceleration" or sensor.high_pass_hz for sensor in used)
        self._memory = LONG_MEMORY if integrates else SHORT_MEMORY
        self._method: Estimator
        if bands is None:
            self._method = InterfaceLoadEstimator(model, used, references)
        else:
            _check_band_channels(bands, sensors)
            self._method = MultibandEstimator(beam, used, references, bands, ignored != upright)

    @property
    def grid_hz(self) -> FloatArray:
        """The frequencies at which the operators are known."""
        return self._method.grid_hz

    def operator(self, spectra: ComplexArray, at: slice) -> ComplexArray:
        """From the `used_sensors` at yaw 0 to the moments, x plane first, at `grid_hz[at]`.

        It is the one for a record with these cross-spectra (frequencies, sensors, sensors).
        """
        return self._method.operator(spectra, at)

    def describe(self) -> OperatorsView:
        return OperatorsView(estimator=self.estimator, bands=self._method.describe())

    def caveats(self, sample_rate_hz: float) -> list[str]:
        """Known reasons why these sensors, at this rate, give too little damage."""
        caveats = []
        if sample_rate_hz < self._lowest_full_rate_hz:
            caveats.append(
                f"{sample_rate_hz:g} Hz is too slow for the higher modes and for the peaks of the "
                f"cycles, so the damage is too low; use {self._lowest_full_rate_hz} Hz or more"
            )
        if not any(self.sensors[row].reads_static for row in self._rows):
            caveats.append(_NO_SLOW_THRUST)
        elif not any(sensor.gives_steady_load for sensor in self.used_sensors):
            caveats.append(_NO_MEAN_THRUST)
        return caveats

    def without(self, channels: frozenset[str]) -> "Expander":
        """The same sensors and row order, with these channels ignored."""
        return _expander(
            self.model, self.sensors, self.estimator, self.bands, self.ignored | channels
        )

    def expand(
        self,
        values: FloatArray,
        sample_rate_hz: float,
        yaw_deg: float | FloatArray = 0.0,
        conditions: Conditions | None = None,
    ) -> Expansion:
        """`values` is (sensors, samples) in SI, before gain and offset.

        Of the `conditions`, the sea, the water level and the temperature are used.
        """
        self._check_record(values, yaw_deg)
        mean_yaw_deg, turn_rad = split_yaw(yaw_deg)
        conditions = conditions or Conditions()
        zeros = np.array([sensor.zero_si(conditions.temperature_c) for sensor in self.sensors])
        spectrum = self._spectrum(values, zeros, sample_rate_hz, mean_yaw_deg, turn_rad)
        estimate = self._method.estimate(spectrum, mean_yaw_deg, conditions)
        fa, ss = nacelle_moments(estimate, turn_rad)
        moments = SectionMoments(self._z_m, fa, ss, sample_rate_hz, yaw_deg)
        references = {}
        planes = estimate.references() if self._reference_rows else np.empty((2, 0, 0))
        for row, along in zip(self._reference_rows, planes.swapaxes(0, 1), strict=True):
            sensor = self.sensors[row]
            if estimate.fore_aft_scale is not None and sensor.kind in ("strain", "moment"):
                scale = np.interp(sensor.z_m, self._z_m, estimate.fore_aft_scale)
                along[0] += (scale - 1) * (along[0] - along[0].mean())
            predicted = as_mounted(sensor, along, mean_yaw_deg, turn_rad)
            (reading,) = aligned([sensor], values[row : row + 1], sample_rate_hz)
            references[sensor.channel] = (predicted, sensor.gain * (reading - zeros[row]))
        return Expansion(moments, references, estimate, turn_rad)

    def _check_record(self, values: FloatArray, yaw_deg: float | FloatArray) -> None:
        if values.ndim != 2 or len(values) != len(self.sensors) or values.shape[1] < 2:
            raise InvalidInputError(
                f"a record needs {len(self.sensors)} channels of at least two samples"
            )
        if np.shape(yaw_deg) not in ((), values.shape[1:]) or not np.isfinite(yaw_deg).all():
            raise InvalidInputError("the yaw must be one finite value, or one for every sample")
        limits = np.array([sensor.largest_reading_si for sensor in self.sensors])
        sound = rows_within(np.ascontiguousarray(values, dtype=np.float64), limits)
        for row in (*self._rows, *self._reference_rows):
            if not sound[row]:
                raise InvalidInputError(
                    f"channel {self.sensors[row].channel!r} has missing or impossible values"
                )

    def _spectrum(
        self,
        values: FloatArray,
        zeros: FloatArray,
        sample_rate_hz: float,
        yaw_deg: float,
        turn_rad: FloatArray | None,
    ) -> RecordSpectrum:
        layout = self._method.layout
        samples = values.shape[1]
        used = values if len(self._rows) == len(values) else values[self._rows]
        used, zeros = aligned(self.used_sensors, used, sample_rate_hz), zeros[self._rows]
        if turn_rad is not None:
            used = held_at_mean_yaw(self.used_sensors, used, zeros, turn_rad)
        # What not every channel has recorded is forecast, like what lies beyond the ends.
        shared = shared_samples(self.used_sensors, samples, sample_rate_hz)
        used = np.ascontiguousarray(used[:, shared], dtype=np.float64)
        known = used.shape[1]
        mixing = layout.mixing(yaw_deg) * self._gains
        means = tapered_means(used)
        step = int(min(max(sample_rate_hz / (2 * self._method.grid_hz[-1]) + 0.01, 1), known))
        extended = mix(mixing, used, means, extended_length(samples, step))
        extend_ends(extended, known, step, self._memory)
        if shared.start:
            extended = np.roll(extended, shared.start, axis=-1)
        return RecordSpectrum(
            values=scipy.fft.rfft(extended, overwrite_x=True),
            means=mixing @ (means - zeros),
            samples=samples,
            length=extended.shape[-1],
            sample_rate_hz=sample_rate_hz,
        )


def build_expander(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    estimator: EstimatorName = "interface-load",
    bands: BandConfig | None = None,
) -> Expander:
    """Cached. Only `multiband` uses the bands, which default to the published four."""
    bands = (bands or FOUR_BAND) if estimator == "multiband" else None
    return _expander(model, sensors, estimator, bands, frozenset())


@kept
def _expander(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    estimator: EstimatorName,
    bands: BandConfig | None,
    ignored: frozenset[str],
) -> Expander:
    return Expander(model, sensors, estimator, bands, ignored)


def _check_band_channels(bands: BandConfig, sensors: tuple[Sensor, ...]) -> None:
    usable = {sensor.channel for sensor in sensors if not sensor.reference}
    for band in bands.bands:
        if unknown := [channel for channel in band.channels if channel not in usable]:
            raise InvalidInputError(
                f"band {band.label} names channel {unknown[0]!r}, which is no sensor of this "
                "turbine, or only a reference"
            )
