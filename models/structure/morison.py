"""Linear wave loads on a vertical pile, per metre of wave amplitude.

Amplitudes are complex, for a surface elevation Re(exp(iωt)) at the pile; loads act in the
direction in which the waves travel, from the sea bed to mean sea level.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pydantic import Field
from scipy import special

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import StructureModel, Water
from mudline.models.structure.waves import wave_number, wave_profile

_STRIP_LENGTH_M = 2.5
_GAUSS_POINTS = 4


class Hydrodynamics(Definition):
    """The coefficients of Morison's equation."""

    inertia_coefficient: float = Field(2.0, ge=0, le=4)
    drag_coefficient: float = Field(1.0, ge=0, le=4)
    current_m_s: float = Field(0.0, ge=0, le=5, description="Uniform, in line with the waves")
    diffraction: bool = Field(True, description="MacCamy and Fuchs's correction for short waves")


@dataclass(frozen=True)
class WettedPile:
    """The part of a beam that stands in water, as quadrature points.

    Each point stands for `length_m` of pile. `to_nodes_m` (points, nodes) turns loads per metre
    into nodal forces with the same resultant and the same moment about every node.
    """

    z_m: FloatArray
    diameter_m: FloatArray
    length_m: FloatArray
    to_nodes_m: FloatArray
    water: Water


def wetted_pile(model: StructureModel) -> WettedPile:
    return _wetted_pile(model.model_copy(update={"soil": (), "rna": None}))


@lru_cache(maxsize=4)
def _wetted_pile(model: StructureModel) -> WettedPile:
    water, node_z_m = model.water, model.node_z_m
    if water is None or node_z_m[-1] < 0:
        raise InvalidInputError("wave loads need a model with water, which it stands out of")
    wet_edges = np.unique(np.clip(node_z_m, -water.depth_m, 0.0))
    regular_edges = np.arange(wet_edges[-1], wet_edges[0], -_STRIP_LENGTH_M)
    edges = np.union1d(wet_edges, regular_edges)
    abscissae, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    half_length = np.diff(edges)[:, None] / 2
    z_m = (edges[:-1, None] + half_length * (1 + abscissae)).ravel()
    length_m = (half_length * weights).ravel()
    shares = np.column_stack([np.interp(z_m, node_z_m, hat) for hat in np.eye(len(node_z_m))])
    radii_m = np.array([model.wetted_radius_m(z) for z in z_m])
    return WettedPile(z_m, 2 * radii_m, length_m, shares * length_m[:, None], water)


def water_velocity(pile: WettedPile, frequencies_hz: FloatArray) -> FloatArray:
    """Airy's horizontal velocity ω·cosh k(z+h) / sinh kh, shaped (frequencies, points)."""
    depth_m = pile.water.depth_m
    k = wave_number(frequencies_hz, depth_m)[:, None]
    profile = wave_profile(k, pile.z_m, depth_m)
    return np.asarray(2 * np.pi * frequencies_hz[:, None] * profile / -np.expm1(-2 * k * depth_m))


def inertia_load(
    pile: WettedPile, frequencies_hz: FloatArray, hydrodynamics: Hydrodynamics
) -> ComplexArray:
    """Density · Cm · section area · water acceleration, in N/m, shaped (frequencies, points)."""
    acceleration = 2j * np.pi * frequencies_hz[:, None] * water_velocity(pile, frequencies_hz)
    displaced_kg_per_m = pile.water.density_kg_m3 * np.pi * pile.diameter_m**2 / 4
    load = hydrodynamics.inertia_coefficient * displaced_kg_per_m * acceleration
    if hydrodynamics.diffraction:
        kr = np.outer(wave_number(frequencies_hz, pile.water.depth_m), pile.diameter_m / 2)
        load = load * 2 / (np.pi * kr**2 * 1j * special.h2vp(1, kr))
    return np.asarray(load, dtype=np.complex128)


def drag_per_velocity(
    pile: WettedPile, velocity_std_m_s: FloatArray, hydrodynamics: Hydrodynamics
) -> FloatArray:
    """The linear drag, in N/m per m/s, that fits ½·density·Cd·D·|u + U|(u + U) best.

    For a Gaussian wave velocity u on a current U the slope is 2·E|u + U| (Borgman's
    linearisation). The last axis of `velocity_std_m_s` runs over the pile's points.
    """
    std = np.maximum(velocity_std_m_s, 1e-12)
    ratio = hydrodynamics.current_m_s / (np.sqrt(2) * std)
    mean_speed = std * np.sqrt(2 / np.pi) * np.exp(-(ratio**2))
    mean_speed += hydrodynamics.current_m_s * special.erf(ratio)
    scale = pile.water.density_kg_m3 * hydrodynamics.drag_coefficient * pile.diameter_m
    return np.asarray(scale * mean_speed)


def nodal_wave_forces(
    pile: WettedPile,
    frequencies_hz: FloatArray,
    elevation_variance_m2: FloatArray,
    hydrodynamics: Hydrodynamics,
) -> ComplexArray:
    """Inertia and linearised drag in N per metre of amplitude, shaped (frequencies, nodes).

    `elevation_variance_m2` is the sea state's S(f)·Δf at each frequency; it sets the drag.
    """
    velocity = water_velocity(pile, frequencies_hz)
    drag = drag_per_velocity(pile, np.sqrt(elevation_variance_m2 @ velocity**2), hydrodynamics)
    load = inertia_load(pile, frequencies_hz, hydrodynamics) + drag * velocity
    return np.asarray(load @ pile.to_nodes_m)
