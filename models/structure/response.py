"""The beam's steady response to harmonic loads, summed over all its modes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.structure.beam import Beam
from mudline.models.structure.elements import NODE_DOFS, UX, UY
from mudline.models.structure.loads import Load

_MODAL_AMPLITUDES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Damping:
    """Fractions of critical damping.

    `structural` acts on every mode (None: the model's own). `fore_aft` and `side_side` are what
    the rotor adds to the first mode, as dashpots on the tower top.
    """

    structural: float | None = None
    fore_aft: float = 0.0
    side_side: float = 0.0


@dataclass(frozen=True)
class Response:
    """Complex amplitudes for a time dependence exp(+iωt), which is how numpy's irfft reads them."""

    beam: Beam
    loads: Sequence[Load]
    frequencies_hz: FloatArray
    modal: ComplexArray  # (modes, frequencies, loads)

    def observe(self, rows: FloatArray) -> ComplexArray:
        """Any rows (count, dofs) applied to the motion: (frequencies, count, loads)."""
        modal_rows = rows @ self.beam.eigenpairs[1]
        # A real matrix times the interleaved real and imaginary parts: half a complex product.
        product = modal_rows @ self.modal.view(np.float64).reshape(len(self.modal), -1)
        shaped = product.view(np.complex128).reshape(len(rows), *self.modal.shape[1:])
        return shaped.transpose(1, 0, 2)

    def section_forces(self, dof: int) -> ComplexArray:
        """One section force at every node (RY: fore-aft moment): (frequencies, nodes, loads)."""
        omega = 2 * np.pi * self.frequencies_hz[:, None, None]
        forces = self.observe(self.beam.section_stiffness[:, dof])
        forces -= omega**2 * self.observe(self.beam.section_mass[:, dof])
        for column, load in enumerate(self.loads):
            forces[:, :, column] += load.section_offset[..., dof]
        return forces


def frequency_response(
    beam: Beam, loads: Sequence[Load], frequencies_hz: FloatArray, damping: Damping | None = None
) -> Response:
    """u(ω) = (K - ω²M + iωC)⁻¹·f for each load. At 0 Hz these are the static Ritz vectors."""
    damping = damping or Damping()
    structural = beam.model.damping_ratio if damping.structural is None else damping.structural
    natural, shapes = beam.eigenpairs
    omega = 2 * np.pi * np.asarray(frequencies_hz, dtype=np.float64)
    receptance = 1 / (natural[:, None] ** 2 - omega**2 + 2j * structural * np.outer(natural, omega))
    modal = np.empty((*receptance.shape, len(loads)), dtype=np.complex128)
    for column, load in enumerate(loads):
        nodal = np.atleast_2d(load.nodal)
        loaded = nodal.any(axis=0)
        modal[:, :, column] = receptance * (shapes[loaded].T @ nodal[:, loaded].T)
    dashpots: list[tuple[FloatArray, ComplexArray]] = []
    for dof, ratio in ((UX, damping.fore_aft), (UY, damping.side_side)):
        if ratio:
            top = shapes[dof - NODE_DOFS]
            # The first pair of modes may be any mix of the two directions, so take both.
            impedance = 1j * omega * 2 * ratio * natural[0] / np.sum(top[:2] ** 2)
            # Sherman-Morrison: each dashpot is a rank-one change to the system so far.
            reaction = receptance * top[:, None]
            for earlier_top, earlier_feedback in dashpots:
                reaction = reaction - earlier_feedback * (earlier_top @ reaction)
            feedback = reaction * impedance / (1 + impedance * (top @ reaction))
            modal -= feedback[:, :, None] * np.tensordot(top, modal, axes=1)
            dashpots.append((top, feedback))
    return Response(beam, loads, np.asarray(frequencies_hz, dtype=np.float64), modal)


def responses_in_chunks(
    beam: Beam, loads: Sequence[Load], frequencies_hz: FloatArray, damping: Damping | None = None
) -> Iterator[Response]:
    """`frequency_response` in bounded memory, for loads of one shape at all frequencies."""
    size = max(_MODAL_AMPLITUDES_AT_ONCE // (beam.dof_count * len(loads)), 1)
    for first in range(0, len(frequencies_hz), size):
        yield frequency_response(beam, loads, frequencies_hz[first : first + size], damping)
