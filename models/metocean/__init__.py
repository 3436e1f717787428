"""Wind and waves: wave loads, hindcasts and their condensation to a few sea states."""

from mudline.models.metocean.hindcast import Hindcast, Sea, SeaName
from mudline.models.metocean.proof import ProofSettings
from mudline.models.metocean.settings import CondensationSettings
from mudline.models.metocean.study import Study, study_hindcast

__all__ = [
    "CondensationSettings",
    "Hindcast",
    "ProofSettings",
    "Sea",
    "SeaName",
    "Study",
    "study_hindcast",
]
