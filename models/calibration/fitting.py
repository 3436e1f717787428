"""The stages of the fit to the records' spectra: from coarse to fine, keeping only what shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from mudline.models.arrays import BoolArray
from mudline.models.calibration.evidence import RecordEvidence, Regime, bands_of
from mudline.models.calibration.frames import clock_name
from mudline.models.calibration.frequencies import Frequencies
from mudline.models.calibration.parameters import (
    STRUCTURE_PRIORS,
    Uncertainty,
    instrument_of,
    parameter_name,
)
from mudline.models.calibration.pooling import Pool, pool_records
from mudline.models.calibration.solver import Solver
from mudline.models.calibration.spans import LOSS, Spans
from mudline.models.expansion import Sensor
from mudline.models.structure import StructureModel

_CLOCK_PRIOR_S = 0.5
# The beam's damping is too rough to tell a smaller delay.
_CLOCK_RESOLUTION_S = 0.003
_CORNER_PRIOR = 0.1
_LOSS_OVER_PRIOR = 0.5
_TWIST_PRIOR = 0.5
# The twist is kept if it leaves at most this share of the fast bands' misfit.
_TWIST_GAIN = 0.5
_SIGNIFICANT = 3.0
# A gain or heading this many standard deviations out is a blunder, and no longer pulls the rest.
_BLUNDER = 3.0
# The drawing's soil gives way to one that is this many standard deviations from it.
_SOIL_DIFFERS, _HEIGHTS_FOR_SOIL = 1.7, 3
# One factor on linear springs describes a real soil no better than this, however well it fits.
_SOIL_MODEL_ERROR = 0.1
_ALIKE_BANDS = 12
_MOST_LINEARISATIONS = 6
_LARGEST_SOIL_STEP = 1.2
_FURTHEST_OVER_PRIOR = 5.0
# A record is set aside if it fits this many times worse than most, and worse than the floor.
_OUTLIER, _OUTLIER_FLOOR = 5.0, 0.01


@dataclass(frozen=True)
class ShapeFit:
    """`values` and `uncertainty` cover the prior's parameters, and the clocks that are off."""

    values: dict[str, float]
    uncertainty: Uncertainty
    # How finely each clock could be compared with the others, where it could be at all.
    clock_spreads_s: dict[str, float]
    # Each channel's share of the twist at the wall, up to a common factor; empty without twist.
    twist_shares: dict[str, float]
    misfits: dict[Regime, float]
    misfitting: BoolArray  # by record


