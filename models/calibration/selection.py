"""Which channels and records to fit: those that work, and that show one and the same installation.

A record's signature is how its channels relate, which no load changes. A record with an odd one
is faulty, and a lasting step in it is a sensor that was moved or replaced.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import scipy.linalg

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.calibration.evidence import RESONANCE_BAND, RecordEvidence
from mudline.models.calibration.frames import can_be_turned, turning_back
from mudline.models.calibration.parameters import instrument_of
from mudline.models.calibration.steady import by_load, typical_readings
from mudline.models.expansion import Sensor
from mudline.models.structure import StructureModel

# A step or an outlier exceeds this many times the records' usual distance from each other.
_STEP_OVER_SCATTER, _OUTLIER_OVER_SCATTER = 5.0, 8.0
_FEWEST_BESIDE_A_STEP = 4
# The least change that counts: of the first mode's shape, and of a zero over a thrust's reading.
_LEAST_SHAPE_CHANGE, _LEAST_ZERO_CHANGE = 0.012, 0.4
# No load takes a mean this many such readings from the others.
_FURTHEST_MEAN = 8.0
# A direction with less than this share of a record's motion says little of the shape.
_WEAK_DIRECTION = 0.02


@dataclass(frozen=True)
class Selection:
    """`rows` count the sensors, and the others count the records."""

    rows: list[int]
    used: list[int]
    outliers: list[int]
    # The last record before the installation changed, if it did. No earlier one is used.
    last_before_step: int | None = None

    def without(self, odd: BoolArray) -> "Selection":
        """`odd` goes with `used`."""
        outliers = sorted([*self.outliers, *compress(self.used, odd)])
        return replace(self, used=list(compress(self.used, ~odd)), outliers=outliers)


def select_evidence(
    model: StructureModel, sensors: Sequence[Sensor], records: Sequence[RecordEvidence]
) -> Selection:
    """`records` are in time order."""
    rows = _usable_rows(sensors, records)
    used = [at for at, record in enumerate(records) if rows and record.live[rows].all()]
    if len(used) < _FEWEST_BESIDE_A_STEP:
        return Selection(rows, used, [])
    working = [sensors[row] for row in rows]
    sample = [records[at].mixed(np.eye(len(sensors))[rows]) for at in used]
    steady, stray = _steady_signatures(model, working, sample)
    signatures = [_shape_signatures(working, sample) / _LEAST_SHAPE_CHANGE, steady]
    first = 0
    while step := max(_step_in(each[first:]) for each in signatures):
        first += step
    odd = np.any([_outliers_in(each[first:]) for each in signatures], axis=0)
    odd |= (np.abs(stray[first:] - np.median(stray[first:], axis=0)) > _FURTHEST_MEAN).any(axis=1)
    selection = Selection(rows, used[first:], [], used[first - 1] if first else None)
    return selection if odd.all() else selection.without(odd)


def _usable_rows(sensors: Sequence[Sensor], records: Sequence[RecordEvidence]) -> list[int]:
    """The channels that work together in half of the records at least."""
    live = np.array([record.live for record in records], dtype=bool)
    live = live.reshape(len(records), len(sensors))
    rows = np.flatnonzero(live.any(axis=0)).tolist()
    while len(rows) > 1 and 2 * live[:, rows].all(axis=1).sum() < len(records):
        rows.remove(min(rows, key=lambda row: live[:, row].sum()))
    return [row for row in rows if can_be_turned(sensors[row], [sensors[each] for each in rows])]


def _shape_signatures(sensors: Sequence[Sensor], records: Sequence[RecordEvidence]) -> FloatArray:
    """How far each record's first mode leans out of the plane that all records share."""
    turned = (each.mixed(turning_back(sensors, each.yaw_deg or 0.0)) for each in records)
    spectra = np.array([each.spectra[RESONANCE_BAND].real for each in turned])
    keys = [instrument_of(sensor) for sensor in sensors]
    alike = np.array([[one == other for other in keys] for one in keys])
    scales = np.sqrt(np.median(np.einsum("rii->ri", spectra) @ alike, axis=0)) + 1e-100
    spectra = spectra / np.outer(scales, scales)
    spectra /= np.einsum("rii->r", spectra)[:, None, None] + 1e-100
    vectors = np.linalg.eigh(spectra.sum(axis=0))[1][:, ::-1]
    inside, outside = vectors[:, :2], vectors[:, 2:]
    motion = inside.T @ spectra @ inside + _WEAK_DIRECTION * np.eye(inside.shape[1])
    return np.asarray(np.linalg.solve(motion, inside.T @ spectra @ outside)).reshape(
        len(records), -1
    )


def _steady_signatures(
    model: StructureModel, sensors: Sequence[Sensor], records: Sequence[RecordEvidence]
) -> tuple[FloatArray, FloatArray]:
    """The part of each record's means that no load explains, and the means themselves."""
    rows = [row for row, s in enumerate(sensors) if s.gives_steady_load and s.frame == "tower"]
    if not rows:
        return np.zeros((len(records), 0)), np.zeros((len(records), 0))
    steady = [sensors[row] for row in rows]
    per_load = typical_readings(model, steady, 0.0)
    scales = np.linalg.norm(per_load, axis=1) + 1e-100
    means = np.array([record.means[rows] for record in records]) / scales
    unloaded = scipy.linalg.null_space(by_load(per_load / scales[:, None], steady, 0.0).T, 0.01)
    return means @ unloaded / _LEAST_ZERO_CHANGE, means


def _distances(signatures: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(signatures - np.median(signatures, axis=0), axis=1))


def _step_in(signatures: FloatArray) -> int:
    """The first record after the clearest step, or 0. A change under 1 does not count."""
    splits = range(_FEWEST_BESIDE_A_STEP, len(signatures) - _FEWEST_BESIDE_A_STEP + 1)
    if not splits or not signatures.size:
        return 0
    at = min(
        splits, key=lambda k: sum(_distances(part).sum() for part in np.split(signatures, [k]))
    )
    before, after = np.split(signatures, [at])
    scatter = max(np.median(_distances(before)), np.median(_distances(after)))
    size = np.linalg.norm(np.median(before, axis=0) - np.median(after, axis=0))
    return at if size > max(_STEP_OVER_SCATTER * scatter, 1.0) else 0


def _outliers_in(signatures: FloatArray) -> BoolArray:
    if not signatures.size:
        return np.zeros(len(signatures), dtype=bool)
    distances = _distances(signatures)
    return np.asarray(distances > max(_OUTLIER_OVER_SCATTER * float(np.median(distances)), 1.0))
