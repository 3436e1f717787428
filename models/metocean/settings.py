"""The choices that a condensation leaves to its user."""

from pydantic import Field

from mudline.models.definition import Definition


class CondensationSettings(Definition):
    wind_bin_m_s: float = Field(2.0, ge=0.5, le=10)
    hs_bin_m: float = Field(0.25, ge=0.1, le=2)
    sectors: int = Field(12, ge=1, le=36, description="The first is centred on north")
    hs_exponent: float = Field(2.0, ge=1, le=10, description="Of the power mean; 2 keeps energy")
    hs_factor: float = Field(1.0, ge=0.5, le=2, description="Corrects every condensed Hs")
    regression_share: float = Field(
        0.02, ge=0, le=0.5, description="The share of rows, in the top bins, that a fit replaces"
    )
    regression_degree: int = Field(2, ge=1, le=3, description="Of Hs over wind speed")
    lower_quantile: float = Field(0.33, ge=0, le=0.5, description="Of Tp in a bin of Hs")
    upper_quantile: float = Field(0.66, ge=0.5, le=1)
    natural_frequency_hz: float | None = Field(
        None, ge=0.02, le=5, description="Tp is chosen towards it; by default the model's first"
    )
    frequency_tolerance: float = Field(0.05, ge=0, le=0.5, description="Half the band, relative")
    hub_height_m: float | None = Field(None, ge=1, le=500, description="Moves the wind there")

    @property
    def period_band_s(self) -> tuple[float, float] | None:
        if self.natural_frequency_hz is None:
            return None
        period_s = 1 / self.natural_frequency_hz
        return period_s / (1 + self.frequency_tolerance), period_s / (1 - self.frequency_tolerance)
