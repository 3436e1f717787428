"""A whole calibration: from the records' evidence to corrections, with what stays uncertain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.calibration.evidence import RecordEvidence, Regime
from mudline.models.calibration.fitting import ShapeFit, fit_shapes
from mudline.models.calibration.frames import clock_name, placement, turning_back
from mudline.models.calibration.frequencies import Frequencies, measured_frequencies
from mudline.models.calibration.parameters import (
    ASSUMED_YAW,
    YAW,
    YAW_PRIOR_DEG,
    Uncertainty,
    deviate,
    instrument_of,
    parameter_name,
    prior_uncertainty,
)
from mudline.models.calibration.selection import Selection, select_evidence
from mudline.models.calibration.spans import wall_radii_m
from mudline.models.calibration.steady import Estimate, fit_zeros, thrust_direction
from mudline.models.expansion import Sensor
from mudline.models.expansion.readings import twist_arm_m
from mudline.models.structure import StructureModel
from mudline.models.units import si_factor

# An instrument's zeros or drifts are corrected if one of them is this many deviations from none.
_SIGNIFICANT = 3.0
# Arms are corrected if one is off by this share of the wall's radius.
_WRONG_ARM = 0.3


@dataclass(frozen=True)
class Posterior:
    """`corrections` start with those of `uncertainty`. `estimates` are all that could be told."""

    corrections: dict[str, float]
    uncertainty: Uncertainty
    prior: Uncertainty
    estimates: dict[str, Estimate]
    selection: Selection
    frequencies: Frequencies
    misfits: dict[Regime, float]


def calibrate(
    model: StructureModel, sensors: Sequence[Sensor], records: Sequence[RecordEvidence]
) -> Posterior:
    """Always from the drawing and its priors, so that no record ever counts twice.

    `records` are in time order. With none that can be used, everything keeps its prior.
    """
    prior, selection = prior_uncertainty(model, sensors), select_evidence(model, sensors, records)
    if not selection.used:
        estimates = {name: Estimate(0.0, prior.spread(name)) for name in prior.names}
        nothing = dict.fromkeys(prior.names, 0.0)
        return Posterior(nothing, prior, prior, estimates, selection, measured_frequencies([]), {})
    working = [sensors[row] for row in selection.rows]

    def fit(chosen: Selection) -> tuple[list[RecordEvidence], Frequencies, ShapeFit]:
        sample = [records[at].mixed(np.eye(len(sensors))[chosen.rows]) for at in chosen.used]
        turned = [each.mixed(turning_back(working, each.yaw_deg or 0.0)) for each in sample]
        frequencies = measured_frequencies(sample)
        return sample, frequencies, fit_shapes(model, working, turned, prior, frequencies)

    sample, frequencies, shapes = fit(selection)
    if shapes.misfitting.any() and not shapes.misfitting.all():
        selection = selection.without(shapes.misfitting)
        sample, frequencies, shapes = fit(selection)
    corrections, uncertainty = _with_yaw(model, working, sample, shapes, prior)
    estimates = {
        name: Estimate(corrections[name], uncertainty.spread(name)) for name in prior.names
    }
    for sensor in working:
        name, shared = parameter_name("clock", sensor.channel), clock_name(sensor, working)
        if shared in shapes.values:
            corrections[name] = shapes.values[shared]
        if (spread_s := shapes.clock_spreads_s.get(shared)) is not None:
            estimates[name] = Estimate(corrections.get(name, 0.0), spread_s)
    steady = _steady_estimates(model, working, sample, corrections)
    corrections |= _significant(steady, working) | _twist_corrections(model, working, shapes)
    return Posterior(
        corrections, uncertainty, prior, estimates | steady, selection, frequencies, shapes.misfits
    )


def _corrected(
    model: StructureModel,
    sensors: Sequence[Sensor],
    records: Sequence[RecordEvidence],
    corrections: dict[str, float],
) -> tuple[StructureModel, tuple[Sensor, ...], list[RecordEvidence]]:
    as_built, installed = deviate(model, sensors, corrections)
    gains = np.diag([new.gain / old.gain for new, old in zip(installed, sensors, strict=True)])
    return as_built, installed, [record.mixed(gains) for record in records]


def _with_yaw(
    model: StructureModel,
    sensors: Sequence[Sensor],
    records: Sequence[RecordEvidence],
    shapes: ShapeFit,
    prior: Uncertainty,
) -> tuple[dict[str, float], Uncertainty]:
    """The thrust's direction gives the yaw's error less that of the sensors' common heading."""
    count = len(prior.names)
    values = np.array([shapes.values[name] for name in prior.names])
    covariance = shapes.uncertainty.covariance[:count, :count]
    with_yaw = [record for record in records if record.yaw_deg is not None]
    seen = thrust_direction(*_corrected(model, sensors, with_yaw or records, shapes.values))
    on_tower = [sensor.reads_static and sensor.frame == "tower" for sensor in sensors]
    assumed = {}
    if seen and any(on_tower) and not with_yaw:
        # Further off, the rotor simply faces elsewhere, and may face anywhere in later records.
        if abs(seen.value) < _SIGNIFICANT * YAW_PRIOR_DEG:
            assumed[ASSUMED_YAW] = seen.value * _trust(seen)
    elif seen:
        steady = [sensor.reads_static for sensor in sensors]
        row = -placement("heading", prior.names, sensors)[steady].mean(axis=0)
        row[prior.names.index(YAW)] += 1.0
        surprise = seen.value - (shapes.values[YAW] if any(on_tower) else 0.0)
        if surprise**2 > _SIGNIFICANT**2 * (row @ covariance @ row + seen.spread**2):
            # A blunder is the yaw's, unless the sensors turn with it.
            blamed = np.array(prior.names) == YAW if any(on_tower) else row != 0
            covariance = covariance + 10 * surprise**2 * np.outer(blamed, blamed)
        gain = covariance @ row / (row @ covariance @ row + seen.spread**2)
        values, covariance = values + gain * surprise, covariance - np.outer(gain, row @ covariance)
    corrections = dict(zip(prior.names, values.tolist(), strict=True))
    return corrections | assumed, Uncertainty(prior.names, covariance)


