"""The soil stiffness that best explains the shapes in which the tower moves."""

import math

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.compiled import compiled
from mudline.models.expansion import Expander, Sensor
from mudline.models.quality.shapes import (
    ABOVE_WAVES,
    BELOW_WAVES,
    SLOWEST_RESOLVING_RATE_HZ,
    STEPS_PER_OCTAVE,
    TOP_LOADS,
    Projectors,
    projectors_of,
    resolves_shapes,
)
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import StructureModel

# Shares of the motion. No beam model fits better than the first; beyond the second none fits.
MODEL_ERROR = 0.005
LARGEST_MISFIT = 0.08
# Halving or doubling the soil, on average, must make the misfit at least this much larger.
LEAST_CONTRAST = 1.05
# The same for the static shapes, where a gain 1 % off can pass for a soil twice as stiff.
LEAST_STATIC_CONTRAST = 5.0
# Three spare equations in each direction: one for the soil, and two that expose such a gain.
FEWEST_STATIC_CHANNELS = 10
_FACTORS_PER_LOGARITHM = 60
_BAND = f"from {ABOVE_WAVES.low_hz} to {ABOVE_WAVES.high_hz} Hz"


class CannotTellError(Exception):
    """The sensors or the record do not determine the soil; the message says why."""


def soil_blindness(expander: Expander) -> str | None:
    """Why no record from these sensors on this model can give a soil factor, if that is so."""
    if not expander.model.soil or expander.model.clamped_toe:
        return "the model has no soil springs to scale, or its toe is clamped"
    channels = sum(
        not each.reference and each.channel not in expander.ignored for each in expander.sensors
    )
    if channels <= len(TOP_LOADS):
        return (
            f"{channels} working channels cannot tell the soil from the rotor's loads: that "
            "takes at least five, such as three levels of two-axis accelerometers"
        )
    return None


def fit_soil(expander: Expander, rows: tuple[int, ...], spectrum: Spectrum) -> tuple[float, float]:
    """The factor on the soil springs, and the least mean log misfit above the waves.

    The static shapes give the factor where they are sharp enough, as no inertia enters them.
    """
    if reason := soil_blindness(expander):
        raise CannotTellError(reason)
    if not resolves_shapes(spectrum):
        raise CannotTellError(
            "the record must last over 100 s and be sampled at "
            f"{SLOWEST_RESOLVING_RATE_HZ} Hz or more"
        )
    sensors = tuple(expander.sensors[row] for row in rows)
    projectors = projectors_of(expander.model, sensors, ABOVE_WAVES)
    if not projectors:
        raise CannotTellError("the model cannot stand on soil much different from its own")
    shares = _unexplained(projectors, spectrum)
    if shares is None:
        raise CannotTellError(f"the record has no motion {_BAND}")
    misfits = _geometric_misfits(shares)
    best = int(misfits.argmin())
    if misfits[best] > LARGEST_MISFIT:
        raise CannotTellError(
            f"no soil stiffness fits: {misfits[best]:.0%} of the motion {_BAND} "
            "stays unexplained, through noise, a faulty sensor or the model"
        )
    if not STEPS_PER_OCTAVE <= best < len(misfits) - STEPS_PER_OCTAVE:
        side = "softer" if best < STEPS_PER_OCTAVE else "stiffer"
        raise CannotTellError(
            f"the best fit needs soil far {side} than the model's: check the model"
        )
    if _an_octave_off(misfits, best) < LEAST_CONTRAST * misfits[best]:
        raise CannotTellError("half or twice the soil stiffness fits these sensors about as well")
    factor = _static_factor(expander.model, sensors, spectrum)
    return factor or _factor_at_minimum(projectors, misfits, best), float(misfits[best])


@compiled
def _geometric_misfits(shares: FloatArray) -> FloatArray:
    """The root of each column's geometric mean, above the floor that no model beats."""
    bands, octaves = shares.shape
    logs, products = np.zeros(octaves), np.ones(octaves)
    for band in range(bands):
        for octave in range(octaves):
            products[octave] *= max(shares[band, octave], 0.0) + MODEL_ERROR**2
        # Logarithms are slow, and this few factors cannot underflow.
        if band % _FACTORS_PER_LOGARITHM == 0 or band == bands - 1:
            for octave in range(octaves):
                logs[octave] += math.log(products[octave])
                products[octave] = 1.0
    misfits: FloatArray = np.exp(logs / (2 * bands))
    return misfits


def _static_factor(
    model: StructureModel, sensors: tuple[Sensor, ...], spectrum: Spectrum
) -> float | None:
    if sum(each.kind in ("displacement", "rotation") for each in sensors) < FEWEST_STATIC_CHANNELS:
        return None
    projectors = projectors_of(model, sensors, BELOW_WAVES)
    if not projectors or (shares := _unexplained(projectors, spectrum)) is None:
        return None
    squares = shares.mean(axis=0)
    best = int(squares.argmin())
    if not STEPS_PER_OCTAVE <= best < len(squares) - STEPS_PER_OCTAVE:
        return None
    if _an_octave_off(squares, best) <= LEAST_STATIC_CONTRAST**2 * abs(squares[best]):
        return None
    return _factor_at_minimum(projectors, squares, best)


def _unexplained(projectors: Projectors, spectrum: Spectrum) -> FloatArray | None:
    """The share of each band's variance that no top load explains: (bands, octaves)."""
    unexplained = projectors.unexplained(spectrum)
    return None if unexplained is None else unexplained.by_band.T @ projectors.interpolation


def _an_octave_off(misfits: FloatArray, best: int) -> float:
    return float(misfits[[best - STEPS_PER_OCTAVE, best + STEPS_PER_OCTAVE]].mean())


def _factor_at_minimum(projectors: Projectors, misfits: FloatArray, best: int) -> float:
    before, at, after = misfits[best - 1 : best + 2]
    vertex = (before - after) / (2 * (before - 2 * at + after))
    return float(2 ** (projectors.octaves[best] + vertex / STEPS_PER_OCTAVE))
