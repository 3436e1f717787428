"""The shapes that loads on the tower top can give the sensors, as functions of the parameters.

Whatever the rotor does, the readings lie in the span of these columns. Only the span matters, so
each band's columns are combined to change as little as they can: they then pass smoothly through
the resonances, and are nearly linear in the structure's parameters.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.calibration.parameters import STRUCTURE_PRIORS, deviate_model
from mudline.models.calibration.pooling import Pool
from mudline.models.expansion import Sensor, reading_transfer, sensor_directions
from mudline.models.expansion.readings import coupling
from mudline.models.expansion.transfer import TOP_FORCE, TOP_MOMENT, WAVE
from mudline.models.structure import StructureModel, assemble, element_index, natural_modes

CHANNEL_QUANTITIES = ("gain", "heading", "clock", "corner", "twist")

# Each structure parameter has an imaginary part, which is damping where that parameter acts. The
# model's modal damping is only a guess, and without these its error would pass for stiffness.
LOSS = "loss of "

_STEP_OVER_PRIOR = 0.25
# A pile's flexibility goes with about this power of the soil's stiffness.
_SOIL_POWER = -0.35


@dataclass(frozen=True)
class Columns:
    """`values` is (bands, channels, loads). Each derivative is alike, with a row per channel."""

    values: ComplexArray
    derivatives: dict[str, ComplexArray]
    log_frequencies: FloatArray
    frequency_slopes: dict[str, FloatArray]


class Spans:
    def __init__(
        self,
        model: StructureModel,
        sensors: Sequence[Sensor],
        pool: Pool,
        structure: Sequence[str],
        mode_labels: Sequence[str],
        water_level_m: float,
    ) -> None:
        self._model, self._sensors, self._pool = model, tuple(sensors), pool
        self._labels, self._water_level_m = mode_labels, water_level_m
        self._directions = sensor_directions(sensors, 0.0)  # The nacelle's are turned to this yaw.
        filters = coupling(sensors, pool.frequencies_hz)
        self._corner_slopes = np.log(coupling(sensors, pool.frequencies_hz / 1.01) / filters) * 100
        twist = _twist_shape(model, sensors) * filters / pool.scales * pool.within("fast")[:, None]
        self._twist = twist / (np.linalg.norm(twist, axis=1, keepdims=True) + 1e-300)
        self._gauge: ComplexArray | None = None
        self._slopes: dict[str, tuple[ComplexArray, FloatArray]] = {}
        self.linearise(dict.fromkeys(structure, 0.0))

    def linearise(self, point: dict[str, float], only: Sequence[str] | None = None) -> None:
        """Solve the beam at these structure parameters, and with each a little larger."""
        self._shapes, self._log_frequencies = self._solve(point)
        self.point = point
        for name in point if only is None else only:
            step = _STEP_OVER_PRIOR * STRUCTURE_PRIORS[name]
            shapes, log_frequencies = self._solve(point | {name: point[name] + step})
            step = _straightened(name, step)[0]
            self._slopes[name] = (
                (shapes - self._shapes) / step,
                (log_frequencies - self._log_frequencies) / step,
            )

    def columns(self, structure: dict[str, float], channels: dict[str, FloatArray]) -> Columns:
        shapes, log_frequencies, rates = self._shapes, self._log_frequencies, {}
        for name, (shape_slope, frequency_slope) in self._slopes.items():
            step, rates[name] = _straightened(name, structure[name] - self.point[name])
            shapes = shapes + (step + 1j * structure[LOSS + name]) * shape_slope
            log_frequencies = log_frequencies + step * frequency_slope
        delay = -2j * np.pi * self._pool.frequencies_hz[:, None]
        exponent = delay * channels["clock"] + self._corner_slopes * channels["corner"]
        factors = np.exp(exponent - channels["gain"])[:, :, None]
        turn = np.radians(channels["heading"])[:, None]
        sideways = self._directions[:, ::-1] * [1, -1]
        along = self._directions * np.cos(turn) + sideways * np.sin(turn)
        across = along[:, ::-1] * [1, -1] * np.radians(1.0)

        def stack(plane: ComplexArray, directions: FloatArray, arms: FloatArray) -> ComplexArray:
            parts = [plane * directions[:, :1], plane * directions[:, 1:]]
            parts.append((self._twist * arms)[:, :, None])
            return np.asarray(factors * np.concatenate(parts, axis=2))

        none = np.zeros(len(along))
        values = stack(shapes, along, channels["twist"])
        derivatives = {
            "gain": -values,
            "heading": stack(shapes, across, none),
            "clock": values * delay[:, :, None],
            "corner": values * self._corner_slopes[:, :, None],
            "twist": stack(0 * shapes, along, none + 1),
            **{name: stack(rates[name] * self._slopes[name][0], along, none) for name in rates},
            **{LOSS + name: stack(1j * self._slopes[name][0], along, none) for name in rates},
        }
        slopes = {name: rates[name] * self._slopes[name][1] for name in rates}
        return Columns(values, derivatives, log_frequencies, slopes)

    def _solve(self, point: dict[str, float]) -> tuple[ComplexArray, FloatArray]:
        beam, pool = assemble(deviate_model(self._model, point), self._water_level_m), self._pool
        modes = {mode.label: mode.frequency_hz for mode in natural_modes(beam, 12)}
        log_frequencies = np.log([modes[label] for label in self._labels])
        if not pool.regimes:
            return np.zeros((0, len(self._sensors), 2), dtype=np.complex128), log_frequencies
        # The tower is round, so both planes have the same span.
        readings = reading_transfer(beam, self._sensors, pool.frequencies_hz)[0]
        # At the resonance the waves act, but the top moment gives the shape that the force does.
        waves = pool.within("resonance")[:, None]
        second = np.where(waves, readings[..., WAVE], readings[..., TOP_MOMENT])
        shapes = np.stack([readings[..., TOP_FORCE], second], axis=2) / pool.scales[:, :, None]
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300
        if self._gauge is None:
            basis, strengths, _ = np.linalg.svd(shapes, full_matrices=False)
            self._gauge = (basis * (strengths > 1e-6)[:, None]).conj().swapaxes(1, 2)
        return shapes @ np.linalg.pinv(self._gauge @ shapes, 1e-9), log_frequencies


def wall_radii_m(model: StructureModel, sensors: Sequence[Sensor]) -> FloatArray:
    """The most that each channel can read of the twist's acceleration: the wall's radius."""
    radii_m = [model.elements[element_index(model.node_z_m, s.z_m)].outer_radius_m for s in sensors]
    return np.where([sensor.kind == "acceleration" for sensor in sensors], radii_m, 0.0)


def _twist_shape(model: StructureModel, sensors: Sequence[Sensor]) -> FloatArray:
    """At the wall, under a steady torque; the tower's own torsional modes lie far higher."""
    steps = [e.length_m / (e.shear_modulus_pa * e.polar_moment_m4) for e in model.elements]
    twist = np.interp([s.z_m for s in sensors], model.node_z_m, np.cumsum([0.0, *steps]))
    return np.asarray(twist * wall_radii_m(model, sensors))


def _straightened(name: str, step: float) -> tuple[float, float]:
    """A step in the variable in which the structure is most nearly linear, and its rate."""
    if name != "soil":
        return step, 1.0
    return float(np.expm1(_SOIL_POWER * step) / _SOIL_POWER), float(np.exp(_SOIL_POWER * step))
