"""Unit loads on the beam: at the tower top, and along it from waves and wind."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.structure.beam import Beam, element_dofs
from mudline.models.structure.elements import NODE_DOFS, quadrature, shape_functions
from mudline.models.structure.waves import wave_profile

# A shorter wave's load sits at the surface anyway, and the quadrature would miss it.
_WAVE_NUMBER_RANGE_PER_M = (1e-6, 2.0)


@dataclass(frozen=True)
class Load:
    """`nodal` is (dofs,), or (frequencies, dofs) for a shape that changes with frequency.

    `section_offset` (..., nodes, 6) is what a load between the nodes adds to the section forces
    that the nodes' motions imply.
    """

    nodal: FloatArray
    section_offset: FloatArray


def top_load(beam: Beam, dof: int) -> Load:
    """1 N along UX, UY or UZ, or 1 N·m about RX, RY or RZ, on the top node."""
    nodal = np.zeros(beam.dof_count)
    nodal[dof - NODE_DOFS] = 1.0
    return Load(nodal, np.zeros((len(beam.z_m), NODE_DOFS)))


def line_load(
    beam: Beam,
    dof: int,
    low_m: float,
    high_m: float,
    intensity_n_per_m: Callable[[FloatArray], FloatArray],
) -> Load:
    """A distributed force along `dof`; the intensity maps (heights,) to (..., heights)."""
    leading = intensity_n_per_m(np.array([high_m])).shape[:-1]
    nodal = np.zeros((*leading, beam.dof_count))
    offset = np.zeros((*leading, len(beam.z_m), NODE_DOFS))
    for index, element in enumerate(beam.model.elements):
        low, high = max(low_m, element.z_bottom_m), min(high_m, element.z_top_m)
        if high <= low:
            continue
        z_m, weights_m = quadrature(low, high)
        ends = (intensity_n_per_m(z_m) * weights_m) @ shape_functions(element, z_m)[:, dof]
        nodal[..., element_dofs(index)] += ends
        offset[..., index, :] = ends[..., :NODE_DOFS]
        if index == len(beam.model.elements) - 1:
            offset[..., -1, :] = -ends[..., NODE_DOFS:]
    return Load(nodal, offset)


def wave_load(beam: Beam, dof: int, wave_number_per_m: float | FloatArray) -> Load:
    """1 N in all along UX or UY, spread as cosh k(z + h) from the seabed to the water level.

    Pedersen et al. 2026, eq. 25. An array of wave numbers gives one shape per frequency.
    """
    if beam.model.water is None:
        raise InvalidInputError("a wave load needs a model with water")
    level_m, seabed_m = beam.water_level_m, -beam.model.water.depth_m
    k = np.clip(np.asarray(wave_number_per_m), *_WAVE_NUMBER_RANGE_PER_M)[..., None]
    load = line_load(
        beam, dof, seabed_m, level_m, lambda z_m: wave_profile(k, z_m - level_m, level_m - seabed_m)
    )
    total_n = np.maximum(load.nodal[..., dof::NODE_DOFS].sum(axis=-1, keepdims=True), 1e-300)
    return Load(load.nodal / total_n, load.section_offset / total_n[..., None])
