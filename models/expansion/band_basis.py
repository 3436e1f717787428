"""A band's basis: Ritz vectors from static loads, and bending modes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.expansion.bands import Band
from mudline.models.expansion.readings import PLANES, Plane, coupling, sensor_rows
from mudline.models.expansion.sensors import Sensor
from mudline.models.expansion.transfer import LOAD_NAMES, unit_loads
from mudline.models.structure import NODE_DOFS, Beam, natural_modes
from mudline.models.units import GRAVITY_M_S2

_SEARCHED_MODES = 60


@dataclass(frozen=True)
class BasisVectors:
    """Each vector is scaled so that its largest deflection is 1 m."""

    names: tuple[str, ...]
    shapes: FloatArray  # (planes, dofs, vectors)
    sections: FloatArray  # (planes, nodes, 6, vectors)

    @property
    def moments(self) -> FloatArray:
        return np.array(
            [
                plane.sign * each[:, plane.about]
                for plane, each in zip(PLANES, self.sections, strict=True)
            ]
        )

    @property
    def shears(self) -> FloatArray:
        return np.array(
            [each[:, plane.along] for plane, each in zip(PLANES, self.sections, strict=True)]
        )

    def readings(
        self, beam: Beam, sensors: Sequence[Sensor], frequencies_hz: FloatArray
    ) -> ComplexArray:
        """The readings per unit of each vector: (planes, frequencies, sensors, vectors)."""
        omega = 2 * np.pi * frequencies_hz[:, None, None]
        planes = []
        for plane, shapes, sections in zip(PLANES, self.shapes, self.sections, strict=True):
            rows = sensor_rows(beam, sensors, plane)
            steady = rows.motion @ shapes + rows.moment_weights @ sections[:, plane.about]
            planes.append(steady - omega**2 * (rows.acceleration @ shapes))
        return np.asarray(np.array(planes) * coupling(sensors, frequencies_hz)[:, :, None])


def basis_vectors(beam: Beam, band: Band, wave_period_s: float) -> BasisVectors:
    if "wave" in band.ritz_vectors and beam.model.water is None:
        raise InvalidInputError(f"band {band.label} has a wave vector, but the model has no water")
    shapes, sections = zip(
        *(_plane_vectors(beam, band, plane, wave_period_s) for plane in PLANES), strict=True
    )
    names = (*band.ritz_vectors, *(f"mode {order}" for order in band.modes))
    return BasisVectors(names, np.array(shapes), np.array(sections))


def _plane_vectors(
    beam: Beam, band: Band, plane: Plane, wave_period_s: float
) -> tuple[FloatArray, FloatArray]:
    omegas, modal_shapes = beam.eigenpairs
    deep_water_wave_number = (2 * np.pi / wave_period_s) ** 2 / GRAVITY_M_S2
    loads = dict(zip(LOAD_NAMES, unit_loads(beam, plane, deep_water_wave_number), strict=True))
    shapes, sections = [], []
    for name in band.ritz_vectors:
        shapes.append(modal_shapes @ (loads[name].nodal @ modal_shapes / omegas**2))
        sections.append(beam.section_stiffness @ shapes[-1] + loads[name].section_offset)
    modes = {mode.label: mode for mode in natural_modes(beam, _SEARCHED_MODES)}
    for order in band.modes:
        if (mode := modes.get(f"{plane.label} {order}")) is None:
            raise InvalidInputError(
                f"band {band.label}: the model has too few elements for bending mode {order}"
            )
        shapes.append(mode.shape.ravel())
        sections.append(beam.section_stiffness @ shapes[-1])
    stacked = np.stack(shapes, axis=-1)
    sizes = np.abs(stacked[plane.along :: NODE_DOFS]).max(axis=0)
    return stacked / sizes, np.stack(sections, axis=-1) / sizes
