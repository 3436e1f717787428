"""The soil's stiffness and the first natural frequency, measured from records."""

from models.foundation.reading import FoundationReading, measure_foundation, soil_stiffness_n_per_m

__all__ = ["FoundationReading", "measure_foundation", "soil_stiffness_n_per_m"]
