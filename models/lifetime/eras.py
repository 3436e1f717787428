"""A stretch of a turbine's life with one model, one set of curves and one state of corrosion."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from mudline.models.arrays import FloatArray
from mudline.models.fatigue import FatiguePlan
from mudline.models.lifetime.site import Site
from mudline.models.lifetime.summary import LifetimeSummary
from mudline.models.lifetime.wave_damage import ModelResponse


@dataclass(frozen=True)
class InferredGaps:
    """The damage of SCADA's unmonitored time, found in a better way than from the bins.

    `damage` (locations, azimuths) includes the long cycles, `seconds` is the time that it covers
    in each bin, and `log_std` the standard deviation of its logarithm. `spanning_per_s` is the rate
    of the long cycles alone, over all of SCADA's time.
    """

    damage: FloatArray
    seconds: FloatArray
    spanning_per_s: FloatArray
    log_std: FloatArray | float = 0.0
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Era:
    """It lasts until the next one starts, and may lie in the future and hold no record.

    `joined_damage` (locations, azimuths) and `histogram` are those of its records joined in time
    order, the former with what they add to earlier eras' open cycles. Eras of one model share one
    `response`. A site that names a hindcast must already carry that hindcast's Weibull fit.
    """

    plan: FatiguePlan
    summary: LifetimeSummary
    joined_damage: FloatArray
    histogram: FloatArray | None = None
    start: datetime = datetime(1900, 1, 1, tzinfo=UTC)
    site: Site = field(default_factory=Site)
    response: ModelResponse | None = None
    inferred: InferredGaps | None = None
