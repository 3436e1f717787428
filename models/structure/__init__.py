"""The support structure as a 3D beam: definition, matrices, modes and frequency response."""

from mudline.models.structure.beam import Beam, assemble, element_index
from mudline.models.structure.definition import Element, Height, StructureModel
from mudline.models.structure.elements import NODE_DOFS, RX, RY, RZ, UX, UY, UZ
from mudline.models.structure.iea_15mw import IEA_15MW
from mudline.models.structure.loads import Load, line_load, top_load, wave_load
from mudline.models.structure.modes import ModesView, describe_modes, natural_modes
from mudline.models.structure.response import (
    Damping,
    Response,
    frequency_response,
    responses_in_chunks,
)
from mudline.models.structure.waves import wave_number, wave_profile

__all__ = [
    "IEA_15MW",
    "NODE_DOFS",
    "RX",
    "RY",
    "RZ",
    "UX",
    "UY",
    "UZ",
    "Beam",
    "Damping",
    "Element",
    "Height",
    "Load",
    "ModesView",
    "Response",
    "StructureModel",
    "assemble",
    "describe_modes",
    "element_index",
    "frequency_response",
    "line_load",
    "natural_modes",
    "responses_in_chunks",
    "top_load",
    "wave_load",
    "wave_number",
    "wave_profile",
]
