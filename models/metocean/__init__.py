"""Wind and waves: wave loads, hindcasts and their condensation to a few sea states."""

from models.metocean.hindcast import Hindcast, Sea, SeaName
from models.metocean.proof import ProofSettings
from models.metocean.settings import CondensationSettings
from models.metocean.study import Study, study_hindcast

__all__ = [
    "CondensationSettings",
    "Hindcast",
    "ProofSettings",
    "Sea",
    "SeaName",
    "Study",
    "study_hindcast",
]
