"""What a set of sensors could tell, before it is installed."""

from collections.abc import Sequence

import numpy as np

from mudline.models.expansion.interface_load import InterfaceLoadEstimator
from mudline.models.expansion.intervals import DelIntervals, del_intervals
from mudline.models.expansion.sensors import Sensor, check_sensors
from mudline.models.structure import StructureModel


def expected_intervals(
    model: StructureModel, sensors: Sequence[Sensor], exponent: float, peak_period_s: float | None
) -> DelIntervals:
    """The interface-load estimator's intervals around a DEL of 1, under typical loads at yaw 0."""
    check_sensors(model, sensors)
    used = [each for each in sensors if each.estimates]
    estimator = InterfaceLoadEstimator(model, used)
    ratios = estimator.expected_error_ratios(exponent, peak_period_s)
    return del_intervals(np.ones_like(ratios.noise), ratios)
