"""The equations that the readings must meet on each soil, whatever the rotor does.

Above the waves' frequencies only a force and a moment at the top act in each direction, so the
readings lie in the span of four columns of the structure's response. Each component beyond four
gives one equation: a vector across that span, which depends on the structure alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from mudline.models.arrays import ComplexArray, FloatArray, SingleArray
from mudline.models.expansion import Sensor, sensor_readings
from mudline.models.foundation.stations import stations_of
from mudline.models.modal.sought import tide_mass_kg_per_m
from mudline.models.operator_cache import kept
from mudline.models.quality.expectation import beam_on_soil
from mudline.models.structure import (
    RX,
    RY,
    UX,
    UY,
    Beam,
    Load,
    StructureModel,
    frequency_response,
    top_load,
)

TOP_LOADS = (UX, RY, UY, RX)
# Higher up, the shapes say more about how mass and damping are spread than about the soil.
LOW_HZ, HIGH_HZ = 0.6, 1.8
# The shapes hardly change within a band. The bands of a group share one measure of their noise.
GROUPS, BANDS_PER_GROUP = 12, 5
EDGES_HZ = np.linspace(LOW_HZ, HIGH_HZ, GROUPS * BANDS_PER_GROUP + 1)
_OCTAVES = np.arange(-4.0, 5.0)
_WATER_LEVELS_M = np.array([-3.5, 0.0, 3.5])
_TIDE_WEIGHTS = CubicSpline(_WATER_LEVELS_M, np.eye(len(_WATER_LEVELS_M)))


@dataclass(frozen=True, eq=False)
class SpareEquations:
    """`combination` (components, channels) leads from the logged values to components that are
    about equally loud. `vectors` is (water levels, soils, bands, components, equations), and
    `soil_weights` interpolates between the soils, by the factor's logarithm to base 2."""

    combination: FloatArray
    vectors: SingleArray
    soil_weights: CubicSpline

    def at_water_level(self, water_level_m: float) -> FloatArray:
        return np.tensordot(_TIDE_WEIGHTS(water_level_m), self.vectors, axes=1)


@kept
def spare_equations(model: StructureModel, sensors: tuple[Sensor, ...]) -> SpareEquations | None:
    """None if the model cannot stand on soil much different from its own."""
    stations = stations_of(sensors)
    spans = {
        octave: stations.combination @ _responses(beam, sensors)
        for octave in _OCTAVES
        if (beam := beam_on_soil(model, 2**octave))
    }
    if len(spans) < 5:
        return None
    mean_sea_level = len(_WATER_LEVELS_M) // 2
    scales = _kind_scales(np.array(stations.kinds), spans[0.0][mean_sea_level])
    vectors = _across(np.asarray(scales[:, None] * np.stack(list(spans.values()), axis=1)))
    # Any rotation of a band's vectors states the same equations. Choose those that vary smoothly.
    reference = vectors[mean_sea_level, list(spans).index(0.0)].copy()
    for band in range(1, len(reference)):
        reference[band] = _nearest(reference[band], reference[band - 1])
    return SpareEquations(
        scales[:, None] * stations.combination * [sensor.gain for sensor in sensors],
        _nearest(vectors, reference).astype(np.float32),
        CubicSpline(list(spans), np.eye(len(spans))),
    )


def _responses(beam: Beam, sensors: tuple[Sensor, ...]) -> ComplexArray:
    """The readings per unit top load: (water levels, bands, channels, 4).

    The water that a tide adds or takes away acts as a point mass half-way up to its level.
    """
    centres_hz = (EDGES_HZ[:-1] + EDGES_HZ[1:]) / 2
    tops = [top_load(beam, dof) for dof in TOP_LOADS]
    heights_m = np.clip(_WATER_LEVELS_M / 2, beam.z_m[0], beam.z_m[-1])
    wet_rows = np.concatenate([beam.motion_rows(z_m)[[UX, UY]] for z_m in heights_m])
    wet_loads = [Load(row, tops[0].section_offset) for row in wet_rows]
    response = frequency_response(beam, [*tops, *wet_loads], centres_hz)
    readings, motions = sensor_readings(sensors, response), response.observe(wet_rows)
    inertia = tide_mass_kg_per_m(beam.model) * (2 * np.pi * centres_hz[:, None, None]) ** 2
    top, levels = slice(len(tops)), []
    for level, water_level_m in enumerate(_WATER_LEVELS_M):
        wet = slice(len(tops) + 2 * level, len(tops) + 2 * level + 2)
        force = water_level_m * inertia * motions[:, 2 * level : 2 * level + 2]
        reaction = np.linalg.solve(np.eye(2) - force[..., wet], force[..., top])
        levels.append(readings[..., top] + readings[..., wet] @ reaction)
    return np.array(levels)


def _kind_scales(kinds: np.ndarray, span: ComplexArray) -> FloatArray:
    loudness = (np.abs(span / _column_sizes(span)) ** 2).mean(axis=(0, 2))
    return np.array([max(loudness[kinds == kind].mean(), 1e-200) ** -0.5 for kind in kinds])


def _column_sizes(span: ComplexArray) -> FloatArray:
    return np.asarray(np.maximum(np.linalg.norm(span, axis=-2, keepdims=True), 1e-200))


def _across(span: ComplexArray) -> FloatArray:
    """The vectors across the real subspace nearest the span, as damping is too poorly known."""
    basis = np.linalg.qr(span)[0]
    return np.linalg.eigh((basis @ basis.conj().mT).real)[1][..., : -len(TOP_LOADS)]


def _nearest(vectors: FloatArray, reference: FloatArray) -> FloatArray:
    """The rotation of `vectors` within their own span that comes closest to `reference`."""
    left, _, right = np.linalg.svd(vectors.mT @ reference)
    return np.asarray(vectors @ left @ right)
