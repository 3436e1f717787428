"""Band configurations for the multi-band expansion."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mudline.models.definition import Definition
from mudline.models.expansion.sensors import MAX_SENSORS, Channel, SensorKind

RitzVector = Literal["top-force", "top-moment", "wave"]


class Band(Definition):
    """A frequency range with its sensors and its basis, the same in both directions."""

    low_hz: float = Field(ge=0, le=1000)
    high_hz: float | None = Field(None, ge=1e-3, le=1000, description="None: up to Nyquist.")
    sensors: tuple[SensorKind, ...] = Field(
        (), max_length=5, description="Kinds; accelerometers stand in where these are too few."
    )
    channels: tuple[Channel, ...] = Field((), max_length=MAX_SENSORS, description="And by name.")
    ritz_vectors: tuple[RitzVector, ...] = Field((), max_length=3)
    modes: tuple[Annotated[int, Field(ge=1, le=8)], ...] = Field(
        (), max_length=8, description="Orders of the bending modes; 1 is the first."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.high_hz is not None and self.high_hz < self.low_hz + 1e-3:
            raise ValueError(f"band {self.label}: high_hz must lie above low_hz")
        if not (self.sensors or self.channels):
            raise ValueError(f"band {self.label} names neither sensors nor channels")
        if not self.basis:
            raise ValueError(f"band {self.label} has neither ritz_vectors nor modes")
        if len(set(self.basis)) < len(self.basis):
            raise ValueError(f"band {self.label} names a basis vector twice")
        return self

    @property
    def basis(self) -> tuple[RitzVector | int, ...]:
        return (*self.ritz_vectors, *self.modes)

    @property
    def label(self) -> str:
        high = "Nyquist" if self.high_hz is None else f"{self.high_hz:g} Hz"
        return f"{self.low_hz:g} Hz to {high}"


class BandConfig(Definition):
    """Bands that cover 0 Hz to Nyquist once, in ascending order."""

    bands: tuple[Band, ...] = Field(min_length=1, max_length=16)
    wave_period_s: float = Field(6.52, ge=1, le=30, description="Shapes the wave Ritz vector.")

    @model_validator(mode="after")
    def _check_cover(self) -> Self:
        if self.bands[0].low_hz != 0:
            raise ValueError(f"the bands leave a gap from 0 to {self.bands[0].low_hz:g} Hz")
        for lower, upper in pairwise(self.bands):
            if lower.high_hz is None or lower.high_hz > upper.low_hz:
                raise ValueError(f"the bands {lower.label} and {upper.label} overlap")
            if lower.high_hz < upper.low_hz:
                raise ValueError(
                    f"the bands leave a gap from {lower.high_hz:g} to {upper.low_hz:g} Hz"
                )
        if self.bands[-1].high_hz is not None:
            raise ValueError(
                f"the bands leave a gap above {self.bands[-1].high_hz:g} Hz: "
                "leave out the last band's high_hz, so that it reaches Nyquist"
            )
        return self


# Pedersen et al. 2026, Table 3.
FOUR_BAND = BandConfig(
    bands=(
        Band(
            low_hz=0,
            high_hz=0.05,
            sensors=("rotation",),
            ritz_vectors=("top-force", "top-moment"),
            modes=(1,),
        ),
        Band(
            low_hz=0.05,
            high_hz=0.13,
            sensors=("displacement",),
            ritz_vectors=("top-force", "top-moment", "wave"),
        ),
        Band(
            low_hz=0.13,
            high_hz=0.45,
            sensors=("displacement",),
            ritz_vectors=("top-moment", "wave"),
            modes=(1,),
        ),
        Band(low_hz=0.45, sensors=("displacement",), modes=(1, 2, 3)),
    )
)
