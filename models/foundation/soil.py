"""The soil stiffness that best explains the shapes in which the tower vibrates.

Above the waves' frequencies only the force and the moment at the top act, so the readings lie in
the span of four columns of the structure's response, whatever the rotor does. With more channels
than that, what lies outside the span tells how well a soil stiffness fits.
"""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from models.arrays import FloatArray
from models.expansion import Expander, Sensor, sensor_readings
from models.expansion.priors import noise_spectra
from models.quality.expectation import beam_on_soil
from models.quality.spectrum import Spectrum
from models.structure import RX, RY, UX, UY, Beam, StructureModel, frequency_response, top_load

# Higher up, the shapes say more about how mass and damping are spread than about the soil.
LOWEST_HZ, HIGHEST_HZ = 0.6, 1.8
BANDS = 120
SLOWEST_RATE_HZ = 4.5
TRIED_OCTAVES = np.linspace(-4, 4, 17)
# Shares of the motion. No beam model fits better than the first; beyond the second none fits.
MODEL_ERROR = 0.005
LARGEST_MISFIT = 0.08
# Halving or doubling the soil, on average, must make the misfit at least this much larger.
LEAST_CONTRAST = 1.05
_STEPS_PER_OCTAVE = 20
_CACHE_BYTES = 64 * 2**20
_TOP_LOADS = (UX, RY, UY, RX)
_EDGES_HZ = np.linspace(LOWEST_HZ, HIGHEST_HZ, BANDS + 1)


class CannotTellError(Exception):
    """The sensors or the record do not determine the soil; the message says why."""


@dataclass(frozen=True)
class _Projectors:
    """`outside` (bands, tried soils, channels²) projects on what no top load can cause."""

    weights: FloatArray
    outside: NDArray[np.float32]
    octaves: FloatArray
    interpolation: FloatArray


def soil_blindness(expander: Expander) -> str | None:
    """Why no record from these sensors on this model can give a soil factor, if that is so."""
    if not expander.model.soil or expander.model.clamped_toe:
        return "the model has no soil springs to scale, or its toe is clamped"
    channels = sum(
        not each.reference and each.channel not in expander.ignored for each in expander.sensors
    )
    if channels <= len(_TOP_LOADS):
        return (
            f"{channels} working channels cannot tell the soil from the rotor's loads: that "
            "takes at least five, such as three levels of two-axis accelerometers"
        )
    return None


def fit_soil(expander: Expander, rows: tuple[int, ...], spectrum: Spectrum) -> tuple[float, float]:
    """The factor on the soil springs that minimises the mean log misfit, and that misfit."""
    if reason := soil_blindness(expander):
        raise CannotTellError(reason)
    if spectrum.highest_hz < SLOWEST_RATE_HZ / 2 or spectrum.step_hz > _EDGES_HZ[1] - _EDGES_HZ[0]:
        raise CannotTellError(
            f"the record must last over 100 s and be sampled at {SLOWEST_RATE_HZ} Hz or more"
        )
    projectors = _projectors(expander.model, tuple(expander.sensors[row] for row in rows))
    covariances = _band_covariances(spectrum, projectors.weights)
    outside = (projectors.outside @ covariances[:, :, None])[:, :, 0]
    shares = np.maximum(outside @ projectors.interpolation, 0) + MODEL_ERROR**2
    misfits = np.exp(np.log(shares).mean(axis=0) / 2)
    best = int(misfits.argmin())
    if misfits[best] > LARGEST_MISFIT:
        raise CannotTellError(
            f"no soil stiffness fits: {misfits[best]:.0%} of the motion from {LOWEST_HZ} to "
            f"{HIGHEST_HZ} Hz stays unexplained, through noise, a faulty sensor or the model"
        )
    if not _STEPS_PER_OCTAVE <= best < len(misfits) - _STEPS_PER_OCTAVE:
        side = "softer" if best < _STEPS_PER_OCTAVE else "stiffer"
        raise CannotTellError(
            f"the best fit needs soil far {side} than the model's: check the model"
        )
    if (
        misfits[[best - _STEPS_PER_OCTAVE, best + _STEPS_PER_OCTAVE]].mean()
        < LEAST_CONTRAST * misfits[best]
    ):
        raise CannotTellError("half or twice the soil stiffness fits these sensors about as well")
    before, at, after = misfits[best - 1 : best + 2]
    vertex = (before - after) / (2 * (before - 2 * at + after))
    return float(2 ** (projectors.octaves[best] + vertex / _STEPS_PER_OCTAVE)), float(at)


