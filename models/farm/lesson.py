"""What a set of leaders teaches, and how well each of them is predicted from the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.farm.exposure import CELL_COUNT, Exposure
from mudline.models.farm.learning import learn_loads, predicted_dels_nm
from mudline.models.farm.position import STATIONS
from mudline.models.farm.shared_loads import LeaderRecords, SharedLoads
from mudline.models.metocean.condensation import SeaState

# Of the logarithm of a record's DEL around its prediction. The fit takes up the scatter of about
# this many records, so the usual value stands in for them.
_USUAL_SCATTER, _FITTED_RECORDS = 0.15, 12
# For an estimator that gives no intervals.
_USUAL_MEASUREMENT_STD = 0.05


@dataclass(frozen=True, eq=False)
class Lesson:
    leaders: Sequence[LeaderRecords]
    site_seas: Sequence[SeaState]
    loads: SharedLoads

    @classmethod
    def learn(
        cls, leaders: Sequence[LeaderRecords], site_seas: Sequence[SeaState] = ()
    ) -> "Lesson | None":
        """None until a leader has been recorded in production."""
        loads = learn_loads(leaders, site_seas)
        return cls(leaders, site_seas, loads) if loads else None

    @cached_property
    def names(self) -> list[str]:
        return sorted({each.leader for each in self.leaders})

    def records_of(self, name: str) -> list[LeaderRecords]:
        return [each for each in self.leaders if each.leader == name]

    @cached_property
    def exposure(self) -> Exposure:
        return Exposure.joined([each.exposure for each in self.leaders])

    @cached_property
    def records_by_cell(self) -> FloatArray:
        return np.bincount(self.exposure.cells(), minlength=CELL_COUNT).astype(np.float64)

    @cached_property
    def record_scatter(self) -> FloatArray:
        """Of the logarithm of one record's DEL, by station, where the damage is done."""
        predicted = _sizes([predicted_dels_nm(self.loads, each) for each in self.leaders])
        counted = _sizes([each.signatures.del_nm for each in self.leaders])
        squares = np.average(np.log(counted / predicted) ** 2, axis=0, weights=predicted**3)
        found = len(counted) * squares + _FITTED_RECORDS * _USUAL_SCATTER**2
        return np.asarray(np.sqrt(found / max(len(counted), _FITTED_RECORDS)))

    @cached_property
    def measurement_std(self) -> FloatArray:
        """Of the logarithm of the leaders' own stresses, by station.

        Their sensors err apart, but they share a drawing, so more leaders help only in part.
        """
        stds = np.concatenate([each.signatures.log_std for each in self.leaders])
        weights = _sizes([each.signatures.del_nm for each in self.leaders]) ** 3
        stds = np.where(np.isfinite(stds), stds, _USUAL_MEASUREMENT_STD)
        return np.asarray(np.average(stds, axis=0, weights=weights) / len(self.names) ** 0.25)

    @cached_property
    def cross_errors(self) -> dict[str, FloatArray]:
        """By leader and station: ln(its stress as predicted from the others / as measured)."""
        errors = {}
        for name in self.names:
            others = [each for each in self.leaders if each.leader != name]
            if loads := learn_loads(others, self.site_seas):
                own = self.records_of(name)
                predicted = equivalent_nm(own, [predicted_dels_nm(loads, each) for each in own])
                counted = equivalent_nm(own, [each.signatures.del_nm for each in own])
                errors[name] = np.log(predicted / counted)
        return errors


def equivalent_nm(records: Sequence[LeaderRecords], dels_nm: Sequence[FloatArray]) -> FloatArray:
    """One DEL per station, over both planes and all the records that these stand for."""
    exponent = records[0].wohler_exponent
    weights = np.concatenate([each.weights for each in records])
    powers = ((np.concatenate(dels_nm) + 1) ** exponent).sum(axis=1).reshape(-1, STATIONS)
    return np.asarray(np.average(powers, axis=0, weights=weights) ** (1 / exponent))


def _sizes(dels_nm: Sequence[FloatArray]) -> FloatArray:
    return np.asarray(np.linalg.norm(np.concatenate(dels_nm), axis=1) + 1)
