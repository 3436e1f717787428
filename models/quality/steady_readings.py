"""A record's channel means, with all that is needed to compare them with another record's."""

import hashlib
import math
import zlib
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mudline.models.arrays import FloatArray, SingleArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import (
    BandConfig,
    EstimatorName,
    Expander,
    Sensor,
    SensorKind,
    build_expander,
    sensor_directions,
)
from mudline.models.fatigue.datum import CHANNEL, MEAN, SHAPES, UNIQUE, SteadyReadings, mean_weights
from mudline.models.operator_cache import kept
from mudline.models.quality.expectation import expectation_of
from mudline.models.quality.installation_errors import Rows
from mudline.models.structure import StructureModel
from mudline.models.units import GRAVITY_M_S2

# The stress, at the worst section, of a usual step of the thrust.
_USUAL_STEP_MPA = 40.0
# The rotor's own mean moment over its thrust, as a share of the height of the top.
_USUAL_LEVER = 0.04
_PROBE_SAMPLES, _PROBE_RATE_HZ = 400, 10.0


class _Zero(NamedTuple):
    """Standard deviations in SI of the changes of an ordinary sensor's zero, as in `CHANNEL`."""

    own_drift: float
    shared_drift: float
    jump: float


# The drifts are those of about 8 K. A moment is read by gauges, on a section of about 1 m³.
_ZEROS: dict[SensorKind, _Zero] = {
    "acceleration": _Zero(4e-3, 0.0, 0.15),
    "rotation": _Zero(4e-4, 0.0, 0.015),
    "displacement": _Zero(5e-3, 0.0, 1.0),
    "strain": _Zero(6e-6, 40e-6, 300e-6),
    "moment": _Zero(1.5e6, 0.0, 6e7),
}


class _Operator(NamedTuple):
    rows: list[int]
    key: bytes
    channels: NDArray[np.void]
    shapes_nm: SingleArray


def channel_means(
    sensors: Sequence[Sensor],
    values: FloatArray,
    tilts: Mapping[int, tuple[float, float]],
    conditions: Conditions,
) -> NDArray[np.void]:
    """A row of `MEAN` for each sensor, all of them sound. `tilts` are as levelling leaves them."""
    means = np.zeros(len(sensors), MEAN)
    means["reading"] = values @ mean_weights(values.shape[1])
    means["gain"], means["offset"] = np.array([(s.gain, s.offset_si) for s in sensors]).T
    for row, (reading, share) in tilts.items():
        means["reading"][row] = reading
        means["gain"][row] *= share
    means["reading"] -= [s.zero_si(conditions.temperature_c) - s.offset_si for s in sensors]
    return means


def steady_channels(whole: Expander, among: Rows) -> tuple[list[int], NDArray[np.void]]:
    """Those of the rows that read a steady load, and a row of `CHANNEL` for each."""
    operator = _operator(whole.model, whole.sensors, whole.estimator, whole.bands)
    chosen = [row in among for row in operator.rows]
    return list(compress(operator.rows, chosen)), operator.channels[np.array(chosen, dtype=bool)]


def steady_readings(whole: Expander, means: NDArray[np.void], as_defined: bool) -> SteadyReadings:
    """`whole` ignores no faulty channel. `as_defined` says that it saw just these means."""
    operator = _operator(whole.model, whole.sensors, whole.estimator, whole.bands)
    if not operator.rows:
        return SteadyReadings()
    key = operator.key if as_defined else UNIQUE
    return SteadyReadings(key, operator.channels, means[operator.rows], operator.shapes_nm)


@kept
def _operator(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    estimator: EstimatorName,
    bands: BandConfig | None,
) -> _Operator:
    whole = build_expander(model, sensors, estimator, bands)
    expectation = expectation_of(model, sensors)
    rows = [
        row
        for row, each in enumerate(sensors)
        if each.estimates and each.gives_steady_load and each.frame == "tower"
    ]
    force_n = _USUAL_STEP_MPA / np.abs(expectation.static_stress_mpa[:, 0]).max()
    overhang_nm = model.rna.mass_kg * GRAVITY_M_S2 * model.rna.cog_m[0] if model.rna else 0.0
    moment_nm = math.hypot(overhang_nm, _USUAL_LEVER * np.ptp(model.node_z_m) * force_n)
    per_load = np.column_stack([expectation.static_readings, expectation.static_soil_doubt])
    per_load *= (force_n, moment_nm, force_n)
    channels = np.zeros(len(rows), CHANNEL)
    instruments: dict[object, int] = {}
    for channel, row in zip(channels, rows, strict=True):
        sensor = sensors[row]
        channel["name"] = zlib.crc32(ascii((sensor.channel, sensor.kind)).encode())
        channel["definition"] = zlib.crc32(sensor.model_dump_json(exclude_defaults=True).encode())
        channel["instrument"] = instruments.setdefault((sensor.kind, sensor.z_m), len(instruments))
        channel["direction"] = sensor_directions([sensor], 0.0)[0]
        channel["per_load"] = per_load[row]
        channel["own_drift"], channel["shared_drift"], channel["jump"] = _ZEROS[sensor.kind]
    shapes_nm = np.empty((SHAPES, 0))
    if rows:
        sizes = np.hypot(np.linalg.norm(per_load[rows], axis=1), channels["own_drift"])
        stress_mpa = _steady_moments_nm(whole, rows, sizes) * expectation.mpa_per_nm
        shapes = np.linalg.svd(stress_mpa.reshape(2 * len(rows), -1))[2][:SHAPES]
        shapes = np.pad(shapes, ((0, SHAPES - len(shapes)), (0, 0)))
        channels["weights"] = stress_mpa @ shapes.T / sizes[:, None, None]
        shapes_nm = shapes / expectation.mpa_per_nm
    definitions = (model, *(each for each in sensors if each.estimates), bands)
    text = "".join(each.model_dump_json(exclude_defaults=True) for each in definitions if each)
    key = hashlib.blake2b(text.encode(), digest_size=8).digest()
    return _Operator(rows, key, channels, shapes_nm.astype(np.float32))


def _steady_moments_nm(whole: Expander, rows: list[int], sizes: FloatArray) -> FloatArray:
    """What the estimator makes of a steady reading in each channel alone: (rows, 2, nodes)."""
    at_rest = np.array([sensor.zero_si(None) for sensor in whole.sensors])
    found = []
    for row, size in zip(rows, sizes, strict=True):
        values = np.repeat(at_rest[:, None], _PROBE_SAMPLES, axis=1)
        values[row] += size / whole.sensors[row].gain
        moments = whole.expand(values, _PROBE_RATE_HZ).moments
        found.append([moments.fa_nm.mean(axis=1), moments.ss_nm.mean(axis=1)])
    return np.array(found)
