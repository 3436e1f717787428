"""Operational modal analysis: the bending modes' frequencies and damping, from one record."""

from mudline.models.modal.identification import IdentifiedMode, identify_modes
from mudline.models.modal.sought import MODE_LABELS, ModeLabel, SoughtMode, sought_modes
from mudline.models.modal.working_sensors import working_part

__all__ = [
    "MODE_LABELS",
    "IdentifiedMode",
    "ModeLabel",
    "SoughtMode",
    "identify_modes",
    "sought_modes",
    "working_part",
]