def _band_covariances(spectrum: Spectrum, weights: FloatArray) -> NDArray[np.float32]:
    """(bands, channels²), each scaled to a trace of one."""
    edges = np.ceil(_EDGES_HZ / spectrum.step_hz - 1e-9).astype(int)
    lines = edges[:-1, None] + np.arange(np.diff(edges).max())
    inside = lines < edges[1:, None]
    whole = spectrum.parts.view(np.complex64)[..., 0].take(lines, axis=1) * inside
    parts = (whole.view(np.float32) * weights[:, None, None]).transpose(1, 0, 2)
    covariances = parts @ parts.transpose(0, 2, 1)
    power = np.trace(covariances, axis1=1, axis2=2)
    if not power.all():
        raise CannotTellError(f"the record has no motion from {LOWEST_HZ} to {HIGHEST_HZ} Hz")
    return np.asarray(covariances.reshape(BANDS, -1) / power[:, None], dtype=np.float32)


@cached(LRUCache(_CACHE_BYTES, lambda each: each.outside.nbytes), lock=Lock())
def _projectors(model: StructureModel, sensors: tuple[Sensor, ...]) -> _Projectors:
    beams = {octave: beam_on_soil(model, 2**octave) for octave in TRIED_OCTAVES}
    spans = {octave: _top_load_span(beam, sensors) for octave, beam in beams.items() if beam}
    if len(spans) < 8:
        raise CannotTellError("the model cannot stand on soil much different from its own")
    scale = _channel_scales(sensors, spans[0.0])
    outside = np.array([_outside(scale[:, None] * span) for span in spans.values()])
    tried = np.array(list(spans))
    octaves = np.linspace(tried[0], tried[-1], round(np.ptp(tried) * _STEPS_PER_OCTAVE) + 1)
    return _Projectors(
        weights=scale * [sensor.gain for sensor in sensors],
        outside=np.ascontiguousarray(outside.transpose(1, 0, 2), dtype=np.float32),
        octaves=octaves,
        interpolation=CubicSpline(tried, np.eye(len(tried)))(octaves).T,
    )


def _channel_scales(sensors: tuple[Sensor, ...], span: NDArray[np.complex128]) -> FloatArray:
    """The kinds are made equally loud, and a channel noisier than most of its kind counts less."""
    loudness = (np.abs(span / np.linalg.norm(span, axis=1, keepdims=True)) ** 2).mean(axis=(0, 2))
    kinds, noise = np.array([sensor.kind for sensor in sensors]), noise_spectra(sensors)
    excess = np.maximum(noise / [np.median(noise[kinds == kind]) for kind in kinds], 1)
    return np.asarray((excess * [loudness[kinds == kind].mean() for kind in kinds]) ** -0.5)


def _top_load_span(beam: Beam, sensors: tuple[Sensor, ...]) -> NDArray[np.complex128]:
    loads = [top_load(beam, dof) for dof in _TOP_LOADS]
    centres_hz = (_EDGES_HZ[:-1] + _EDGES_HZ[1:]) / 2
    return sensor_readings(sensors, frequency_response(beam, loads, centres_hz))


def _outside(span: NDArray[np.complex128]) -> FloatArray:
    """The projector off the real subspace nearest the span, as damping is too poorly known."""
    basis = np.linalg.qr(span)[0]
    nearest = np.linalg.eigh((basis @ basis.conj().transpose(0, 2, 1)).real)[1]
    rest = nearest[:, :, : -len(_TOP_LOADS)]
    return np.asarray((rest @ rest.transpose(0, 2, 1)).reshape(BANDS, -1))
