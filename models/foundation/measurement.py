"""What one record says about the foundation."""

from functools import lru_cache

from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Expander
from mudline.models.foundation.frequency import measure_first_frequency_hz
from mudline.models.foundation.soil import CannotTellError, fit_soil
from mudline.models.quality.screening import middle_yaw_deg
from mudline.models.quality.spectrum import Spectrum, record_spectrum
from mudline.models.structure import StructureModel


class FoundationReading(BaseModel):
    soil_factor: float | None = Field(
        None,
        description="Measured soil stiffness over that of the model the record was analysed with.",
    )
    soil_stiffness_n_per_m: float | None = Field(
        None, description="The measured sum of all lateral soil springs; comparable across models."
    )
    misfit: float | None = Field(
        None, description="The share of the motion that the best-fitting soil leaves unexplained."
    )
    first_frequency_hz: float | None = Field(None, description="The side-side resonance.")
    reason: str | None = Field(None, description="Why the soil factor is missing.")


@lru_cache(maxsize=256)
def soil_stiffness_n_per_m(model: StructureModel) -> float:
    return float(model.soil_springs_n_per_m.sum())


def measure_foundation(
    expander: Expander,
    values: FloatArray,
    sample_rate_hz: float,
    yaw_deg: float | FloatArray = 0.0,
    spectrum: Spectrum | None = None,
) -> FoundationReading:
    """`values` is a screened record (sensors, samples) in SI, before gain and offset.

    Its `spectrum` may be passed on from the screening.
    """
    rows = tuple(
        row
        for row, sensor in enumerate(expander.sensors)
        if not sensor.reference and sensor.channel not in expander.ignored
    )
    spectrum = (spectrum or record_spectrum(values, sample_rate_hz)).of_rows(rows)
    frequency_hz = measure_first_frequency_hz(expander, rows, spectrum, middle_yaw_deg(yaw_deg))
    try:
        factor, misfit = fit_soil(expander, rows, spectrum)
    except CannotTellError as error:
        return FoundationReading(first_frequency_hz=frequency_hz, reason=str(error))
    return FoundationReading(
        soil_factor=factor,
        soil_stiffness_n_per_m=factor * soil_stiffness_n_per_m(expander.model),
        misfit=misfit,
        first_frequency_hz=frequency_hz,
    )
