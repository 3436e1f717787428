"""From a record's readings to the section forces at every node."""

import pickle
from dataclasses import dataclass
from threading import Lock

import numpy as np
import scipy.fft
from cachetools import LRUCache, cached

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.bands import FOUR_BAND, BandConfig
from mudline.models.expansion.ends import LONG_MEMORY, SHORT_MEMORY, extend_ends, extended_length
from mudline.models.expansion.estimator import Estimate, Estimator, EstimatorName, OperatorsView
from mudline.models.expansion.interface_load import InterfaceLoadEstimator
from mudline.models.expansion.intervals import DelIntervals, ErrorRatios, del_intervals
from mudline.models.expansion.multiband import MultibandEstimator
from mudline.models.expansion.priors import first_frequency_hz
from mudline.models.expansion.readings import strain_weights
from mudline.models.expansion.samples import mix, rows_within, tapered_means
from mudline.models.expansion.sensors import (
    Sensor,
    calibrate,
    check_sensors,
    sensor_directions,
)
from mudline.models.expansion.spectra import RecordSpectrum
from mudline.models.moments import Combination, SectionMoments
from mudline.models.structure import StructureModel, assemble

_SAMPLES_PER_FIRST_PERIOD = 50
_CACHE_BYTES = 48 * 2**20


