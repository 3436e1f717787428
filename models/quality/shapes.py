"""The share of a record's motion that no load at the tower top can cause, for each soil.

Away from the waves' frequencies only the force and the moment at the top act, so the readings lie
in the span of four columns of the structure's response, whatever the rotor does. With more
channels than that, what lies outside the span tests the soil and the sensors.
"""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from scipy.interpolate import CubicSpline

from models.arrays import ComplexArray, FloatArray
from models.expansion import Sensor, sensor_readings
from models.expansion.priors import noise_spectra
from models.quality.expectation import beam_on_soil
from models.quality.spectrum import Spectrum
from models.structure import RX, RY, UX, UY, StructureModel, frequency_response, top_load

TOP_LOADS = (UX, RY, UY, RX)
STEPS_PER_OCTAVE = 20
SLOWEST_RATE_HZ = 4.5
_BAND_WIDTH_HZ = 0.01
_TRIED_OCTAVES = np.linspace(-4, 4, 17)
_CACHE_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Window:
    """A range of frequencies, cut into bands within which the shapes hardly change."""

    low_hz: float
    high_hz: float

    @property
    def edges_hz(self) -> FloatArray:
        bands = round((self.high_hz - self.low_hz) / _BAND_WIDTH_HZ)
        return np.linspace(self.low_hz, self.high_hz, bands + 1)


# Higher up, the shapes say more about how mass and damping are spread than about the soil.
ABOVE_WAVES = Window(0.6, 1.8)
# Swell is shorter than 25 s. Here stiffness alone sets the shapes: not mass, damping or tide.
BELOW_WAVES = Window(0.005, 0.035)


@dataclass(frozen=True)
class Projectors:
    """`outside` (bands, tried soils, channels²) projects on what no top load can cause.

    `interpolation` (tried soils, octaves) leads to the finer steps of the soil factor's logarithm.
    """

    window: Window
    weights: FloatArray
    outside: FloatArray
    octaves: FloatArray
    interpolation: FloatArray

    def covariances(self, spectrum: Spectrum) -> FloatArray | None:
        """(bands, channels²), each scaled to a trace of one; None if a band has no motion."""
        edges = np.ceil(self.window.edges_hz / spectrum.step_hz - 1e-9).astype(int)
        lines = edges[:-1, None] + np.arange(np.diff(edges).max())
        inside = lines < edges[1:, None]
        whole = spectrum.parts.view(np.complex64)[..., 0].take(lines, axis=1) * inside
        parts = (whole.view(np.float32) * self.weights[:, None, None]).transpose(1, 0, 2)
        covariances = parts @ parts.transpose(0, 2, 1)
        power = np.trace(covariances, axis1=1, axis2=2)
        return covariances.reshape(len(power), -1) / power[:, None] if power.all() else None


def resolves_shapes(spectrum: Spectrum) -> bool:
    return spectrum.highest_hz >= SLOWEST_RATE_HZ / 2 and spectrum.step_hz < _BAND_WIDTH_HZ


@cached(LRUCache(_CACHE_BYTES, lambda each: each.outside.nbytes if each else 2**16), lock=Lock())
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
        outside=np.ascontiguousarray(outside.transpose(1, 0, 2)),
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
    return np.asarray((rest @ rest.transpose(0, 2, 1)).reshape(len(span), -1))