def _trust(direction: Estimate) -> float:
    return YAW_PRIOR_DEG**2 / (YAW_PRIOR_DEG**2 + direction.spread**2)


def _steady_estimates(
    model: StructureModel,
    sensors: Sequence[Sensor],
    records: Sequence[RecordEvidence],
    corrections: dict[str, float],
) -> dict[str, Estimate]:
    """What to add to each sensor's `offset` and `offset_per_kelvin`, in its own unit."""
    as_built, installed, records = _corrected(model, sensors, records, corrections)
    rows = [row for row, sensor in enumerate(installed) if sensor.gives_steady_load]
    if any(record.yaw_deg is not None for record in records):
        records = [record for record in records if record.yaw_deg is not None]
    found = fit_zeros(
        as_built,
        [installed[row] for row in rows],
        np.array([record.means[rows] for record in records]),
        np.array([(record.yaw_deg or 0.0) + corrections[YAW] for record in records]),
        np.array([record.conditions.temperature_c for record in records], dtype=np.float64),
    )
    estimates = {}
    for quantity, by_channel in (("zero", found.zeros), ("drift", found.drifts_per_kelvin)):
        for sensor in installed:
            if estimate := by_channel.get(sensor.channel):
                to_si = sensor.gain * si_factor(sensor.unit)
                estimates[parameter_name(quantity, sensor.channel)] = Estimate(
                    estimate.value / to_si, estimate.spread / abs(to_si)
                )
    return estimates


def _significant(estimates: dict[str, Estimate], sensors: Sequence[Sensor]) -> dict[str, float]:
    """Those of a kind of sensor go together, as their differences are far surer than each one."""
    corrections: dict[str, float] = {}
    for quantity in ("zero", "drift"):
        for kind in dict.fromkeys(sensor.kind for sensor in sensors):
            names = (parameter_name(quantity, s.channel) for s in sensors if s.kind == kind)
            found = {name: estimates[name] for name in names if name in estimates}
            if any(abs(each.value) > _SIGNIFICANT * each.spread for each in found.values()):
                corrections |= {name: each.value for name, each in found.items()}
    return corrections


def _twist_corrections(
    model: StructureModel, sensors: Sequence[Sensor], shapes: ShapeFit
) -> dict[str, float]:
    """The arms, if the sensors sit on the wall otherwise than declared."""
    twisting = [sensor for sensor in sensors if sensor.channel in shapes.twist_shares]
    if not twisting:
        return {}
    radii_m = wall_radii_m(model, twisting)
    shares = np.array([shapes.twist_shares[sensor.channel] for sensor in twisting])
    shares *= np.sqrt(len(set(map(instrument_of, twisting))) / np.sum(shares**2))
    declared = np.array([twist_arm_m(model, sensor) for sensor in twisting]) / radii_m
    shares *= -1 if shares @ declared < 0 else 1
    if np.abs(shares - declared).max() < _WRONG_ARM:
        return {}
    names = [parameter_name("twist", sensor.channel) for sensor in twisting]
    return dict(zip(names, (shares * radii_m).tolist(), strict=True))
