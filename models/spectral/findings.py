"""What a cross-check is asked, and what it reports. Values are in the signal's unit."""

from pydantic import BaseModel, Field

from mudline.models.definition import Definition
from mudline.models.fatigue import CurveChoice
from mudline.models.spectral.ranges import DEFAULT_METHOD, Method
from mudline.models.spectral.winterstein import Moments

LARGEST_EXPONENT = 25
LONGEST_EXTREME_S = 1e10


class CrossCheckSettings(Definition):
    exponent: float = Field(ge=1, le=LARGEST_EXPONENT)
    curve: CurveChoice | None = None
    mpa_per_unit: float = Field(default=1.0, ge=1e-15, le=1e9)
    extreme_duration_s: float | None = Field(default=None, gt=0, le=LONGEST_EXTREME_S)


class SpectralParameters(BaseModel):
    moments: dict[str, float] = Field(description="m0, m1, m2 and m4, with frequency in Hz")
    zero_crossing_rate_hz: float
    peak_rate_hz: float
    alpha_075: float
    alpha_1: float
    alpha_2: float
    spectral_width: float


class Extreme(BaseModel):
    mean: float
    p5: float
    p50: float
    p95: float


class Extremes(BaseModel):
    duration_s: float
    maximum: Extreme
    minimum: Extreme


class Observed(BaseModel):
    maximum: float
    minimum: float


class Damages(BaseModel):
    """Miner sums over the signal's duration."""

    rainflow: float
    methods: dict[Method, float]


class NonGaussian(BaseModel):
    """The default method and the extremes, through Winterstein's transform."""

    equivalent_range: float
    damage: float | None
    extremes: Extremes


class CrossCheck(BaseModel):
    rainflow: float = Field(description="The counted 1 Hz equivalent range, peak to peak")
    methods: dict[Method, float] = Field(description="The same from the spectrum")
    default_method: Method = DEFAULT_METHOD
    exponent: float
    duration_s: float
    sample_rate_hz: float
    statistics: Moments
    spectrum: SpectralParameters
    damage: Damages | None = Field(description="None without an S-N curve")
    observed: Observed
    extremes: Extremes = Field(description="Expected of a stationary Gaussian signal")
    winterstein: NonGaussian | None
    refused: dict[str, str] = Field(
        description="What is left out because it does not apply, and why"
    )
    warnings: list[str]
