"""How far a turbine's DELs may be off, given what is unknown of its sensors and its structure.

If the truth deviates from the definitions, the readings A·loads and the moments H·loads change,
while the estimator's operator O stays. To first order the moments are off by (dH - O·dA)·loads.
This is worked out once for typical loads, so a record pays next to nothing for it.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.calibration.parameters import (
    STRUCTURE_PRIORS,
    YAW,
    Uncertainty,
    deviate_model,
    deviate_sensor,
)
from mudline.models.expansion import Expander, Sensor, sensor_directions
from mudline.models.expansion.intervals import DelIntervals, fatigue_weights
from mudline.models.expansion.load_model import with_free_rotor
from mudline.models.expansion.priors import LoadPrior, first_frequency_hz
from mudline.models.expansion.transfer import load_transfer, readings_and_moments
from mudline.models.operator_cache import OPERATORS
from mudline.models.structure import StructureModel, assemble

STANDARD_DEVIATIONS_OF_90_PERCENT = 1.645
_STEP = 1e-3
# The errors are smooth in frequency, so every third frequency of the estimator's grid will do.
_STRIDE = 3
# Up to past the second mode. Real loads do little damage above, where the prior is generous.
_HIGHEST_OVER_FIRST_FREQUENCY = 8
# An error that typical loads leave unrelated to the signal is partly related to it in a real
# record, as when the waves come at an angle and so move both planes alike.
_USUAL_CORRELATION = 0.2
# The rest of it can only add to the estimate. This is a high value of its power over the mean.
_HIGH_UNRELATED_POWER = 2.0
_WIDEST_LOG_RATIO = 5.0


@dataclass(frozen=True)
class Sensitivity:
    """Variances at each node of each plane."""

    in_step: FloatArray  # (planes, nodes): of the DEL's logarithm
    # (planes, nodes, planes): of the error's DEL, over the square of each plane's DEL at `loudest`
    leaking: FloatArray
    loudest: int

    def widen(self, dels_nm: FloatArray, intervals: DelIntervals | None) -> DelIntervals:
        """The 90 % intervals around DELs (planes, nodes), given those from the record's own fit.

        That fit's misfit mostly comes from the same unknowns, so the wider of the two holds.
        """
        squares = np.maximum(dels_nm, 1e-9 * dels_nm.max() + 1e-30) ** 2
        unrelated = self.leaking @ squares[:, self.loudest] / squares
        variance = self.in_step + _USUAL_CORRELATION**2 * unrelated
        up = STANDARD_DEVIATIONS_OF_90_PERCENT * np.sqrt(variance)
        down = np.hypot(up, np.log1p(_HIGH_UNRELATED_POWER * unrelated) / 2)
        if intervals is not None:
            down, up = np.maximum([down, up], np.abs(intervals.log_ratios))
        log_ratios = np.clip([-down, up], -_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO)
        return DelIntervals(dels_nm, log_ratios)


def sensitivity_of(expander: Expander, uncertainty: Uncertainty, exponent: float) -> Sensitivity:
    """For DELs of this Wöhler exponent. Cached."""
    setup = expander.model, expander.sensors, expander.estimator, expander.bands, expander.ignored
    unknowns = uncertainty.names, hashlib.sha256(uncertainty.covariance.tobytes()).digest()
    build = partial(_sensitivity, expander, uncertainty, exponent)
    return cast(Sensitivity, OPERATORS.get((_sensitivity, setup, unknowns, exponent), build))


def _sensitivity(expander: Expander, uncertainty: Uncertainty, exponent: float) -> Sensitivity:
    model = with_free_rotor(expander.model)
    highest_hz = _HIGHEST_OVER_FIRST_FREQUENCY * first_frequency_hz(assemble(model))
    coarse = slice(1, max(np.searchsorted(expander.grid_hz, highest_hz), 2), _STRIDE)
    grid_hz = expander.grid_hz[coarse]
    readings, moments, reading_changes, moment_changes = _changes(
        model, expander.used_sensors, grid_hz, uncertainty
    )
    wobble = np.hstack([readings.swapaxes(1, 2), *reading_changes.swapaxes(2, 3)])
    operator = expander.operator(wobble.swapaxes(1, 2) @ wobble.conj(), coarse)
    weights = np.sqrt(fatigue_weights(grid_hz, exponent))[:, None, None]
    estimated = weights * (operator @ readings)
    errors = weights * (moment_changes - operator @ reading_changes)
    if expander.estimator == "multiband":
        # It gives no interval of its own, so what its basis misses is one more error.
        errors = np.concatenate([errors, [weights * moments - estimated]])
    powers = np.sum(np.abs(estimated) ** 2, axis=(0, 2))
    powers = np.maximum(powers, 1e-18 * powers.max())
    in_step = np.einsum("kfol,fol->ko", errors, estimated.conj()).real / powers
    errors -= in_step[:, None, :, None] * estimated
    by_load = np.sum(errors.real**2 + errors.imag**2, axis=(0, 1))
    powers = powers.reshape(2, -1)
    loudest = int(powers[0].argmax())
    return Sensitivity(
        in_step=np.sum(in_step**2, axis=0).reshape(2, -1),
        leaking=by_load.reshape(*powers.shape, 2, -1).sum(axis=-1) / powers[:, loudest],
        loudest=loudest,
    )


def _changes(
    model: StructureModel, sensors: Sequence[Sensor], grid_hz: FloatArray, uncertainty: Uncertainty
) -> tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]:
    """The readings and the moments of typical loads, (frequencies, rows, loads), and how each
    changes with one standard deviation of every independent unknown.
    """
    amplitudes = np.sqrt(LoadPrior(assemble(model), grid_hz).spectra())[:, :, None]

    def respond(variant: StructureModel) -> ComplexArray:
        return amplitudes * load_transfer(
            assemble(variant), grid_hz, partial(readings_and_moments, sensors)
        )

    drawn = respond(model)

    def deviated(name: str, step: float) -> ComplexArray:
        deviation = {name: step}
        planes = respond(deviate_model(model, deviation)) if name in STRUCTURE_PRIORS else drawn
        true = [deviate_sensor(sensor, deviation) for sensor in sensors]
        shares = sensor_directions(true, deviation.get(YAW, 0.0))
        shares *= [[stated.gain / each.gain] for stated, each in zip(sensors, true, strict=True)]
        nodes = len(model.elements) + 1
        along_x, along_y = planes[:, :, len(sensors) :]
        rows = np.zeros((len(grid_hz), len(sensors) + 2 * nodes, 2, planes.shape[-1]), complex)
        rows[:, : len(sensors)] = planes[:, :, : len(sensors)].transpose(1, 2, 0, 3)
        rows[:, : len(sensors)] *= shares[:, :, None]
        rows[:, -2 * nodes : -nodes, 0], rows[:, -nodes:, 1] = along_x, along_y
        return rows.reshape(*rows.shape[:2], -1)

    nominal = deviated(YAW, 0.0)
    slopes = np.array([(deviated(name, _STEP) - nominal) / _STEP for name in uncertainty.names])
    variances, directions = np.linalg.eigh(uncertainty.covariance)
    changes = np.tensordot(directions * np.sqrt(np.maximum(variances, 0)), slopes, axes=(0, 0))
    count = len(sensors)
    return nominal[:, :count], nominal[:, count:], changes[:, :, :count], changes[:, :, count:]
