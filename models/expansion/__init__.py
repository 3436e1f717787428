"""Virtual sensing: from a few sensors' readings to the section forces at every height."""

from models.expansion.bands import FOUR_BAND, BandConfig
from models.expansion.estimator import EstimatorName, OperatorsView
from models.expansion.expander import Expander, Expansion, build_expander
from models.expansion.planning import expected_intervals
from models.expansion.readings import (
    PLANES,
    plane_readings,
    sensor_readings,
    strain_per_moment,
)
from models.expansion.sensors import (
    LARGEST_READING_SI,
    MAX_SENSORS,
    Sensor,
    SensorKind,
    sensor_directions,
)
from models.expansion.transfer import reading_transfer

__all__ = [
    "FOUR_BAND",
    "LARGEST_READING_SI",
    "MAX_SENSORS",
    "PLANES",
    "BandConfig",
    "EstimatorName",
    "Expander",
    "Expansion",
    "OperatorsView",
    "Sensor",
    "SensorKind",
    "build_expander",
    "expected_intervals",
    "plane_readings",
    "reading_transfer",
    "sensor_directions",
    "sensor_readings",
    "strain_per_moment",
]
