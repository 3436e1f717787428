"""The natural frequencies that the records agree on, and how far a beam model may miss them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.calibration.evidence import RecordEvidence

# As shares of the frequency, in the order of preference. The model's rotor is rigid, while a real
# one moves the fore-aft mode with its controller. The second modes are not used at all: flexible
# blades shift them by up to a quarter, and add peaks of their own.
_MODEL_ERRORS = {"SS 1": 0.012, "FA 1": 0.03}
# Of one record's frequency, where there are too few records to show it.
_LEAST_SCATTER = 0.01
_LEAST_SHARE_OF_RECORDS = 0.2


@dataclass(frozen=True)
class Frequencies:
    """Measured natural frequencies, and the standard deviations of their logarithms."""

    labels: list[str]
    values_hz: FloatArray
    spreads: FloatArray


def measured_frequencies(records: Sequence[RecordEvidence]) -> Frequencies:
    """One at most, since both directions share the model's errors."""
    for label, model_error in _MODEL_ERRORS.items():
        found = np.log([r.frequencies_hz[label] for r in records if label in r.frequencies_hz])
        if len(found) > _LEAST_SHARE_OF_RECORDS * len(records):
            middle = np.median(found)
            scatter = max(1.5 * float(np.median(np.abs(found - middle))), _LEAST_SCATTER)
            spread = np.hypot(model_error, 1.25 * scatter / np.sqrt(len(found)))
            return Frequencies([label], np.exp([middle]), np.array([spread]))
    return Frequencies([], np.zeros(0), np.zeros(0))
