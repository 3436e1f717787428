"""What one record says about the foundation."""

from collections.abc import Sequence
from functools import lru_cache

from pydantic import BaseModel, Field

from mudline.models.expansion import Sensor
from mudline.models.foundation.soil import CannotTellError, fit_soil
from mudline.models.modal import IdentifiedMode
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import StructureModel


class FoundationReading(BaseModel):
    soil_factor: float | None = Field(
        None,
        description="Measured soil stiffness over that of the model the record was analysed with.",
    )
    soil_factor_uncertainty: float | None = Field(
        None, description="One standard deviation, from noise and the sensors' errors alone."
    )
    soil_stiffness_n_per_m: float | None = Field(
        None, description="The measured sum of all lateral soil springs; comparable across models."
    )
    misfit: float | None = Field(
        None, description="The share of the motion that the best-fitting soil leaves unexplained."
    )
    first_frequency_hz: float | None = Field(None, description="The side-side resonance.")
    reason: str | None = Field(None, description="Why the soil factor is missing.")


@lru_cache(maxsize=KEPT_TURBINES)
def soil_stiffness_n_per_m(model: StructureModel) -> float:
    return float(model.soil_springs_n_per_m.sum())


def measure_foundation(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    spectrum: Spectrum,
    water_level_m: float | None = None,
    modes: Sequence[IdentifiedMode] = (),
    yaw_deg: float | None = None,
) -> FoundationReading:
    """`spectrum` is of these sensors' screened values, and `modes` are what the record showed."""
    frequency_hz = _side_side_frequency_hz(modes, yaw_deg is not None)
    try:
        fit = fit_soil(model, sensors, spectrum, water_level_m, yaw_deg)
    except CannotTellError as error:
        return FoundationReading(first_frequency_hz=frequency_hz, reason=str(error))
    return FoundationReading(
        soil_factor=fit.factor,
        soil_factor_uncertainty=fit.factor * fit.uncertainty,
        soil_stiffness_n_per_m=fit.factor * soil_stiffness_n_per_m(model),
        misfit=fit.misfit,
        first_frequency_hz=frequency_hz,
    )


def _side_side_frequency_hz(modes: Sequence[IdentifiedMode], knows_yaw: bool) -> float | None:
    """Without the yaw it is the sharper of the first modes, as the rotor damps the other."""
    labels = ("SS 1",) if knows_yaw else ("SS 1", "FA 1")
    first = [mode for mode in modes if mode.label in labels]
    return min(first, key=lambda m: m.frequency_uncertainty_hz).frequency_hz if first else None
