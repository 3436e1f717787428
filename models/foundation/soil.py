"""The soil stiffness that best explains the shapes in which the tower moves.

A gain that is 2 % off would pass for a soil 60 % stiffer, so the sensors' gains and headings are
fitted along with it. They are the same at every frequency, and the soil's effect is not.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor
from mudline.models.foundation.spare_equations import (
    BANDS_PER_GROUP,
    EDGES_HZ,
    GROUPS,
    HIGH_HZ,
    LOW_HZ,
    SpareEquations,
    spare_equations,
)
from mudline.models.foundation.stations import FEWEST_COMPONENTS, Stations, stations_of
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import StructureModel

SLOWEST_RATE_HZ = 4.5
SHORTEST_RECORD_S = 100.0
# Shares of the motion. No beam model fits better than the first; beyond the second none fits.
MODEL_ERROR = 0.005
LARGEST_MISFIT = 0.08
LARGEST_UNCERTAINTY = 0.3
# The fit expects small errors, and passes part of a large one on to the soil.
LARGEST_GAIN_SPREAD = 0.08
# The factor may lie this many doublings from the model's.
FURTHEST_OCTAVES = 3.0
# What is left over is mostly the model's error, which more lines do not average away. So a group
# counts as this many independent readings, a tenth of those in ten minutes.
_READINGS_PER_GROUP = 12.0
_SOIL_PRIOR_OCTAVES = 4.0
_MOST_STEPS, _SETTLED_OCTAVES, _SETTLED_ERROR = 15, 0.015, 0.02
_BAND = f"from {LOW_HZ} to {HIGH_HZ} Hz"


class CannotTellError(Exception):
    """The sensors or the record do not determine the soil; the message says why."""


class SoilFit(NamedTuple):
    """`uncertainty` is one standard deviation, as a share of the factor. `gain_spread` is the
    difference between the largest and the smallest fitted gain."""

    factor: float
    uncertainty: float
    misfit: float
    gain_spread: float


def soil_blindness(model: StructureModel, sensors: Sequence[Sensor]) -> str | None:
    """Why no record from these sensors on this model can give a soil factor, if that is so."""
    if not model.soil or model.clamped_toe:
        return "the model has no soil springs to scale, or its toe is clamped"
    components = len(stations_of(tuple(sensors)).combination) if sensors else 0
    if components < FEWEST_COMPONENTS:
        return (
            f"{components} independent channels cannot tell the soil from the rotor's "
            "loads: that takes at least five, such as three levels of two-axis accelerometers"
        )
    return None


def fit_soil(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    spectrum: Spectrum,
    water_level_m: float | None,
    yaw_deg: float | None,
) -> SoilFit:
    """The factor on the soil springs.

    An unknown water level is taken as mean sea level. It cannot be fitted, because more water
    changes the shapes almost exactly as softer soil does.
    """
    if reason := soil_blindness(model, sensors):
        raise CannotTellError(reason)
    if spectrum.highest_hz < SLOWEST_RATE_HZ / 2 or spectrum.step_hz >= 1 / SHORTEST_RECORD_S:
        raise CannotTellError(
            f"the record must last over {SHORTEST_RECORD_S:g} s and be sampled at "
            f"{SLOWEST_RATE_HZ} Hz or more"
        )
    if (equations := spare_equations(model, sensors)) is None:
        raise CannotTellError("the model cannot stand on soil much different from its own")
    stations = stations_of(sensors)
    if stations.turning and yaw_deg is None:
        raise CannotTellError("the sensors in the nacelle cannot be used without the yaw")
    combination = stations.undoing_yaw(yaw_deg or 0.0) @ equations.combination
    fit = _best_fit(equations, stations, _covariances(combination, spectrum), water_level_m or 0.0)
    if fit.misfit > LARGEST_MISFIT:
        raise CannotTellError(
            f"no soil stiffness fits: {fit.misfit:.0%} of the motion {_BAND} "
            "stays unexplained, through noise, a faulty sensor or the model"
        )
    if fit.gain_spread > LARGEST_GAIN_SPREAD:
        raise CannotTellError(
            f"the sensors' gains seem to differ by {fit.gain_spread:.0%} or more, which would "
            "shift the soil factor: check them, or calibrate the turbine"
        )
    if abs(np.log2(fit.factor)) > FURTHEST_OCTAVES:
        side = "softer" if fit.factor < 1 else "stiffer"
        raise CannotTellError(
            f"the best fit needs soil far {side} than the model's: check the model"
        )
    if fit.uncertainty > LARGEST_UNCERTAINTY:
        raise CannotTellError(
            f"the motion {_BAND} is too weak, or too little affected by the soil, to tell its "
            f"stiffness within {LARGEST_UNCERTAINTY:.0%}"
        )
    return fit


def _covariances(combination: FloatArray, spectrum: Spectrum) -> FloatArray:
    """(groups, bands, components, components), with each group's variances adding up to 1."""
    edges = 2 * np.ceil(EDGES_HZ / spectrum.step_hz - 1e-9).astype(np.int64)
    parts = combination @ spectrum.flat_parts[:, edges[0] : edges[-1]]
    widths = np.diff(edges)[:, None]
    within = np.arange(widths.max())
    positions = edges[:-1, None] - edges[0] + np.minimum(within, widths - 1)
    bands = (parts.T[positions] * (within < widths)[..., None]).reshape(
        GROUPS, BANDS_PER_GROUP, len(within), -1
    )
    covariances = bands.mT @ bands
    variances = np.einsum("gbii->g", covariances)
    if not variances.all():
        raise CannotTellError(f"the record has no motion {_BAND}")
    return np.asarray(covariances / variances[:, None, None, None])


