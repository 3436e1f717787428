"""What keeps a reading from being the beam model's response: one-sided powers."""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.posterior import neighbour_sum
from mudline.models.expansion.priors import first_frequency_hz, noise_spectra
from mudline.models.expansion.sensors import Sensor
from mudline.models.structure import Beam

# The share of a reading that no beam model explains. It grows with frequency, as the shapes come
# to depend on how mass and damping are spread.
_STATIC_MODEL_ERROR = 3e-4
_MODEL_ERROR_AT_FIRST_FREQUENCY = 1e-3
# Noise is read off the top octave that an anti-alias filter leaves alone. That octave holds little
# else if it lies above this many first frequencies; if not, an ordinary sensor's noise caps it.
_PASSBAND_SHARE = 0.8
_QUIET_FROM = 20
_ORDINARY_OVER_LEAST_NOISE = 100.0
# A declared noise gives way only to a floor with this many times its power.
_TRUST_IN_DECLARED = 5.0
_SLOWEST_INTEGRABLE_HZ = 0.007
_SLOWEST_SHARE_OF_CORNER = 1 / 3
_UNSAMPLED = 1e20


class SensorErrors:
    """`noise` is absolute and `relative` a share of the reading: (stations, frequencies)."""

    def __init__(self, beam: Beam, layout: Layout, grid_hz: FloatArray) -> None:
        stations = layout.stations
        first_hz = first_frequency_hz(beam)
        drift_hz = np.array([[_drift_hz(each)] for each in stations])
        self._colour = 1 + (drift_hz / np.maximum(grid_hz, grid_hz[1])) ** 8
        self._white = (noise_spectra(stations) / layout.redundancy)[:, None]
        self._declared = np.array([[each.noise_si is not None] for each in stations])
        self._grid_hz = grid_hz
        self._quiet_from_hz = _QUIET_FROM * first_hz
        self.noise = self._white * self._colour
        model_error = _STATIC_MODEL_ERROR + _MODEL_ERROR_AT_FIRST_FREQUENCY * grid_hz / first_hz
        gain_errors = np.array([[each.gain_uncertainty] for each in stations])
        self.relative = model_error**2 + gain_errors**2

    @property
    def ordinary_noise(self) -> FloatArray:
        """As declared, or else that of an ordinary instrument."""
        return np.asarray(self.noise * np.where(self._declared, 1.0, _ORDINARY_OVER_LEAST_NOISE))

    def total_in(self, powers: FloatArray, counts: FloatArray, nyquist_hz: float) -> FloatArray:
        return self.noise_in(powers, counts, nyquist_hz) + self.misfit_in(powers, counts)

    def noise_in(self, powers: FloatArray, counts: FloatArray, nyquist_hz: float) -> FloatArray:
        """The declared noise or the floor of the record's spectrum; endless above Nyquist."""
        white = self._white
        top_hz = min(_PASSBAND_SHARE * nyquist_hz, self._grid_hz[-1])
        octave = (self._grid_hz > top_hz / 2) & (self._grid_hz <= top_hz) & (counts > 0)
        if octave.any():
            floor = powers[..., octave].mean(axis=0).min(axis=-1, keepdims=True)
            if top_hz / 2 < self._quiet_from_hz:
                floor = np.minimum(floor, _ORDINARY_OVER_LEAST_NOISE * white) * ~self._declared
            white = np.maximum(white, np.where(self._declared, floor / _TRUST_IN_DECLARED, floor))
        unsampled = self._grid_hz > 1.05 * nyquist_hz
        return np.asarray(white * self._colour * np.where(unsampled, _UNSAMPLED, 1.0))

    def misfit_in(self, powers: FloatArray, counts: FloatArray) -> FloatArray:
        """Like the readings' `powers`: (blocks, stations, frequencies)."""
        smoothed = neighbour_sum(powers * counts) / np.maximum(neighbour_sum(counts), 0.1)
        return np.asarray(self.relative * smoothed)


def _drift_hz(sensor: Sensor) -> float:
    """Without a steady reading, motion slower than this is lost in the drift of its integral."""
    if sensor.reads_static:
        return 0.0
    return max(_SLOWEST_INTEGRABLE_HZ, _SLOWEST_SHARE_OF_CORNER * (sensor.high_pass_hz or 0.0))
