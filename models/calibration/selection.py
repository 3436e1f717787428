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
from mudline.models.calibration.evidence import RESONANCE_BAND, RecordEvidence, bands_of
from mudline.models.calibration.frames import can_be_turned, turning_back
from mudline.models.calibration.parameters import instrument_of
from mudline.models.calibration.steady import by_load, typical_readings
from mudline.models.expansion import Sensor, reading_transfer
from mudline.models.expansion.transfer import TOP_FORCE, WAVE
from mudline.models.structure import StructureModel, assemble

# A step or an outlier exceeds this many times the records' median distance from their median.
_OVER_SCATTER = 7.0
_FEWEST_BESIDE_A_STEP = 4
# The least change that counts: of the first mode's shape, and of a zero over a thrust's reading.
_LEAST_SHAPE_CHANGE, _LEAST_ZERO_CHANGE = 0.012, 0.4
# One record must be this many times as far off.
_LEAST_OUTLIER = 2.0
# No load takes a mean this many such readings from the others.
_FURTHEST_MEAN = 8.0
# A direction with less than this share of a record's motion says little of the shape.
_WEAK_DIRECTION = 0.02
_BESIDE_RESONANCE = 0.9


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
    signatures = np.hstack([_shape_signatures(model, working, sample), steady])
    first = 0
    while step := _step_in(signatures[first:]):
        first += step
    odd = _outliers_in(signatures[first:])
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


def _shape_signatures(
    model: StructureModel, sensors: Sequence[Sensor], records: Sequence[RecordEvidence]
) -> FloatArray:
    """How far each record's first mode leans out of the shapes that wind and waves can give it."""
    turned = (each.mixed(turning_back(sensors, each.yaw_deg or 0.0)) for each in records)
    spectra = np.array([each.spectra[RESONANCE_BAND].real for each in turned])
    keys = [instrument_of(sensor) for sensor in sensors]
    alike = np.array([[one == other for other in keys] for one in keys])
    scales = np.sqrt(np.median(np.einsum("rii->ri", spectra) @ alike, axis=0)) + 1e-100
    spectra = spectra / np.outer(scales, scales)
    spectra /= np.einsum("rii->r", spectra)[:, None, None] + 1e-100
    inside = np.linalg.eigh(spectra.sum(axis=0))[1][:, -2:]
    # Beside the resonance the two loads give the same pair of shapes, and further apart.
    beside_hz = np.array([_BESIDE_RESONANCE * bands_of(model).first_hz])
    shapes = reading_transfer(assemble(model), sensors, beside_hz)[0, 0][:, [TOP_FORCE, WAVE]].real
    shapes /= scales[:, None]
    shapes /= np.linalg.norm(shapes, axis=0) + 1e-300
    outside = scipy.linalg.null_space(by_load(shapes, sensors, 0.0).T, 1e-3)
    motion = inside.T @ spectra @ inside + _WEAK_DIRECTION * np.eye(inside.shape[1])
    leans = np.linalg.solve(motion, inside.T @ spectra @ outside)
    return np.asarray(leans.reshape(len(records), -1) / _LEAST_SHAPE_CHANGE)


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
    return np.asarray(np.abs(signatures - np.median(signatures, axis=0)))


def _step_in(signatures: FloatArray) -> int:
    """The first record after the clearest step in any column, or 0. One under 1 does not count."""
    splits = np.arange(_FEWEST_BESIDE_A_STEP, len(signatures) - _FEWEST_BESIDE_A_STEP + 1)
    if not len(splits):
        return 0
    misfits = [sum(_distances(p).sum(axis=0) for p in np.split(signatures, [at])) for at in splits]
    steps = [(1.0, 0)]
    for column, at in zip(signatures.T, splits[np.argmin(misfits, axis=0)].tolist(), strict=True):
        before, after = np.split(column, [at])
        scatter = max(np.median(_distances(before)), np.median(_distances(after)))
        size = abs(np.median(before) - np.median(after))
        steps.append((float(size / max(_OVER_SCATTER * scatter, 1.0)), at))
    return max(steps)[1]


def _outliers_in(signatures: FloatArray) -> BoolArray:
    distances = _distances(signatures)
    limits = np.maximum(_OVER_SCATTER * np.median(distances, axis=0), _LEAST_OUTLIER)
    return np.asarray((distances > limits).any(axis=1))
