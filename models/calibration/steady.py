"""What the steady and slow loads tell: zeros, their drift with temperature, and the yaw's error.

The rotor's loads turn with the nacelle, while a sensor's zero stays with the steel.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.calibration.evidence import RecordEvidence, bands_of
from mudline.models.calibration.parameters import instrument_of
from mudline.models.expansion import Sensor, reading_transfer, sensor_directions, strain_per_moment
from mudline.models.expansion.sensors import OFFSET_TEMPERATURE_C
from mudline.models.expansion.transfer import TOP_FORCE, TOP_MOMENT
from mudline.models.structure import StructureModel, assemble
from mudline.models.units import GRAVITY_M_S2

FEWEST_RECORDS = 8
# A rotor's thrust is about this share of its nacelle's weight, and its moments have this lever.
_THRUST_OVER_WEIGHT = 0.15
_LEVER_OVER_HEIGHT = 0.07
# Over the reading under such a thrust.
_ZERO_PRIOR = 100.0
_LEAST_MISFIT = 0.003
_LARGEST_USEFUL_ZERO_SPREAD = 0.25
# Per kelvin, in SI. A gauge that is not matched to the steel adds a part common to its ring.
_DRIFT_PRIORS = {"acceleration": 1e-3, "rotation": 1e-4, "displacement": 1e-3, "strain": 1e-6}
_COMMON_STRAIN_DRIFT = 6.0
_LEAST_TEMPERATURE_SPREAD_K = 1.0
_ROUNDS = 25
# The side force goes with the thrust a little, which turns their resultant.
_THRUST_DIRECTION_SPREAD_DEG = 1.5
# With one level, the rotor's torque cannot be told from a side force.
_MOMENT_DIRECTION_SPREAD_DEG = 5.0
_LARGEST_DIRECTION_SCATTER_DEG = 12.0


@dataclass(frozen=True)
class Estimate:
    value: float
    spread: float


@dataclass(frozen=True)
class Zeros:
    """By channel, in the SI of its corrected reading. One that cannot be told is absent."""

    zeros: dict[str, Estimate]
    drifts_per_kelvin: dict[str, Estimate]


def fit_zeros(
    model: StructureModel,
    sensors: Sequence[Sensor],
    means: FloatArray,
    yaws_deg: FloatArray,
    temperatures_c: FloatArray,
) -> Zeros:
    """`means` is (records, sensors), corrected for gain. An unknown temperature is NaN.

    A linear mixed model: the four top loads scatter around a mean in the nacelle's frame, with a
    covariance that is learned by expectation-maximisation.
    """
    known = np.isfinite(temperatures_c)
    if with_drift := bool(known.sum() >= max(FEWEST_RECORDS, len(known) / 2)):
        means, yaws_deg, temperatures_c = means[known], yaws_deg[known], temperatures_c[known]
        with_drift = bool(temperatures_c.std() >= _LEAST_TEMPERATURE_SPREAD_K)
    records, count = means.shape
    if records < FEWEST_RECORDS or not count:
        return Zeros({}, {})
    per_load = typical_readings(model, sensors, 0.0)
    scales = np.linalg.norm(per_load, axis=1)
    loads = np.array([by_load(per_load / scales[:, None], sensors, yaw) for yaw in yaws_deg])
    warming_k = temperatures_c - OFFSET_TEMPERATURE_C if with_drift else np.zeros(records)
    ones = np.broadcast_to(np.eye(count), (records, count, count))
    design = np.concatenate([loads, ones, ones * warming_k[:, None, None]], axis=2)
    # Centred, so that even a zero far beyond its prior is found.
    middle = np.median(means, axis=0)
    observed = (means - middle) / scales
    precision = np.diag(np.r_[np.ones(4), np.full(count, _ZERO_PRIOR**-2), np.zeros(count)])
    drift_prior = _drift_prior(model, sensors) / np.outer(scales, scales)
    precision[-count:, -count:] = np.linalg.inv(drift_prior)
    scatter, misfit = np.eye(4), 0.1**2
    for _ in range(_ROUNDS):
        weights = np.linalg.inv(loads @ scatter @ loads.swapaxes(1, 2) + misfit * np.eye(count))
        weighted = (weights @ design).reshape(records * count, -1)
        covariance = np.linalg.inv(precision + design.reshape(weighted.shape).T @ weighted)
        values = covariance @ (observed.ravel() @ weighted)
        residuals = (observed - design @ values)[:, :, None]
        gain = scatter @ loads.swapaxes(1, 2) @ weights
        drawn, unsure = gain @ residuals, scatter - gain @ loads @ scatter
        # The fixed effects use up a few of the records.
        spare = records / (records - 3)
        scatter = np.mean(spare * drawn @ drawn.swapaxes(1, 2) + unsure, axis=0) + 1e-4 * np.eye(4)
        left = spare * np.mean((residuals - loads @ drawn) ** 2)
        hidden = np.einsum("rij,rjk,rik->", loads, unsure, loads) / (records * count)
        misfit = max(left + hidden, _LEAST_MISFIT**2)
    found = (values[4:].reshape(2, count) * scales + [middle, 0 * middle]).tolist()
    spreads = (np.sqrt(covariance.diagonal()[4:]).reshape(2, count) * scales).tolist()
    zeros, drifts = (
        {s.channel: Estimate(v, d) for s, v, d in zip(sensors, each, spread, strict=True)}
        for each, spread in zip(found, spreads, strict=True)
    )
    for sensor, scale in zip(sensors, scales, strict=True):
        if zeros[sensor.channel].spread > _LARGEST_USEFUL_ZERO_SPREAD * scale:
            del zeros[sensor.channel]
    return Zeros(zeros, drifts if with_drift else {})


def thrust_direction(
    model: StructureModel, sensors: Sequence[Sensor], records: Sequence[RecordEvidence]
) -> Estimate | None:
    """How far clockwise of the reported yaw the gusts push a producing rotor, in degrees.

    `records` are corrected for gain, and as they were read: not turned.
    """
    slow = np.flatnonzero(np.array(bands_of(model).regimes) == "slow")
    rows = [row for row, sensor in enumerate(sensors) if sensor.reads_static]
    used = [sensors[row] for row in rows]
    if not used or np.linalg.matrix_rank(sensor_directions(used, 0.0), 0.1) < 2:
        return None
    # Well below the waves, where an accelerometer reads mostly tilt.
    band = slow[: len(slow) // 2 + 1]
    per_load = typical_readings(model, used, float(records[0].centres_hz[band[1]]))
    scales = np.linalg.norm(per_load, axis=1)
    per_load /= scales[:, None]
    angles_deg = []
    for record in records:
        if record.conditions.state not in (None, "production"):
            continue
        loads = by_load(per_load, used, record.yaw_deg or 0.0)
        solve = np.linalg.solve(loads.T @ loads + _LEAST_MISFIT**2 * np.eye(4), loads.T) / scales
        spectra = record.spectra[band].sum(axis=0).real[np.ix_(rows, rows)]
        (along, mixed), (_, across) = (solve @ spectra @ solve.T)[::2, ::2]
        if np.hypot(along - across, 2 * mixed) > 0.6 * (along + across) > 0:
            angles_deg.append(-np.degrees(np.arctan2(2 * mixed, along - across)) / 2)
    if len(angles_deg) < 3:
        return None
    middle = float(np.median(angles_deg))
    scatter = 1.5 * float(np.median(np.abs(np.array(angles_deg) - middle)))
    if scatter > _LARGEST_DIRECTION_SCATTER_DEG:
        return None
    strengths = np.linalg.svd(per_load, compute_uv=False)
    separable = strengths[-1] > _LEAST_MISFIT * strengths[0]
    spread = _THRUST_DIRECTION_SPREAD_DEG if separable else _MOMENT_DIRECTION_SPREAD_DEG
    return Estimate(middle, float(np.hypot(spread, 1.25 * scatter / np.sqrt(len(angles_deg) - 2))))


def typical_readings(
    model: StructureModel, sensors: Sequence[Sensor], frequency_hz: float
) -> FloatArray:
    """Under a typical thrust and a typical top moment, along each sensor: (sensors, 2)."""
    steel_kg = sum(element.mass_kg_per_m * element.length_m for element in model.elements)
    weight_n = GRAVITY_M_S2 * max(model.rna.mass_kg if model.rna else 0.0, steel_kg / 10)
    lever_m = _LEVER_OVER_HEIGHT * (model.node_z_m[-1] - model.node_z_m[0])
    readings = reading_transfer(assemble(model), sensors, np.array([frequency_hz]))[0, 0].real
    loads = _THRUST_OVER_WEIGHT * weight_n * np.array([1, lever_m])
    return np.asarray(readings[:, [TOP_FORCE, TOP_MOMENT]] * loads)


def by_load(per_load: FloatArray, sensors: Sequence[Sensor], yaw_deg: float) -> FloatArray:
    """Fore-aft force and moment, then side-side: (sensors, 4)."""
    directions = sensor_directions(sensors, yaw_deg)
    return np.hstack([per_load * directions[:, :1], per_load * directions[:, 1:]])


def _drift_prior(model: StructureModel, sensors: Sequence[Sensor]) -> FloatArray:
    def spread(sensor: Sensor) -> float:
        if sensor.kind != "moment":
            return _DRIFT_PRIORS[sensor.kind]
        gauge = sensor.model_copy(update={"kind": "strain"})
        return _DRIFT_PRIORS["strain"] / strain_per_moment(model, gauge)

    spreads = np.array([spread(sensor) for sensor in sensors])
    rings = [instrument_of(sensor) if sensor.kind == "strain" else None for sensor in sensors]
    common = np.array([[one is not None and one == other for other in rings] for one in rings])
    correlation = np.eye(len(sensors)) + _COMMON_STRAIN_DRIFT**2 * common
    return np.asarray(np.outer(spreads, spreads) * correlation)
