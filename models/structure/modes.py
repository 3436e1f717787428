"""Natural modes, labelled by their shape."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.structure.beam import Beam, assemble
from mudline.models.structure.definition import StructureModel
from mudline.models.structure.elements import NODE_DOFS, RX, RY, RZ, UX, UY, UZ

ModeKind = Literal["FA", "SS", "torsion", "axial"]
_KIND_DOFS: dict[ModeKind, list[int]] = {
    "FA": [UX, RY],
    "SS": [UY, RX],
    "torsion": [RZ],
    "axial": [UZ],
}
_DESCRIBED_MODES = 12
_EQUAL_FREQUENCY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Mode:
    """`shape` is mass-normalised, (nodes, 6); `order` counts within its kind from 1."""

    frequency_hz: float
    kind: ModeKind
    order: int
    shape: FloatArray

    @property
    def label(self) -> str:
        return f"{self.kind} {self.order}"


def natural_modes(beam: Beam, count: int = 30) -> tuple[Mode, ...]:
    """The lowest modes, each named for the motion that holds most of its kinetic energy."""
    omegas, shapes = beam.eigenpairs
    shapes = _align_equal_pairs(beam, omegas, shapes[:, : count + 1])
    seen: Counter[ModeKind] = Counter()
    modes = []
    for omega, shape in zip(omegas[:count], shapes.T, strict=False):
        energies = (shape * (beam.mass @ shape)).reshape(-1, NODE_DOFS).sum(axis=0)
        kind = max(_KIND_DOFS, key=lambda each: energies[_KIND_DOFS[each]].sum())
        seen[kind] += 1
        nodal = shape.reshape(-1, NODE_DOFS)
        leading = nodal[:, _KIND_DOFS[kind][0]]
        sign = 1.0 if leading[np.abs(leading).argmax()] >= 0 else -1.0
        modes.append(Mode(float(omega / (2 * np.pi)), kind, seen[kind], sign * nodal))
    return tuple(modes)


def _align_equal_pairs(beam: Beam, omegas: FloatArray, shapes: FloatArray) -> FloatArray:
    """An axisymmetric model's pairs come out in any two directions: turn them to x and y."""
    shapes = shapes.copy()
    side_side = np.isin(np.arange(beam.dof_count) % NODE_DOFS, _KIND_DOFS["SS"])
    for first in range(shapes.shape[1] - 1):
        if omegas[first + 1] - omegas[first] < _EQUAL_FREQUENCY_TOLERANCE * omegas[first]:
            pair = shapes[:, first : first + 2]
            across = pair * side_side[:, None]
            pair[:] = pair @ np.linalg.eigh(across.T @ beam.mass @ across)[1]
    return shapes


class ModeView(BaseModel):
    """Motions at the nodes, scaled so that the largest of the mode's own kind is 1."""

    label: str
    frequency_hz: float
    ux: list[float]
    uy: list[float]
    uz: list[float]
    rx: list[float]
    ry: list[float]
    rz: list[float]


class ModesView(BaseModel):
    frequencies_hz: list[float] = Field(description="Undamped, ascending.")
    labels: list[str] = Field(description="FA, SS, torsion or axial, and the order within that.")
    z_m: list[float]
    modes: list[ModeView]


def describe_modes(model: StructureModel) -> ModesView:
    beam = assemble(model)
    modes = natural_modes(beam, _DESCRIBED_MODES)
    return ModesView(
        frequencies_hz=[mode.frequency_hz for mode in modes],
        labels=[mode.label for mode in modes],
        z_m=beam.z_m.tolist(),
        modes=[_describe(mode) for mode in modes],
    )


def _describe(mode: Mode) -> ModeView:
    largest = np.abs(mode.shape[:, _KIND_DOFS[mode.kind][0]]).max() or 1.0
    ux, uy, uz, rx, ry, rz = (mode.shape / largest).T.tolist()
    return ModeView(
        label=mode.label, frequency_hz=mode.frequency_hz, ux=ux, uy=uy, uz=uz, rx=rx, ry=ry, rz=rz
    )