@dataclass(frozen=True)
class Expansion:
    """`reference_strains` holds each working reference gauge's (predicted, measured) history."""

    moments: SectionMoments
    reference_strains: dict[str, tuple[FloatArray, FloatArray]]
    _estimate: Estimate
    _turn_rad: FloatArray | None

    def section_forces(self) -> dict[str, FloatArray]:
        """What the estimator knows besides the moments, (nodes, samples), in the nacelle frame."""
        shear_fa, shear_ss = _turn(self._estimate.shears(), self._turn_rad)
        return {"shear_fa_n": shear_fa, "shear_ss_n": shear_ss, **self._estimate.other_forces()}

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
        self.ignored = ignored
        beam = assemble(model)
        self._z_m = beam.z_m
        self._lowest_full_rate_hz = int(_SAMPLES_PER_FIRST_PERIOD * first_frequency_hz(beam))
        working = [row for row, sensor in enumerate(sensors) if sensor.channel not in ignored]
        self._rows = [row for row in working if not sensors[row].reference]
        self._gauges = {
            row: strain_weights(beam, sensors[row]) for row in working if sensors[row].reference
        }
        used = [sensors[row] for row in self._rows]
        self._gains = np.array([sensor.gain for sensor in used])
        self._offsets = np.array([sensor.offset_si for sensor in used])
        integrates = any(sensor.kind == "acceleration" or sensor.high_pass_hz for sensor in used)
        self._memory = LONG_MEMORY if integrates else SHORT_MEMORY
        self._method: Estimator
        if bands is None:
            self._method = InterfaceLoadEstimator(model, used)
        else:
            _check_band_channels(bands, sensors)
            self._method = MultibandEstimator(beam, used, bands, degraded=bool(ignored))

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
            caveats.append(
                "no sensor reads a steady load, so the slowest cycles of the thrust and those "
                "that span records are missing, and the damage is too low"
            )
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
        peak_period_s: float | None = None,
    ) -> Expansion:
        """`values` is (sensors, samples) in SI, before gain and offset."""
        self._check_record(values, yaw_deg)
        mean_yaw_deg, turn_rad = _split_yaw(yaw_deg)
        spectrum = self._spectrum(values, sample_rate_hz, mean_yaw_deg)
        estimate = self._method.estimate(spectrum, mean_yaw_deg, peak_period_s)
        fa, ss = _nacelle_moments(estimate, turn_rad)
        moments = SectionMoments(self._z_m, fa, ss, sample_rate_hz, yaw_deg)
        references = {}
        for row, weights in self._gauges.items():
            gauge = [self.sensors[row]]
            predicted = sensor_directions(gauge, mean_yaw_deg)[0] @ np.array(
                [
                    estimate.coordinates.combined(plane, weights[None] @ basis).values()[0]
                    for plane, basis in enumerate(estimate.basis)
                ]
            )
            references[gauge[0].channel] = (predicted, calibrate(gauge, values[row : row + 1])[0])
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
        for row in (*self._rows, *self._gauges):
            if not sound[row]:
                raise InvalidInputError(
                    f"channel {self.sensors[row].channel!r} has missing or impossible values"
                )

    def _spectrum(
        self, values: FloatArray, sample_rate_hz: float, yaw_deg: float
    ) -> RecordSpectrum:
        layout = self._method.layout
        samples = values.shape[1]
        used = values if len(self._rows) == len(values) else values[self._rows]
        used = np.ascontiguousarray(used, dtype=np.float64)
        mixing = layout.mixing(yaw_deg) * self._gains
        means = tapered_means(used)
        step = int(min(max(sample_rate_hz / (2 * self._method.grid_hz[-1]) + 0.01, 1), samples))
        extended = mix(mixing, used, means, extended_length(samples, step))
        extend_ends(extended, samples, step, self._memory)
        return RecordSpectrum(
            values=scipy.fft.rfft(extended, overwrite_x=True),
            means=mixing @ (means - self._offsets),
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


def _cached_bytes(expander: Expander) -> int:
    """Capped, so that even the largest are kept."""
    return min(len(pickle.dumps(expander)), _CACHE_BYTES // 4)


_expander = cached(LRUCache(_CACHE_BYTES, _cached_bytes), lock=Lock())(Expander)


def _check_band_channels(bands: BandConfig, sensors: tuple[Sensor, ...]) -> None:
    usable = {sensor.channel for sensor in sensors if not sensor.reference}
    for band in bands.bands:
        if unknown := [channel for channel in band.channels if channel not in usable]:
            raise InvalidInputError(
                f"band {band.label} names channel {unknown[0]!r}, which is no sensor of this "
                "turbine, or only a reference"
            )


def _split_yaw(yaw_deg: float | FloatArray) -> tuple[float, FloatArray | None]:
    """The mean yaw, in whose frame the tower is solved, and the nacelle's turn away from it."""
    yaws_deg = np.atleast_1d(yaw_deg)
    if len(yaws_deg) == 1 or np.ptp(yaws_deg) == 0:
        return float(yaws_deg[0]), None
    turn_rad = np.radians(yaws_deg - yaws_deg[0])
    mean_rad = np.arctan2(np.sin(turn_rad).sum(), np.cos(turn_rad).sum())
    return float(yaws_deg[0] + np.degrees(mean_rad)), turn_rad - mean_rad


def _nacelle_moments(
    estimate: Estimate, turn_rad: FloatArray | None
) -> list[FloatArray] | list[Combination]:
    """Fore-aft and side-side. The few coordinates are turned, not the many nodes."""
    along_x, along_y = estimate.basis
    if turn_rad is None:
        return [
            estimate.coordinates.combined(0, along_x),
            estimate.coordinates.combined(1, -along_y),
        ]
    values = estimate.coordinates.values()
    cos, sin = np.cos(turn_rad), np.sin(turn_rad)
    return [
        basis @ (values * np.array(shares)[:, None]).reshape(-1, len(turn_rad))
        for basis, shares in (
            (np.hstack([along_x, -along_y]), (cos, sin)),
            (np.hstack([-along_x, -along_y]), (sin, cos)),
        )
    ]


def _turn(planes: FloatArray, turn_rad: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    """A vector's x and y parts in a frame that is turned clockwise, seen from above."""
    along_x, along_y = planes
    if turn_rad is None:
        return along_x, along_y
    cos, sin = np.cos(turn_rad), np.sin(turn_rad)
    return cos * along_x - sin * along_y, sin * along_x + cos * along_y
