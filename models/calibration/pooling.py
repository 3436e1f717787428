"""The records' cross-spectra added up, and reduced to the shapes in which the sensors move."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import BoolArray, ComplexArray, FloatArray
from mudline.models.calibration.evidence import RecordEvidence, Regime
from mudline.models.calibration.parameters import instrument_of
from mudline.models.expansion import Sensor

# The loads that act: a force and a moment in each plane, and fast enough to show, the torque.
_SHAPES: dict[Regime, int] = {"slow": 4, "resonance": 4, "fast": 5}
# A channel counts for less where its noise is more than this share of its motion.
_NOISE_MATTERS_FROM = 0.03
_FEWEST_LINES = 12
_NOISE_OVER_QUIETEST = 1.2


@dataclass(frozen=True)
class Pool:
    """Per band, with every channel divided by its `scales`, so that the motion adds up to one."""

    regimes: list[Regime]
    used: BoolArray  # which of the records' bands these are
    frequencies_hz: FloatArray
    scales: FloatArray  # (bands, channels)
    shapes: ComplexArray  # (bands, channels, shapes); each as long as it is strong
    stray: FloatArray  # (bands,); the variance in each further direction, noise aside
    scatter: FloatArray  # (bands,); the variance that chance leaves in the shapes

    def within(self, *regimes: Regime) -> BoolArray:
        return np.isin(self.regimes, regimes)


def pool_records(
    records: Sequence[RecordEvidence], sensors: Sequence[Sensor], regimes: Sequence[Regime]
) -> Pool:
    """A record counts by the root of its power, so that neither a storm nor a calm decides."""
    spectra = np.array([record.spectra for record in records])
    variances = np.einsum("rbii->rbi", spectra).real
    levels = (variances / (variances.mean(axis=0) + 1e-300)).mean(axis=2)
    weights = 1 / np.sqrt(levels + 0.1)

    lines = np.sum([record.lines for record in records], axis=0)
    used = (lines >= _FEWEST_LINES) & (variances.sum(axis=0) > 0).all(axis=1)
    power = (weights * levels)[:, used]
    centres_hz = np.array([record.centres_hz for record in records])[:, used]
    widths_hz = np.array([record.lines / record.duration_s for record in records])
    noise = np.outer((weights * widths_hz).sum(axis=0), noise_per_hz(records, sensors))[used]
    summed = np.einsum("rb,rbij->bij", weights, spectra)[used] - noise[:, :, None] * np.eye(
        len(sensors)
    )
    scales = np.sqrt(_typical(np.einsum("rb,rbi->bi", weights, variances)[used], sensors))
    scales = np.hypot(scales, np.sqrt(noise) / _NOISE_MATTERS_FROM) * np.sqrt(len(sensors))
    strengths, shapes = np.linalg.eigh(summed / scales[:, :, None] / scales[:, None, :])
    strengths, shapes = np.maximum(strengths[:, ::-1], 0.0), shapes[:, :, ::-1]
    kept_regimes = [regime for regime, kept in zip(regimes, used, strict=True) if kept]
    counts = np.array([_SHAPES[regime] for regime in kept_regimes]).reshape(-1, 1)
    loaded = np.arange(len(sensors)) < counts
    stray = (strengths * ~loaded).sum(axis=1) / np.maximum((~loaded).sum(axis=1), 1)
    return Pool(
        regimes=kept_regimes,
        used=used,
        frequencies_hz=(power * centres_hz).sum(axis=0) / power.sum(axis=0),
        scales=scales,
        shapes=(shapes * np.sqrt(strengths * loaded)[:, None])[:, :, : max(_SHAPES.values())],
        stray=stray,
        scatter=((noise / scales**2).mean(axis=1) + stray) / lines[used],
    )


def noise_per_hz(records: Sequence[RecordEvidence], sensors: Sequence[Sensor]) -> FloatArray:
    """Even a spectrum's floor may hold motion, so calm records and like channels set the limit.

    The records are averaged first, since the least of many rough figures is too low.
    """
    floors = np.array([record.floors_per_hz for record in records])
    calmest = np.argsort(floors.sum(axis=1), axis=0)[: 1 + len(records) // 3]
    floor = np.take_along_axis(floors, calmest[:, None], axis=0).mean(axis=0).min(axis=0)
    kinds = [(sensor.kind, sensor.frame, sensor.high_pass_hz) for sensor in sensors]
    quietest = [floor[[kind == other for other in kinds]].min() for kind in kinds]
    return np.asarray(np.minimum(floor, _NOISE_OVER_QUIETEST * np.array(quietest)))


def _typical(variances: FloatArray, sensors: Sequence[Sensor]) -> FloatArray:
    """Half the instrument's own variance and half its kind's: one near a node is no more exact."""
    typical = np.zeros_like(variances)
    for keys in (
        [instrument_of(sensor) for sensor in sensors],
        [(sensor.kind, sensor.reads_static) for sensor in sensors],
    ):
        alike = np.array([[one == other for other in keys] for one in keys])
        typical += variances @ (alike / alike.sum(axis=0)) / 2
    return typical
