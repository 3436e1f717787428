"""Taking the tower's twist out of the readings of accelerometers on its wall.

The twist is one signal that all levels share, in a pattern that no bending has. Removing it first
leaves the two planes of bending to be solved apart, at a third of the cost of solving all at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.posterior import neighbour_sum
from mudline.models.expansion.priors import first_frequency_hz
from mudline.models.expansion.readings import twist_readings
from mudline.models.expansion.sensors import Sensor, sensor_directions
from mudline.models.expansion.spectra import RecordSpectrum
from mudline.models.expansion.stacks import diagonal, invert_in_place, multiply, propagate
from mudline.models.expansion.transfer import LOAD_NAMES, WAVE
from mudline.models.structure import RZ, Beam, Damping, frequency_response, top_load

# The share of the pattern that no bending load explains. Below it, as when all the instruments sit
# on one side of the tower, the model's own errors would pass for twist and do more harm than it.
_LEAST_DISTINCT = 0.2
_JUDGED_AT_HZ = 0.02
# Twist is believed once it is this many times the record's other misfits.
_SIGNIFICANCE = 2.0
# Slower twist has next to no acceleration, while a wrong heading leaks the first mode into it.
_FROM_FIRST_FREQUENCIES = 1.25
# Only the shape over the height matters. Damping this heavy keeps its scale smooth in frequency.
_SMOOTHING = Damping(structural=0.5)


class Twist:
    """Its unit is the torque on the top that would cause it in a heavily damped tower."""

    def __init__(
        self, beam: Beam, layout: Layout, references: Sequence[Sensor], grid_hz: FloatArray
    ) -> None:
        self._layout, self._references, self._grid_hz = layout, references, grid_hz
        self._passed = np.clip(grid_hz / first_frequency_hz(beam) - _FROM_FIRST_FREQUENCIES, 0, 1)
        response = frequency_response(beam, [top_load(beam, RZ)], grid_hz, _SMOOTHING)
        readings = twist_readings([*layout.sensors, *references], response)[..., 0].T.copy()
        self._of_sensors, self._of_references = np.split(readings, [len(layout.sensors)])

    def is_distinct(self, readings: ComplexArray, load_powers: FloatArray) -> bool:
        """Whether the sensors tell it from the top loads, given the stack from the loads."""
        at = np.searchsorted(self._grid_hz, _JUDGED_AT_HZ)
        shapes = readings[..., at] * np.sqrt(load_powers[:, None, :, at])
        shapes = np.delete(shapes, np.s_[WAVE :: len(LOAD_NAMES)], axis=-1)
        sizes = np.linalg.norm(shapes, axis=(0, 2))[:, None]
        pattern = self._layout.mixing(0.0) @ self._of_sensors[:, at, None] / sizes
        explained = shapes / sizes @ np.linalg.pinv(shapes / sizes) @ pattern
        return bool(np.linalg.norm(pattern - explained) > _LEAST_DISTINCT * np.linalg.norm(pattern))

    def separate(
        self,
        spectrum: RecordSpectrum,
        yaw_deg: float,
        readings: ComplexArray,
        load_powers: FloatArray,
        errors_in: Callable[[FloatArray, FloatArray], FloatArray],
    ) -> tuple[RecordSpectrum, RecordSpectrum, FloatArray]:
        """The record without its twist, the twist, and the power of what may be left of it.

        `readings` is the stack from the bending loads, whose `load_powers` need the right
        proportions only. `errors_in` gives the errors' powers from the readings' and their counts.
        """
        joined = spectrum.as_one_block()
        spectra, counts = joined.cross_spectra(self._grid_hz)
        pattern = (self._layout.mixing(yaw_deg) @ self._of_sensors)[:, :, None]
        powers = diagonal(spectra).reshape(len(pattern), -1, len(counts))
        weights = _inverse_of_bending(readings, load_powers, powers, errors_in(powers, counts))
        gain, variance = _twist_gain(weights, pattern, spectra[0], counts)
        gain, variance = gain * self._passed, variance * self._passed
        twist = joined.filtered(self._grid_hz, gain)
        read = twist.filtered(self._grid_hz, pattern.reshape(1, -1, 1, len(counts)))
        values = spectrum.values - read.values.reshape(spectrum.values.shape)
        return replace(spectrum, values=values), twist, variance * np.abs(pattern[:, :, 0]) ** 2

    def at_references(self, twist: RecordSpectrum, yaw_deg: float) -> FloatArray:
        """What the references read of it, along their directions: (planes, sensors, samples)."""
        directions = sensor_directions(self._references, yaw_deg).T[:, :, None]
        operator = (directions * self._of_references).reshape(1, -1, 1, len(self._grid_hz))
        return twist.apply(self._grid_hz, operator, np.zeros(operator.shape[:3])).values()


def _inverse_of_bending(
    readings: ComplexArray, load_powers: FloatArray, powers: FloatArray, errors: FloatArray
) -> ComplexArray:
    """Of the cross-spectra that bending alone would give, were it as loud as the readings."""
    spectra = propagate(readings, load_powers)
    loudness = (powers / errors).sum(axis=1) / ((diagonal(spectra) / errors).sum(axis=1) + 1e-100)
    spectra *= loudness[:, None, None]
    diagonal(spectra)[:] += errors
    invert_in_place(spectra)
    return spectra


def _twist_gain(
    weights: ComplexArray, pattern: ComplexArray, spectra: ComplexArray, counts: FloatArray
) -> tuple[ComplexArray, FloatArray]:
    """From all the rows to the twist (1, 1, rows, frequencies), and the power of its error.

    The least-squares gain is shrunk as far as the record misfits in other ways too, so that noise
    or a wrong model does not pass for twist.
    """
    blocks, stations, _, frequencies = weights.shape
    matched = multiply(weights, pattern).reshape(-1, frequencies)
    gain = matched.conj()
    information = np.sum(gain * pattern.reshape(gain.shape), axis=0).real + 1e-100
    along = np.sum(gain * np.sum(spectra * matched, axis=1), axis=0).real / information
    by_block = spectra.reshape(blocks, stations, blocks, stations, frequencies)
    total = np.einsum("bijf,bjbif->f", weights, by_block).real
    found, misfit = neighbour_sum(
        counts * np.array([along, _SIGNIFICANCE * np.maximum(total - along, 1)])
    )
    share = np.maximum(1 - misfit / (found + 1e-100), 0) * (found > 0)
    return np.asarray(gain * (share / information))[None, None], share / information