def fit_shapes(
    model: StructureModel,
    sensors: Sequence[Sensor],
    records: Sequence[RecordEvidence],
    prior: Uncertainty,
    frequencies: Frequencies,
) -> ShapeFit:
    """`sensors` are the records' channels. The prior may name others, which keep it."""
    pool = pool_records(records, sensors, bands_of(model).regimes)
    structure = [name for name in prior.names if name in STRUCTURE_PRIORS]
    level_m = float(np.mean([record.conditions.water_level_m or 0.0 for record in records]))
    spans = Spans(model, sensors, pool, structure, frequencies.labels, round(level_m, 1))
    channels = [sensor.channel for sensor in sensors]
    solver = Solver(spans, pool, sensors, _with_nuisances(prior, sensors), frequencies)
    everywhere = np.ones(len(pool.regimes), dtype=bool)
    # A clock that is far off wraps the fast bands' phases, so the slow ones go first.
    solver.free = ~solver.of("twist")
    solver.solve(~pool.within("fast"))
    _try_twist(solver, pool, sensors)
    _settle(solver, everywhere)
    # Only a misfit that is left now is the model's own. Earlier, it would have stalled the fit.
    solver.alike_bands = np.array([min(pool.regimes.count(r), _ALIKE_BANDS) for r in pool.regimes])
    solver.solve(everywhere)
    _settle(solver, everywhere)
    clock_spreads_s = _pin_clocks(solver)
    for _ in range(len(sensors) // 2):
        solver.solve(everywhere)
        if not _excuse_blunder(solver, sensors):
            break
    _settle(solver, everywhere)
    misfits, misfitting = solver.misfits(), _misfitting(solver, pool, records)
    _keep_drawn_soil(solver, sensors)
    solver.covariance = solver.covariance + np.diag(solver.of("soil") * _SOIL_MODEL_ERROR**2)
    kept = (np.arange(len(solver.names)) < len(prior.names)) | (solver.of("clock") & solver.free)
    names = tuple(name for name, keep in zip(solver.names, kept, strict=True) if keep)
    values = dict(zip(solver.names, solver.values.tolist(), strict=True))
    return ShapeFit(
        values={name: values[name] for name in names},
        uncertainty=Uncertainty(names, solver.covariance[np.ix_(kept, kept)]),
        clock_spreads_s=clock_spreads_s,
        twist_shares={
            channel: share
            for channel in channels
            if (share := values.get(parameter_name("twist", channel)))
        },
        misfits={r: float(np.median(misfits[pool.within(r)])) for r in dict.fromkeys(pool.regimes)},
        misfitting=misfitting,
    )


def _with_nuisances(prior: Uncertainty, sensors: Sequence[Sensor]) -> Uncertainty:
    spreads = {clock_name(sensor, sensors): _CLOCK_PRIOR_S for sensor in sensors}
    for name in prior.names:
        if name in STRUCTURE_PRIORS:
            spreads[LOSS + name] = _LOSS_OVER_PRIOR * STRUCTURE_PRIORS[name]
    for sensor in sensors:
        if sensor.high_pass_hz:
            spreads[parameter_name("corner", sensor.channel)] = _CORNER_PRIOR
        if _may_twist(sensor):
            spreads[parameter_name("twist", sensor.channel)] = _TWIST_PRIOR
    added = np.diag(np.square(list(spreads.values())))
    return Uncertainty((*prior.names, *spreads), scipy.linalg.block_diag(prior.covariance, added))


def _may_twist(sensor: Sensor) -> bool:
    return (sensor.kind, sensor.frame) == ("acceleration", "tower")


def _try_twist(solver: Solver, pool: Pool, sensors: Sequence[Sensor]) -> None:
    """Fit without the twist, and with either axis along the wall; go on from the best."""
    everywhere, fast = np.ones(len(pool.regimes), dtype=bool), pool.within("fast")
    twist, start = solver.of("twist"), solver.values
    solver.solve(everywhere)
    if not (twist.any() and fast.any()):
        return
    best = (_TWIST_GAIN * np.mean(solver.misfits()[fast]), solver.values, solver.prior_means)
    solver.free = solver.free | twist
    for axis in "yx":
        means = np.zeros_like(start)
        means[twist] = [sensor.axis == axis for sensor in sensors if _may_twist(sensor)]
        solver.prior_means, solver.values = means, start + means
        solver.solve(everywhere)
        # The second axis must do clearly better, as free arms can mimic either.
        if (misfit := np.mean(solver.misfits()[fast])) < best[0]:
            best = (0.9 * misfit, solver.values, means)
    _, solver.values, solver.prior_means = best
    solver.free = solver.free & ~(twist & (solver.values == 0))


def _settle(solver: Solver, bands: BoolArray) -> None:
    """Solve the beam again where the fit has led, until that changes nothing."""
    for _ in range(_MOST_LINEARISATIONS):
        before, point = solver.spans.point, solver.structure
        moves = [abs(point[name] - before[name]) / STRUCTURE_PRIORS[name] for name in point]
        if max(moves, default=0.0) < 0.1:
            return
        for name, value in point.items():
            limit = _FURTHEST_OVER_PRIOR * STRUCTURE_PRIORS[name]
            value = np.clip(
                value, before[name] - _LARGEST_SOIL_STEP, before[name] + _LARGEST_SOIL_STEP
            )
            point[name] = solver.values[solver.names.index(name)] = np.clip(value, -limit, limit)
        far = abs(point.get("soil", 0.0) - before.get("soil", 0.0)) > 0.3
        solver.spans.linearise(point, None if far else [name for name in point if name == "soil"])
        solver.solve(bands)


def _keep_drawn_soil(solver: Solver, sensors: Sequence[Sensor]) -> None:
    """Go back to the drawing's soil if the shapes cannot tell it from the best fit.

    The fit's own error would otherwise spoil a drawing that was right. The other parameters follow,
    and the step that was not taken adds to the uncertainty.
    """
    if "soil" not in solver.names or len({each.z_m for each in sensors}) < _HEIGHTS_FOR_SOIL:
        return
    at, covariance = solver.names.index("soil"), solver.covariance
    if solver.values[at] ** 2 > _SOIL_DIFFERS**2 * covariance[at, at]:
        return
    step = covariance[at] / covariance[at, at] * solver.values[at]
    solver.values, solver.covariance = solver.values - step, covariance + np.outer(step, step)
    solver.values[at] = 0.0


def _pin_clocks(solver: Solver) -> dict[str, float]:
    """Set to zero, one by one, the clocks that may be right. Returns how sure each one was."""
    clocks = np.flatnonzero(solver.of("clock"))
    values, covariance = solver.values.copy(), solver.covariance.copy()
    spreads_s = np.full(len(values), _CLOCK_RESOLUTION_S)
    # Only differences show, so the middle clock is taken as right.
    index = clocks[np.argsort(values[clocks])[len(clocks) // 2]]
    differences = covariance.diagonal() + covariance[index, index] - 2 * covariance[index]
    told = differences < (_CLOCK_PRIOR_S / 3) ** 2
    told[index] = told[clocks].sum() > 1
    while index is not None:
        coupled = covariance[:, index] / covariance[index, index]
        values -= coupled * values[index]
        covariance -= np.outer(coupled, covariance[index])
        solver.free[index], values[index] = False, 0.0
        left = clocks[solver.free[clocks]]
        spreads_s[left] = np.sqrt(covariance[left, left].clip(0) + _CLOCK_RESOLUTION_S**2)
        scores = np.abs(values[left]) / spreads_s[left]
        index = left[scores.argmin()] if (scores < _SIGNIFICANT).any() else None
    values[clocks[~solver.free[clocks]]] = 0.0
    solver.values = values
    return {solver.names[at]: float(spreads_s[at]) for at in clocks if told[at]}


def _excuse_blunder(solver: Solver, sensors: Sequence[Sensor]) -> bool:
    """Widen the prior of the gain or heading that is furthest out of it, if any is."""
    families: set[tuple[str, ...]] = {
        (parameter_name("gain", sensor.channel),) for sensor in sensors
    }
    for sensor in sensors:
        alike = [each for each in sensors if instrument_of(each) == instrument_of(sensor)]
        turned = [sensor] if sensor.kind == "strain" else alike
        families.add(tuple(parameter_name("heading", each.channel) for each in turned))
        families.add(tuple(parameter_name("heading", each.channel) for each in alike))
    members = np.array([np.isin(solver.names, family) for family in sorted(families)], dtype=float)
    if not len(members):
        return False
    pulled = members @ np.linalg.inv(solver.prior_covariance)
    stiffness = np.einsum("fp,fp->f", pulled, members)
    scores = np.abs(pulled @ solver.values) / np.sqrt(stiffness)
    worst = scores.argmax()
    if scores[worst] < _BLUNDER:
        return False
    variance = 10 * scores[worst] ** 2 / stiffness[worst]
    solver.prior_covariance += variance * np.outer(members[worst], members[worst])
    return True


def _misfitting(solver: Solver, pool: Pool, records: Sequence[RecordEvidence]) -> BoolArray:
    """The records that leave far more unexplained than most do, as a share and in all.

    A calm record has a large share of noise and a storm much of everything, so it takes both.
    """
    spectra = np.array([record.spectra[pool.used] for record in records])
    scaled = spectra / pool.scales[:, :, None] / pool.scales[:, None, :]
    outside = np.einsum("bij,rbji->rb", solver.unexplained(), scaled).real.clip(0)
    whole = np.einsum("rbii->rb", scaled).real + 1e-300
    found = np.zeros(len(records), dtype=bool)
    for regime in set(pool.regimes):
        amounts = outside[:, pool.within(regime)].sum(axis=1)
        shares = amounts / whole[:, pool.within(regime)].sum(axis=1)
        least_share = max(_OUTLIER**2 * float(np.median(shares)), _OUTLIER_FLOOR**2)
        found |= (shares > least_share) & (amounts > _OUTLIER**2 * np.median(amounts))
    return found