def _best_fit(
    equations: SpareEquations, stations: Stations, logged: FloatArray, water_level_m: float
) -> SoilFit:
    """Gauss-Newton steps on the soil's octave and the sensors' errors.

    Each group is weighted by the inverse covariance of what it leaves over. Whatever spoils one
    equation, such as the tower's twist at sensors on the wall, then has little say.
    """
    table = equations.at_water_level(water_level_m)
    shape = (GROUPS, BANDS_PER_GROUP, *table.shape[2:])
    table, soils = table.reshape(len(table), -1), equations.soil_weights
    errors_at = stations.targets, stations.sources
    prior = np.diag(np.full(1 + len(stations.targets), _SOIL_PRIOR_OCTAVES**-2))
    prior[1:, 1:] = stations.precision
    unknowns, floor = np.zeros(len(prior)), MODEL_ERROR**2 * np.eye(shape[-1])
    for _ in range(_MOST_STEPS):
        vectors = (soils(unknowns[0]) @ table).reshape(shape)
        slopes = (soils(unknowns[0], 1) @ table).reshape(shape)
        correction = np.eye(shape[-2])
        correction[errors_at] += unknowns[1:]
        covariances = correction @ logged @ correction.T
        left_over = (vectors.mT @ covariances @ vectors).sum(axis=1) + floor
        weights = _READINGS_PER_GROUP * np.linalg.inv(left_over)[:, None]
        normal, gradient = _normal_equations(vectors, slopes, weights, covariances, stations)
        posterior = np.linalg.inv(normal + prior)
        step = -posterior @ (gradient + prior @ unknowns)
        unknowns += step / max(abs(step[0]), 1.0)
        unknowns[0] = min(max(unknowns[0], soils.x[0]), soils.x[-1])
        if abs(step[0]) < _SETTLED_OCTAVES and step[1:] @ step[1:] < _SETTLED_ERROR**2:
            break
    misfit = np.exp(np.linalg.slogdet(left_over)[1].mean() / (2 * shape[-1]))
    uncertainty = np.log(2) * np.hypot(np.sqrt(posterior[0, 0]), step[0])
    gain_spread = np.ptp(unknowns[1:][stations.targets == stations.sources])
    return SoilFit(float(2 ** unknowns[0]), float(uncertainty), float(misfit), float(gain_spread))


def _normal_equations(
    vectors: FloatArray,
    slopes: FloatArray,
    weights: FloatArray,
    covariances: FloatArray,
    stations: Stations,
) -> tuple[FloatArray, FloatArray]:
    """The matrix and the gradient. Only the explained motion enters the derivatives, or turning
    all gains down would seem to fit better."""
    components = vectors.shape[-2]
    explaining = np.eye(components) - vectors @ vectors.mT
    partly = explaining @ covariances
    explained, with_left_over = partly @ explaining, partly @ vectors
    weighted, explained_slopes = vectors @ weights, explained @ slopes
    weighted_slopes = slopes @ weights
    targets, sources = stations.targets, stations.sources

    def by_error(other: FloatArray) -> FloatArray:
        return np.asarray((weighted @ other.mT).sum(axis=(0, 1))[targets, sources])

    normal = np.empty((1 + len(targets),) * 2)
    normal[0, 0] = np.vdot(weighted_slopes, explained_slopes)
    normal[0, 1:] = normal[1:, 0] = by_error(explained_slopes)
    pairs = (weighted @ vectors.mT).reshape(-1, components**2).T @ explained.reshape(
        -1, components**2
    )
    normal[1:, 1:] = pairs[
        targets[:, None] * components + targets, sources[:, None] * components + sources
    ]
    return normal, np.append(np.vdot(weighted_slopes, with_left_over), by_error(with_left_over))
