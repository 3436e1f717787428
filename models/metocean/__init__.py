"""Wind and waves: wave loads, hindcasts and their condensation to a few sea states."""

from models.metocean.morison import Hydrodynamics, nodal_wave_forces, wave_number, wetted_pile

__all__ = ["Hydrodynamics", "nodal_wave_forces", "wave_number", "wetted_pile"]
