"""The assembled beam: its matrices, and how to read motions and section forces off it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from threading import Lock

import numpy as np
import scipy.linalg
from cachetools import LRUCache, cached

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import Element, RotorNacelle, StructureModel, Water
from mudline.models.structure.elements import (
    NODE_DOFS,
    RY,
    RZ,
    UX,
    UY,
    UZ,
    lateral_mass_matrix,
    mass_matrix,
    shape_functions,
    stiffness_matrix,
)
from mudline.models.structure.plausibility import check_plausibility
from mudline.models.units import GRAVITY_M_S2

_LOWEST_FREQUENCY_HZ = 0.005
_CACHE_BYTES = 32 * 2**20


@dataclass(frozen=True, eq=False)
class Beam:
    """Matrices over all degrees of freedom, numbered 6·node + UX..RZ, in the nacelle frame.

    The section forces (nodes, 6) are `section_stiffness @ u + section_mass @ ü`: what the part
    above a node applies to the part below.
    """

    model: StructureModel
    z_m: FloatArray
    steel_stiffness: FloatArray
    soil_stiffness: FloatArray
    mass: FloatArray
    free_dofs: IntArray
    section_stiffness: FloatArray
    section_mass: FloatArray
    water_level_m: float = 0.0

    @property
    def stiffness(self) -> FloatArray:
        return self.steel_stiffness + self.soil_stiffness

    @property
    def dof_count(self) -> int:
        return NODE_DOFS * len(self.z_m)

    @cached_property
    def eigenpairs(self) -> tuple[FloatArray, FloatArray]:
        """Every mode's ω (rad/s, ascending) and mass-normalised shape (dofs, modes)."""
        # Solving for 1/ω² keeps the low modes exact however stiff the soil or short an element.
        try:
            flexibilities, vectors = _eigenpairs(self.mass, self.stiffness, self.free_dofs)
        except np.linalg.LinAlgError:
            flexibilities = None
        if flexibilities is None or flexibilities[-1] > (2 * np.pi * _LOWEST_FREQUENCY_HZ) ** -2:
            raise InvalidInputError(
                "the model has too little support or stiffness to carry its own weight: "
                "check the soil, the sections and the masses, and their units"
            )
        flexibilities = np.maximum(flexibilities[::-1], 1e-16 * flexibilities[-1])
        shapes = vectors[:, ::-1] / np.sqrt(flexibilities)
        return 1 / np.sqrt(flexibilities), shapes

    def motion_rows(self, z_m: float) -> FloatArray:
        """The six motions at any height as rows over the degrees of freedom: (6, dofs)."""
        index = element_index(self.z_m, z_m)
        rows = np.zeros((NODE_DOFS, self.dof_count))
        rows[:, element_dofs(index)] = _motions_at(self.model.elements[index], z_m)
        return rows

    def node_weights(self, z_m: float) -> FloatArray:
        """Weights (nodes,) that interpolate a nodal quantity linearly to a height."""
        nodes = np.arange(len(self.z_m))
        return np.asarray(np.maximum(1 - np.abs(nodes - np.interp(z_m, self.z_m, nodes)), 0.0))


