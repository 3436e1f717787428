"""The vertical 3D Timoshenko element, integrated from its shape functions.

Each node has the degrees of freedom UX, UY, UZ, RX, RY, RZ. Section forces use the same indices:
shears, axial force, side-side moment (RX), fore-aft moment (RY) and torsion.
"""

from functools import lru_cache

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.structure.definition import Element

NODE_DOFS = 6
UX, UY, UZ, RX, RY, RZ = range(NODE_DOFS)
_TUBE_SHEAR_AREA_RATIO = 0.5

_LEGENDRE_POINTS, _LEGENDRE_WEIGHTS = np.polynomial.legendre.leggauss(5)
# Deflection and rotation at both ends. A positive slope along x is a positive rotation about y,
# but along y it is a negative rotation about x.
_PLANES = (
    (UX, RY, [UX, RY, UX + NODE_DOFS, RY + NODE_DOFS], 1.0),
    (UY, RX, [UY, RX, UY + NODE_DOFS, RX + NODE_DOFS], -1.0),
)
_DEGREES = np.arange(4)
# One structure is assembled on many soils. Callers must not change the matrices in place.
_kept = lru_cache(maxsize=1024)


def quadrature(low_m: float, high_m: float) -> tuple[FloatArray, FloatArray]:
    """Gauss heights and weights (m) between two heights; the weights vanish if high <= low."""
    half_m = max(high_m - low_m, 0.0) / 2
    return low_m + half_m * (1 + _LEGENDRE_POINTS), half_m * _LEGENDRE_WEIGHTS


def shape_functions(element: Element, z_m: FloatArray, *, slopes: bool = False) -> FloatArray:
    """The six motions at each height per unit end motion, or their slopes: (heights, 6, 12).

    The interdependent interpolation, which is exact for a Timoshenko beam loaded at its ends.
    """
    powers = ((z_m - element.z_bottom_m) / element.length_m)[:, None] ** _DEGREES
    if slopes:
        powers = powers[:, _DEGREES - 1] * _DEGREES / element.length_m
    return (powers @ _shape_polynomials(element)).reshape(len(z_m), NODE_DOFS, -1)


@_kept
def _shape_polynomials(element: Element) -> FloatArray:
    """(degrees, 6 · 12)"""
    length = element.length_m
    shear = 12 * _bending_stiffness(element) / (_shear_stiffness(element) * length**2)
    # Coefficients of 1, s, s², s³, with s running from 0 at the bottom to 1 at the top.
    deflection = np.array(
        [
            [1 + shear, -shear, -3, 2],
            [0, length * (1 + shear / 2), -length * (2 + shear / 2), length],
            [0, shear, 3, -2],
            [0, -length * shear / 2, -length * (1 - shear / 2), length],
        ]
    ) / (1 + shear)
    rotation = np.array(
        [
            [0, -6 / length, 6 / length, 0],
            [1 + shear, -4 - shear, 3, 0],
            [0, 6 / length, -6 / length, 0],
            [0, shear - 2, 3, 0],
        ]
    ) / (1 + shear)
    coefficients = np.zeros((NODE_DOFS, 2 * NODE_DOFS, 4))
    for along, about, columns, sign in _PLANES:
        signs = np.array([[1], [sign], [1], [sign]])
        coefficients[along, columns] = signs * deflection
        coefficients[about, columns] = sign * signs * rotation
    for dof in (UZ, RZ):
        coefficients[dof, [dof, dof + NODE_DOFS], :2] = [[1, -1], [0, 1]]
    return coefficients.reshape(-1, len(_DEGREES)).T


@_kept
def stiffness_matrix(element: Element, compression_n: float) -> FloatArray:
    """Bending, shear, axial and torsional stiffness, less the softening by a compressive force."""
    z_m, weights_m = quadrature(element.z_bottom_m, element.z_top_m)
    motions, slopes = shape_functions(element, z_m), shape_functions(element, z_m, slopes=True)
    strains = slopes.copy()
    strains[:, UX] -= motions[:, RY]
    strains[:, UY] += motions[:, RX]
    bending, shear = _bending_stiffness(element), _shear_stiffness(element)
    axial = element.youngs_modulus_pa * element.area_m2
    torsional = element.shear_modulus_pa * element.polar_moment_m4
    elastic = _integrate(strains, weights_m, [shear, shear, axial, bending, bending, torsional])
    return elastic - _integrate(slopes, weights_m, [compression_n, compression_n, 0, 0, 0, 0])


@_kept
def mass_matrix(element: Element) -> FloatArray:
    """The consistent mass, rotary inertia included."""
    z_m, weights_m = quadrature(element.z_bottom_m, element.z_top_m)
    mass = element.mass_kg_per_m
    rotary = mass * element.second_moment_m4 / element.area_m2
    polar = mass * element.polar_moment_m4 / element.area_m2
    densities = [mass, mass, mass, rotary, rotary, polar]
    return _integrate(shape_functions(element, z_m), weights_m, densities)


@_kept
def lateral_mass_matrix(
    element: Element, low_m: float, high_m: float, mass_kg_per_m: float
) -> FloatArray:
    """Mass that moves sideways only, on the part of the element between two heights."""
    z_m, weights_m = quadrature(max(low_m, element.z_bottom_m), min(high_m, element.z_top_m))
    densities = [mass_kg_per_m, mass_kg_per_m, 0, 0, 0, 0]
    return _integrate(shape_functions(element, z_m), weights_m, densities)


def _integrate(shapes: FloatArray, weights_m: FloatArray, densities: list[float]) -> FloatArray:
    rows = shapes.reshape(-1, shapes.shape[-1])
    return np.asarray(rows.T * (weights_m[:, None] * densities).ravel() @ rows)


def _bending_stiffness(element: Element) -> float:
    return element.youngs_modulus_pa * element.second_moment_m4


def _shear_stiffness(element: Element) -> float:
    return _TUBE_SHEAR_AREA_RATIO * element.shear_modulus_pa * element.area_m2
