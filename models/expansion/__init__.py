"""Virtual sensing: from a few sensors' readings to the section forces at every height."""

from mudline.models.expansion.bands import FOUR_BAND, BandConfig
from mudline.models.expansion.clocks import aligned
from mudline.models.expansion.estimator import EstimatorName, OperatorsView
from mudline.models.expansion.expander import (
    MISSING_THRUST_CAVEATS,
    Expander,
    Expansion,
    build_expander,
)
from mudline.models.expansion.planning import expected_intervals
from mudline.models.expansion.readings import (
    PLANES,
    plane_readings,
    sensor_readings,
    strain_per_moment,
    twist_arm_m,
    twist_readings,
)
from mudline.models.expansion.sensors import (
    LARGEST_MOMENT_NM,
    MAX_SENSORS,
    Sensor,
    SensorKind,
    sensor_directions,
)
from mudline.models.expansion.transfer import reading_transfer

__all__ = [
    "FOUR_BAND",
    "LARGEST_MOMENT_NM",
    "MAX_SENSORS",
    "MISSING_THRUST_CAVEATS",
    "PLANES",
    "BandConfig",
    "EstimatorName",
    "Expander",
    "Expansion",
    "OperatorsView",
    "Sensor",
    "SensorKind",
    "aligned",
    "build_expander",
    "expected_intervals",
    "plane_readings",
    "reading_transfer",
    "sensor_directions",
    "sensor_readings",
    "strain_per_moment",
    "twist_arm_m",
    "twist_readings",
]
