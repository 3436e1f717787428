"""What the unknowns of an installation do to its results: errors that do not average out."""

from mudline.models.uncertainty.sensitivity import Sensitivity, sensitivity_of
from mudline.models.uncertainty.spread import SpreadSum, StressSpread

__all__ = ["Sensitivity", "SpreadSum", "StressSpread", "sensitivity_of"]
