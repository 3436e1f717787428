"""The share of a record's motion that no load at the tower top can cause, for each soil.

Away from the waves' frequencies only the force and the moment at the top act, so the readings lie
in the span of four columns of the structure's response, whatever the rotor does. With more
channels than that, what lies outside the span tests the soil and the sensors.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from mudline.models.arrays import ComplexArray, FloatArray, IntArray, SingleArray
from mudline.models.compiled import vectorised
from mudline.models.expansion import Sensor, sensor_readings
from mudline.models.expansion.priors import noise_spectra
from mudline.models.operator_cache import kept
from mudline.models.quality.expectation import beam_on_soil
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import RX, RY, UX, UY, StructureModel, frequency_response, top_load

TOP_LOADS = (UX, RY, UY, RX)
STEPS_PER_OCTAVE = 20
SLOWEST_RESOLVING_RATE_HZ = 4.5
_BAND_WIDTH_HZ = 0.01
_TRIED_OCTAVES = np.linspace(-4, 4, 17)


@dataclass(frozen=True)
class Window:
    """A range of frequencies, cut into bands within which the shapes hardly change."""

    low_hz: float
    high_hz: float

    @cached_property
    def edges_hz(self) -> FloatArray:
        bands = round((self.high_hz - self.low_hz) / _BAND_WIDTH_HZ)
        return np.linspace(self.low_hz, self.high_hz, bands + 1)


# Higher up, the shapes say more about how mass and damping are spread than about the soil.
ABOVE_WAVES = Window(0.6, 1.8)
# Swell is shorter than 25 s. Here stiffness alone sets the shapes: not mass, damping or tide.
BELOW_WAVES = Window(0.005, 0.035)


class Unexplained(NamedTuple):
    """For each tried soil, the share of the variance that no top load explains."""

    by_band: FloatArray  # (tried soils, bands)
    by_pair: FloatArray  # (tried soils, channels, channels); adds up to the mean over the bands


@dataclass(frozen=True, eq=False)
class Projectors:
    """`outside` (tried soils, pairs of channels, bands) projects on what no top load can cause.

    The pairs are those of a lower triangle, row by row.
    `interpolation` (tried soils, octaves) leads to the finer steps of the soil factor's logarithm.
    """

    window: Window
    weights: FloatArray
    outside: FloatArray
    octaves: FloatArray
    interpolation: FloatArray

    def unexplained(self, spectrum: Spectrum) -> Unexplained | None:
        """None if a band has no motion."""
        if self not in spectrum.derived:
            spectrum.derived[self] = self._unexplained(spectrum)
        found: Unexplained | None = spectrum.derived[self]
        return found

    def _unexplained(self, spectrum: Spectrum) -> Unexplained | None:
        edges = np.ceil(self.window.edges_hz / spectrum.step_hz - 1e-9).astype(np.int64)
        covariances, powers = _covariances(spectrum.flat_parts, edges, self.weights)
        if not powers.all():
            return None
        return Unexplained(*_project(self.outside, covariances / powers, len(self.weights)))


def resolves_shapes(spectrum: Spectrum) -> bool:
    return (
        spectrum.highest_hz >= SLOWEST_RESOLVING_RATE_HZ / 2 and spectrum.step_hz < _BAND_WIDTH_HZ
    )


@kept
def projectors_of(
    model: StructureModel, sensors: tuple[Sensor, ...], window: Window
) -> Projectors | None:
    """None if the model cannot stand on soil much different from its own."""
    centres_hz = (window.edges_hz[:-1] + window.edges_hz[1:]) / 2
    spans = {}
    for octave in _TRIED_OCTAVES:
        if beam := beam_on_soil(model, 2**octave):
            loads = [top_load(beam, dof) for dof in TOP_LOADS]
            spans[octave] = sensor_readings(sensors, frequency_response(beam, loads, centres_hz))
    if len(spans) < 8:
        return None
    scale = _channel_scales(sensors, spans[0.0])
    outside = np.array([_outside(scale[:, None] * span) for span in spans.values()])
    tried = np.array(list(spans))
    octaves = np.linspace(tried[0], tried[-1], round(np.ptp(tried) * STEPS_PER_OCTAVE) + 1)
    return Projectors(
        window=window,
        weights=scale * [sensor.gain for sensor in sensors],
        outside=np.ascontiguousarray(outside.transpose(0, 2, 1)),
        octaves=octaves,
        interpolation=CubicSpline(tried, np.eye(len(tried)))(octaves).T,
    )


def _channel_scales(sensors: tuple[Sensor, ...], span: ComplexArray) -> FloatArray:
    """The kinds are made equally loud, and a channel noisier than most of its kind counts less."""
    loudness = (np.abs(span / np.linalg.norm(span, axis=1, keepdims=True)) ** 2).mean(axis=(0, 2))
    kinds, noise = np.array([sensor.kind for sensor in sensors]), noise_spectra(sensors)
    excess = np.maximum(noise / [np.median(noise[kinds == kind]) for kind in kinds], 1)
    return np.asarray((excess * [loudness[kinds == kind].mean() for kind in kinds]) ** -0.5)


def _outside(span: ComplexArray) -> FloatArray:
    """The projector off the real subspace nearest the span, as damping is too poorly known."""
    basis = np.linalg.qr(span)[0]
    nearest = np.linalg.eigh((basis @ basis.conj().transpose(0, 2, 1)).real)[1]
    rest = nearest[:, :, : -len(TOP_LOADS)]
    rows, columns = np.tril_indices(span.shape[1])
    return np.asarray((rest @ rest.transpose(0, 2, 1))[:, rows, columns])


@vectorised
def _covariances(
    parts: SingleArray, edges: IntArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """(pairs of channels, bands), and each band's power. The bands are innermost, to vectorise."""
    channels, bands = len(weights), len(edges) - 1
    covariances, powers = np.zeros((channels * (channels + 1) // 2, bands)), np.zeros(bands)
    values = np.empty((channels, bands))
    for offset in range(2 * np.max(edges[1:] - edges[:-1])):
        for row in range(channels):
            for band in range(bands):
                at = 2 * edges[band] + offset
                inside = at < 2 * edges[band + 1]
                values[row, band] = weights[row] * parts[row, np.uint64(at)] if inside else 0.0
            for column in range(row + 1):
                total = covariances[row * (row + 1) // 2 + column]
                for band in range(bands):
                    total[band] += values[row, band] * values[column, band]
            for band in range(bands):
                powers[band] += values[row, band] ** 2
    return covariances, powers


@vectorised
def _project(
    outside: FloatArray, covariances: FloatArray, channels: int
) -> tuple[FloatArray, FloatArray]:
    soils, _, bands = outside.shape
    by_band, by_pair = np.zeros((soils, bands)), np.empty((soils, channels, channels))
    for soil in range(soils):
        for row in range(channels):
            for column in range(row + 1):
                pair, times, total = row * (row + 1) // 2 + column, 1 + (row != column), 0.0
                for band in range(bands):
                    term = outside[soil, pair, band] * covariances[pair, band]
                    by_band[soil, band] += times * term
                    total += term
                by_pair[soil, row, column] = by_pair[soil, column, row] = total / bands
    return by_band, by_pair
