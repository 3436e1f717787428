"""What the model expects of the first two bending modes: where to look, and with which sensors."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.expansion import Sensor, reading_transfer
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.structure import UX, UY, Beam, StructureModel, assemble, natural_modes

ModeLabel = Literal["FA 1", "SS 1", "FA 2", "SS 2"]
MODE_LABELS: tuple[ModeLabel, ...] = get_args(ModeLabel)


@dataclass(frozen=True)
class SoughtMode:
    """`plane` is 0 fore-aft and 1 side-side. `per_metre_of_tide` is the frequency's relative
    change as the water rises."""

    label: ModeLabel
    plane: int
    order: int
    frequency_hz: float
    per_metre_of_tide: float


@lru_cache(maxsize=KEPT_TURBINES)
def sought_modes(model: StructureModel) -> tuple[SoughtMode, ...]:
    """In the order of `MODE_LABELS`. A model of very few elements may lack some."""
    beam = assemble(model)
    modes = {mode.label: mode for mode in natural_modes(beam)}
    sought = []
    for label in MODE_LABELS:
        if mode := modes.get(label):
            plane = int(mode.kind == "SS")
            slope = _per_metre_of_tide(beam, mode.shape.ravel(), (UX, UY)[plane])
            sought.append(SoughtMode(label, plane, mode.order, mode.frequency_hz, slope))
    return tuple(sought)


def tide_mass_kg_per_m(model: StructureModel) -> float:
    """The added mass that a metre of tide brings, at sea level."""
    if model.water is None or not model.contains(0.0):
        return 0.0
    radius_m = next(each.outer_radius_m for each in model.elements if each.z_top_m >= 0)
    return model.water.added_mass_coefficient * model.water.density_kg_m3 * np.pi * radius_m**2


def _per_metre_of_tide(beam: Beam, shape: FloatArray, dof: int) -> float:
    """Rayleigh's quotient: a small mass m lowers a mass-normalised mode by ½·m·φ²."""
    mass_kg = tide_mass_kg_per_m(beam.model)
    return -0.5 * mass_kg * float(beam.motion_rows(0.0)[dof] @ shape) ** 2 if mass_kg else 0.0


@lru_cache(maxsize=len(MODE_LABELS) * KEPT_TURBINES)
def sensor_shapes(
    model: StructureModel, sensors: tuple[Sensor, ...], mode: SoughtMode
) -> tuple[ComplexArray, FloatArray]:
    """The mode as each channel would read it if it looked along the mode's plane, and the scale
    of the logged values that this assumes: every kind of sensor is made equally loud."""
    at_resonance = reading_transfer(assemble(model), sensors, np.array([mode.frequency_hz]))
    readings = at_resonance[mode.plane, 0]
    readings = readings / np.maximum(np.linalg.norm(readings, axis=0), 1e-300)
    kinds = np.array([sensor.kind for sensor in sensors])
    loudness = np.array([np.abs(readings[kinds == kind]).max() for kind in kinds])
    scale = 1 / np.maximum(loudness, 1e-100)
    shape = np.linalg.svd(scale[:, None] * readings, full_matrices=False)[0][:, 0]
    return shape, scale * [sensor.gain for sensor in sensors]
