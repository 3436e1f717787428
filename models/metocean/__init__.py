"""Wind and waves: wave loads, hindcasts and their condensation to a few sea states."""

from models.metocean.curves import CondensationSettings
from models.metocean.hindcast import Hindcast, Sea, SeaName
from models.metocean.morison import Hydrodynamics, nodal_wave_forces, wetted_pile
from models.metocean.proof import ProofSettings
from models.metocean.study import Study, study_hindcast

__all__ = [
    "CondensationSettings",
    "Hindcast",
    "Hydrodynamics",
    "ProofSettings",
    "Sea",
    "SeaName",
    "Study",
    "nodal_wave_forces",
    "study_hindcast",
    "wetted_pile",
]
