"""How the unknown loads reach the sensors and the sections, at any yaw and water level."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion.estimator import moment_basis
from mudline.models.expansion.intervals import fatigue_weights
from mudline.models.expansion.planes import Layout
from mudline.models.expansion.priors import LoadPrior
from mudline.models.expansion.readings import plane_readings
from mudline.models.expansion.sensors import Sensor, sensor_directions
from mudline.models.expansion.spectra import frequency_grid
from mudline.models.expansion.stacks import side_by_side
from mudline.models.expansion.tide import tidal_transfers
from mudline.models.expansion.transfer import (
    plane_moments,
    plane_shears,
)
from mudline.models.structure import StructureModel, assemble

_BASIS_TOLERANCE = 5e-3
USUAL_WOHLER_EXPONENT = 4


class LoadModel:
    """Stacks from the loads: a top force, a top moment and a wave force in each plane.

    They have the blocks of the `layout`.
    """

    def __init__(
        self, model: StructureModel, layout: Layout, references: Sequence[Sensor] = ()
    ) -> None:
        self.layout = layout
        self.model = with_free_rotor(model)
        beam = assemble(self.model)
        self.grid_hz = grid_hz = frequency_grid(beam)
        self.prior = LoadPrior(beam, grid_hz)
        self.stations, moments, self._references = tidal_transfers(
            beam,
            grid_hz,
            partial(plane_readings, layout.stations),
            plane_moments,
            partial(plane_readings, references),
        )
        weights = fatigue_weights(grid_hz, USUAL_WOHLER_EXPONENT)
        importance = np.sqrt(self.prior.spectra().swapaxes(1, 2) * weights)
        shapes = np.hstack(
            list((moments.at_mean_level * importance[:, None]).reshape(2, len(beam.z_m), -1))
        )
        self.basis, projection = moment_basis(
            np.hstack([shapes.real, shapes.imag]), _BASIS_TOLERANCE
        )
        self._coordinates = moments.mapped(projection)

    def prior_powers(self, peak_period_s: float | None = None) -> FloatArray:
        """(blocks, loads, frequencies)"""
        return self._by_load(self.prior.spectra(peak_period_s))

    def powers_in_sea(self, conditions: Conditions, yaw_deg: float) -> FloatArray | None:
        """Likewise with the wave force of the stated sea. Exports write a height of 0 for none."""
        if not (conditions.hs_m and conditions.tp_s and self.model.water):
            return None
        misalignment_deg = None
        if conditions.wave_direction_deg is not None and (
            yaw_deg or conditions.yaw_deg is not None
        ):
            misalignment_deg = conditions.wave_direction_deg - yaw_deg
        return self._by_load(self.prior.in_sea(conditions.hs_m, conditions.tp_s, misalignment_deg))

    def _by_load(self, spectra: FloatArray) -> FloatArray:
        return spectra.swapaxes(1, 2).copy().reshape(self.layout.blocks, -1, len(self.grid_hz))

    def readings(self, yaw_deg: float, water_level_m: float | None = None) -> ComplexArray:
        planes = self.stations.at(water_level_m)
        if self.layout.paired:
            return planes
        directions = sensor_directions(self.layout.sensors, yaw_deg).T[:, :, None, None]
        return np.concatenate(planes * directions, axis=1)[None]

    def coordinates(self, water_level_m: float | None = None) -> ComplexArray:
        """The moments are `basis` times these."""
        return self.by_block(self._coordinates.at(water_level_m))

    def shears(self, water_level_m: float | None) -> ComplexArray:
        (shears,) = tidal_transfers(assemble(self.model), self.grid_hz, plane_shears)
        return self.by_block(shears.at(water_level_m))

    def reference_readings(self, water_level_m: float | None) -> ComplexArray:
        """What each reference would read of the bending, were it to look along either plane."""
        return self.by_block(self._references.at(water_level_m))

    def by_block(self, outputs: ComplexArray) -> ComplexArray:
        """From a stack with a block for each plane to one like `readings`, x outputs first."""
        return outputs if self.layout.paired else side_by_side(outputs)


def with_free_rotor(model: StructureModel) -> StructureModel:
    """The model without inertia about the shaft: a rotor that can spin does not roll with the top.

    The top loads make up for any difference, but the smaller they are, the less has to be found.
    """
    if model.rna is None:
        return model
    inertia = model.rna.inertia_kg_m2.model_copy(update={"xx": 0.0, "xy": 0.0, "xz": 0.0})
    return model.model_copy(update={"rna": model.rna.model_copy(update={"inertia_kg_m2": inertia})})
