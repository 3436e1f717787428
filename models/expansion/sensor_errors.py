"""What keeps a reading from being the beam model's response: one-sided powers."""

import numpy as np

from models.arrays import ComplexArray, FloatArray
from models.expansion.layout import Layout
from models.expansion.posterior import neighbour_sum
from models.expansion.priors import first_frequency_hz, noise_spectra
from models.expansion.stacks import diagonal
from models.structure import Beam

# The share of a reading that no beam model explains. It grows with frequency, as the shapes come
# to depend on how mass and damping are spread.
_STATIC_MODEL_ERROR = 3e-4
_MODEL_ERROR_AT_FIRST_FREQUENCY = 1e-3
# Above this many first frequencies, the quietest part of a spectrum is the sensor's noise.
_QUIET_FROM = 20
_FEWEST_QUIET_BINS = 10
# A sensor without a steady reading drifts below this, and so does its integral over a record.
_DRIFT_HZ = 0.03


class SensorErrors:
    """`noise` is absolute and `relative` a share of the reading's power: (stations, frequencies)."""

    def __init__(self, beam: Beam, layout: Layout, grid_hz: FloatArray) -> None:
        stations = layout.stations
        in_first_frequencies = grid_hz / first_frequency_hz(beam)
        drift = (_DRIFT_HZ / np.maximum(grid_hz, grid_hz[1])) ** 8
        self._colour = 1 + np.outer([not each.reads_static for each in stations], drift)
        self._white = (noise_spectra(stations) / layout.redundancy)[:, None]
        self._undeclared = np.array([[each.noise_si is None] for each in stations])
        self._quiet = in_first_frequencies > _QUIET_FROM
        self.noise = self._white * self._colour
        model_error = _STATIC_MODEL_ERROR + _MODEL_ERROR_AT_FIRST_FREQUENCY * in_first_frequencies
        self.relative = (
            model_error**2 + np.array([[each.gain_uncertainty] for each in stations]) ** 2
        )

    def noise_in(self, spectra: ComplexArray, counts: FloatArray) -> FloatArray:
        """The noise, with that of sensors that declare none read off the record."""
        quiet = self._quiet & (counts >= _FEWEST_QUIET_BINS)
        if not quiet.any():
            return self.noise
        floor = diagonal(spectra)[..., quiet].mean(axis=0).min(axis=-1, keepdims=True)
        return np.asarray(np.maximum(self._white, self._undeclared * floor) * self._colour)

    def misfit_in(self, spectra: ComplexArray, counts: FloatArray) -> FloatArray:
        """(blocks, stations, frequencies)"""
        powers = neighbour_sum(diagonal(spectra) * counts) / np.maximum(neighbour_sum(counts), 0.1)
        return np.asarray(self.relative * powers)
