"""Operational modal analysis: the bending modes' frequencies and damping, from one record."""

from mudline.models.modal.identification import IdentifiedMode, identify_modes, working_part
from mudline.models.modal.sought import MODE_LABELS, ModeLabel, SoughtMode, sought_modes

__all__ = [
    "MODE_LABELS",
    "IdentifiedMode",
    "ModeLabel",
    "SoughtMode",
    "identify_modes",
    "sought_modes",
    "working_part",
]
