"""The soil's stiffness and the first natural frequency, measured from records."""

from mudline.models.foundation.measurement import (
    FoundationReading,
    measure_foundation,
    soil_stiffness_n_per_m,
)
from mudline.models.foundation.soil import soil_blindness
from mudline.models.foundation.stations import read_soil_alike
from mudline.models.foundation.trend import (
    RECENT_DAYS,
    Level,
    find_shift,
    join_levels,
    level_of,
    pool,
)

__all__ = [
    "RECENT_DAYS",
    "FoundationReading",
    "Level",
    "find_shift",
    "join_levels",
    "level_of",
    "measure_foundation",
    "pool",
    "read_soil_alike",
    "soil_blindness",
    "soil_stiffness_n_per_m",
]
