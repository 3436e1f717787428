"""Records whose structure is not the model's: counted with the damage, and told beside it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from mudline.models.modal import sought_modes
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.loads.analysed_records import AnalysedRecord

_SOIL, _FREQUENCY = "soil stiffness", "first side-side frequency"
# Well beyond a single record's scatter, and what moves the pile's damage by about a quarter.
_LARGEST_RATIOS = {_SOIL: 1.4, _FREQUENCY: 1.04}
# Two metres of tide that go unstated can pass for twice the soil.
_LARGEST_AT_UNKNOWN_TIDE = _LARGEST_RATIOS | {_SOIL: 2.5}
_LEAST_SHARE_OF_RECORDS = 0.2


class Disagreement(BaseModel):
    """By quantity: the records that measured it, those beyond its limit, and their log ratios."""

    measured: Counter[str] = Counter()
    beyond: Counter[str] = Counter()
    log_sums: dict[str, float] = {}

    @classmethod
    def of(cls, records: Iterable[AnalysedRecord], history: TurbineHistory) -> "Disagreement":
        found = cls()
        for record in records:
            knows_tide = record.conditions.water_level_m is not None
            largest = _LARGEST_RATIOS if knows_tide else _LARGEST_AT_UNKNOWN_TIDE
            for name, ratio in _over_the_model(record, history):
                found.measured[name] += 1
                if max(ratio, 1 / ratio) > largest[name]:
                    found.beyond[name] += 1
                    found.log_sums[name] = found.log_sums.get(name, 0.0) + math.log(ratio)
        return found

    def __add__(self, other: "Disagreement") -> "Disagreement":
        beyond = self.beyond + other.beyond
        return Disagreement(
            measured=self.measured + other.measured,
            beyond=beyond,
            log_sums={n: self.log_sums.get(n, 0.0) + other.log_sums.get(n, 0.0) for n in beyond},
        )

    @property
    def warnings(self) -> list[str]:
        return [
            f"The structure disagrees with its model: in {count} of {self.measured[name]} records "
            f"the {name} is {math.exp(self.log_sums[name] / count):.3g} times the model's, so the "
            "damage may be far off; adopt a calibration, or correct the model"
            for name, count in sorted(self.beyond.items())
            if count >= _LEAST_SHARE_OF_RECORDS * self.measured[name]
        ]


def _over_the_model(record: AnalysedRecord, history: TurbineHistory) -> Iterator[tuple[str, float]]:
    reading = record.findings.foundation
    if record.status != "done" or reading is None:
        return
    if reading.soil_factor:
        yield _SOIL, reading.soil_factor
    tide_m = record.conditions.water_level_m or 0.0
    for mode in sought_modes(history.at(record.start).setup.model):
        if reading.first_frequency_hz and mode.label == "SS 1":
            expected_hz = mode.frequency_hz * (1 + mode.per_metre_of_tide * tide_m)
            yield _FREQUENCY, reading.first_frequency_hz / expected_hz
