"""A sea surface, synthesised from its spectrum."""

from typing import Self

from pydantic import Field, model_validator

from mudline.models.arrays import FloatArray
from mudline.models.definition import Definition
from mudline.models.spectral import Randomness, Spacing, sea_spectrum, synthesise
from mudline.models.spectral.jonswap import NORTH_SEA_PEAK_ENHANCEMENT

_MOST_SAMPLES = 2_000_000


class SeaRequest(Definition):
    hs_m: float = Field(ge=0.01, le=30)
    tp_s: float = Field(ge=1, le=30)
    peak_enhancement: float = Field(default=NORTH_SEA_PEAK_ENHANCEMENT, ge=1, le=7)
    kept_share: float = Field(default=0.999, ge=0.5, le=0.99999)
    duration_s: float = Field(default=3600, ge=60)
    sample_rate_hz: float = Field(default=10, ge=0.1, le=200)
    spacing: Spacing = "equidistant"
    randomness: Randomness = "amplitudes"
    components: int | None = Field(default=None, ge=1, le=10_000)
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.duration_s * self.sample_rate_hz > _MOST_SAMPLES:
            raise ValueError(f"duration times sample rate must be {_MOST_SAMPLES:,} at most")
        return self

    def elevation_m(self) -> FloatArray:
        return synthesise(
            sea_spectrum(self.hs_m, self.tp_s, self.peak_enhancement).trimmed(self.kept_share),
            self.duration_s,
            self.sample_rate_hz,
            self.seed,
            spacing=self.spacing,
            randomness=self.randomness,
            count=self.components,
        )
