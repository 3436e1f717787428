"""The assembled beam: its matrices, and how to read motions and section forces off it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
import scipy.linalg
from cachetools import LRUCache, cached

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.models.structure.definition import Element, RotorNacelle, StructureModel, Water
from mudline.models.structure.elements import (
    NODE_DOFS,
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
_CACHE_BYTES = 24 * 2**20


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
        free = np.ix_(self.free_dofs, self.free_dofs)
        # Solving for 1/ω² keeps the low modes exact however stiff the soil or short an element.
        try:
            flexibilities, vectors = scipy.linalg.eigh(self.mass[free], self.stiffness[free])
        except np.linalg.LinAlgError:
            flexibilities = None
        if flexibilities is None or flexibilities[-1] > (2 * np.pi * _LOWEST_FREQUENCY_HZ) ** -2:
            raise InvalidInputError(
                "the model has too little support or stiffness to carry its own weight: "
                "check the soil, the sections and the masses, and their units"
            )
        flexibilities = np.maximum(flexibilities[::-1], 1e-16 * flexibilities[-1])
        shapes = np.zeros((self.dof_count, len(flexibilities)))
        shapes[self.free_dofs] = vectors[:, ::-1] / np.sqrt(flexibilities)
        return 1 / np.sqrt(flexibilities), shapes

    def motion_rows(self, z_m: float) -> FloatArray:
        """The six motions at any height as rows over the degrees of freedom: (6, dofs)."""
        index = element_index(self.z_m, z_m)
        rows = np.zeros((NODE_DOFS, self.dof_count))
        rows[:, element_dofs(index)] = shape_functions(self.model.elements[index], np.array([z_m]))
        return rows

    def node_weights(self, z_m: float) -> FloatArray:
        """Weights (nodes,) that interpolate a nodal quantity linearly to a height."""
        return np.array([np.interp(z_m, self.z_m, unit) for unit in np.eye(len(self.z_m))])


def element_index(node_z_m: FloatArray, z_m: float) -> int:
    """The element that holds a height; at a node, the one above it."""
    return int(np.clip(np.searchsorted(node_z_m, z_m, side="right") - 1, 0, len(node_z_m) - 2))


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
    stiffnesses = [
        stiffness_matrix(element, _weight_above_n(model, index) * model.geometric_stiffness)
        for index, element in enumerate(model.elements)
    ]
    steel_stiffness, section_stiffness = _gather(stiffnesses)
    mass, section_mass = _gather(_element_masses(model, water_level_m))
    if model.rna:
        mass[-NODE_DOFS:, -NODE_DOFS:] += _rigid_body_mass(model.rna)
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


def _weight_above_n(model: StructureModel, index: int) -> float:
    """The compression half-way up an element."""
    element = model.elements[index]
    middle_m = (element.z_bottom_m + element.z_top_m) / 2
    mass_kg = element.mass_kg_per_m * element.length_m / 2
    mass_kg += sum(above.mass_kg_per_m * above.length_m for above in model.elements[index + 1 :])
    mass_kg += sum(point.mass_kg for point in model.point_masses if point.z_m > middle_m)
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