def _eigenpairs(
    mass: FloatArray, stiffness: FloatArray, free_dofs: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Ascending, with vectors over all degrees of freedom.

    Unless the rotor's mass is off the fore-aft plane, motion in that plane is apart from the rest,
    and two halves are far quicker to solve than the whole.
    """
    in_plane = np.isin(free_dofs % NODE_DOFS, (UX, UZ, RY))
    groups = [free_dofs[in_plane], free_dofs[~in_plane]]
    if mass[groups[0]][:, groups[1]].any():
        groups = [free_dofs]
    values, vectors, first = np.empty(len(free_dofs)), np.zeros((len(mass), len(free_dofs))), 0
    for dofs in groups:
        modes = slice(first, first + len(dofs))
        values[modes], vectors[dofs, modes] = scipy.linalg.eigh(
            mass[dofs][:, dofs], stiffness[dofs][:, dofs]
        )
        first = modes.stop
    order = values.argsort(kind="stable")
    return values[order], vectors[:, order]


@lru_cache(maxsize=256)
def _motions_at(element: Element, z_m: float) -> FloatArray:
    return shape_functions(element, np.array([z_m]))


def element_index(node_z_m: FloatArray, z_m: float) -> int:
    """The element that holds a height; at a node, the one above it."""
    return min(max(int(node_z_m.searchsorted(z_m, side="right")) - 1, 0), len(node_z_m) - 2)


def element_dofs(index: int) -> slice:
    return slice(NODE_DOFS * index, NODE_DOFS * (index + 2))


def _cached_bytes(beam: Beam) -> int:
    """Six square matrices; capped, so that two of even the largest beams are kept."""
    return min(6 * beam.mass.nbytes, _CACHE_BYTES // 2)


@cached(LRUCache(_CACHE_BYTES, _cached_bytes), lock=Lock())
def assemble(model: StructureModel, water_level_m: float = 0.0) -> Beam:
    """The beam of a model (Pedersen et al. 2026, section 4.3); refuses one that cannot stand.

    The added mass and the wave load reach up to `water_level_m` above mean sea level.
    """
    check_plausibility(model)
    z_m = model.node_z_m
    above_soil = _without_soil(model.model_copy(update={"soil": ()}), water_level_m)
    steel_stiffness, section_stiffness, mass, section_mass = above_soil
    springs = np.zeros((len(z_m), NODE_DOFS))
    springs[:, UX] = springs[:, UY] = model.soil_springs_n_per_m
    held = list(range(NODE_DOFS)) if model.clamped_toe else [UZ, RZ]
    beam = Beam(
        model=model,
        z_m=z_m,
        steel_stiffness=steel_stiffness,
        soil_stiffness=np.diag(springs.ravel()),
        mass=mass,
        free_dofs=np.delete(np.arange(springs.size), held),
        section_stiffness=section_stiffness,
        section_mass=section_mass,
        water_level_m=water_level_m,
    )
    _ = beam.eigenpairs
    return beam


@lru_cache(maxsize=2)
def _without_soil(model: StructureModel, water_level_m: float) -> tuple[FloatArray, ...]:
    """The stiffness and the mass, each with its section forces. Beams on all soils share them."""
    stiffnesses = [
        stiffness_matrix(element, float(weight_n) * model.geometric_stiffness)
        for element, weight_n in zip(model.elements, _weights_above_n(model), strict=True)
    ]
    mass, section_mass = _gather(_element_masses(model, water_level_m))
    if model.rna:
        mass[-NODE_DOFS:, -NODE_DOFS:] += _rigid_body_mass(model.rna)
    return *_gather(stiffnesses), mass, section_mass


def _gather(matrices: list[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """The global matrix, and the rows that give each node's section forces."""
    nodes = len(matrices) + 1
    total = np.zeros((NODE_DOFS * nodes, NODE_DOFS * nodes))
    sections = np.zeros((nodes, NODE_DOFS, NODE_DOFS * nodes))
    for index, matrix in enumerate(matrices):
        dofs = element_dofs(index)
        total[dofs, dofs] += matrix
        sections[index, :, dofs] = -matrix[:NODE_DOFS]
    sections[-1, :, -2 * NODE_DOFS :] = matrices[-1][NODE_DOFS:]
    return total, sections


def _weights_above_n(model: StructureModel) -> FloatArray:
    """The compression half-way up each element."""
    own_kg = np.array([element.mass_kg_per_m * element.length_m for element in model.elements])
    middles_m = np.array([(each.z_bottom_m + each.z_top_m) / 2 for each in model.elements])
    mass_kg: FloatArray = np.cumsum(own_kg[::-1])[::-1] - own_kg / 2
    for point in model.point_masses:
        mass_kg += point.mass_kg * (point.z_m > middles_m)
    return GRAVITY_M_S2 * (mass_kg + (model.rna.mass_kg if model.rna else 0.0))


def _element_masses(model: StructureModel, water_level_m: float) -> list[FloatArray]:
    masses = [mass_matrix(element).copy() for element in model.elements]
    if water := model.water:
        for element, mass in zip(model.elements, masses, strict=True):
            for low_m, high_m, kg_per_m in _sea_masses(element, water, water_level_m):
                mass += lateral_mass_matrix(element, low_m, high_m, kg_per_m)
    for point in model.point_masses:
        index = element_index(model.node_z_m, point.z_m)
        translations = shape_functions(model.elements[index], np.array([point.z_m]))[0, :3]
        masses[index] += point.mass_kg * translations.T @ translations
    return masses


def _sea_masses(
    element: Element, water: Water, level_m: float
) -> Iterator[tuple[float, float, float]]:
    """What moves sideways with an element: from and to which height, and its mass per metre."""
    radius_m, seabed_m = element.outer_radius_m, -water.depth_m
    displaced_kg_per_m = water.density_kg_m3 * np.pi * radius_m**2
    yield seabed_m, level_m, water.added_mass_coefficient * displaced_kg_per_m
    if water.flooded:
        yield seabed_m, level_m, displaced_kg_per_m - water.density_kg_m3 * element.area_m2
    for coat in water.marine_growth or ():
        area_m2 = np.pi * coat.thickness_m * (2 * radius_m + coat.thickness_m)
        low_m = max(coat.z_bottom_m, seabed_m)
        yield low_m, coat.z_top_m, coat.density_kg_m3 * area_m2
        added_kg_per_m = water.added_mass_coefficient * water.density_kg_m3 * area_m2
        yield low_m, min(coat.z_top_m, level_m), added_kg_per_m


def _rigid_body_mass(rna: RotorNacelle) -> FloatArray:
    """The 6 by 6 mass about the top node, from which the centre of gravity moves u + θ x cog."""
    x, y, z = rna.cog_m
    translation = np.hstack([np.eye(3), [[0, z, -y], [-z, 0, x], [y, -x, 0]]])
    mass = rna.mass_kg * translation.T @ translation
    mass[3:, 3:] += rna.inertia_kg_m2.matrix
    return np.asarray(mass)
