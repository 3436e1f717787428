"""How a turbine's sensors should move together, whatever the loads and within doubt of the soil."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion import Sensor, reading_transfer, sensor_directions
from mudline.models.expansion.priors import LoadPrior, first_frequency_hz
from mudline.models.expansion.transfer import (
    TOP_FORCE,
    TOP_MOMENT,
    load_transfer,
    readings_and_moments,
)
from mudline.models.operator_cache import KEPT_TURBINES
from mudline.models.quality.spectrum import Spectrum
from mudline.models.structure import Beam, StructureModel, assemble

# Multiples of the first natural frequency: below the first mode, around it, and the higher modes.
BAND_EDGES = (0.02, 0.7, 1.4, 20.0)
SOIL_FACTORS = (0.3, 1.0, 3.0)
_FREQUENCIES_PER_BAND = 16


@dataclass(frozen=True, eq=False)
class BandExpectation:
    """`reading_per_mpa` is each channel's standard deviation, before its gain, when the worst
    section's stress has one of 1 MPa. `correlation` is for loads from any direction."""

    low_hz: float
    high_hz: float
    reading_per_mpa: FloatArray
    correlation: FloatArray


@dataclass(frozen=True, eq=False)
class Expectation:
    """The static arrays are per unit top force and top moment in one plane.

    `static_soil_doubt` is how much other soil could change the readings of the top force.
    """

    slow: BandExpectation
    first_mode: BandExpectation
    fast: BandExpectation
    mpa_per_nm: FloatArray  # (nodes,)
    static_readings: FloatArray  # (sensors, 2)
    static_stress_mpa: FloatArray  # (nodes, 2)
    static_soil_doubt: FloatArray  # (sensors,)

    def variances_mpa2(self, spectrum: Spectrum) -> FloatArray:
        """Roughly, the variance of the worst section's stress that each channel stands for."""
        edges_hz = [0.0, self.first_mode.low_hz, self.fast.low_hz, spectrum.highest_hz]
        per_mpa = np.array(
            [band.reading_per_mpa for band in (self.slow, self.first_mode, self.fast)]
        )
        return np.asarray((spectrum.variances(edges_hz) / per_mpa**2).sum(axis=0))


@lru_cache(maxsize=KEPT_TURBINES)
def expectation_of(model: StructureModel, sensors: tuple[Sensor, ...]) -> Expectation:
    beam = assemble(model)
    beams = [beam]
    if model.soil:
        beams = [beam_on_soil(model, factor) or beam for factor in SOIL_FACTORS]
    edges_hz = first_frequency_hz(beam) * np.array(BAND_EDGES)
    mpa_per_nm = _mpa_per_nm(model)
    slow, first_mode, fast = (
        _band(sensors, beams, mpa_per_nm, edges_hz[index], edges_hz[index + 1])
        for index in range(3)
    )
    at_rest, top_loads = np.zeros(1), [TOP_FORCE, TOP_MOMENT]
    seen = load_transfer(beam, at_rest, partial(readings_and_moments, sensors))
    readings, moments = np.split(seen[0, 0].real[:, top_loads], [len(sensors)])
    softest, stiffest = (
        reading_transfer(each, sensors, at_rest)[0, 0, :, TOP_FORCE].real
        for each in (beams[0], beams[-1])
    )
    stress_mpa, soil_doubt = mpa_per_nm[:, None] * moments, (softest - stiffest) / 3
    return Expectation(slow, first_mode, fast, mpa_per_nm, readings, stress_mpa, soil_doubt)


def beam_on_soil(model: StructureModel, soil_factor: float) -> Beam | None:
    """None if the structure could not stand on such soil, or no model could state it."""
    try:
        return assemble(model.with_soil_factor(soil_factor))
    except ValueError:
        return None


def _mpa_per_nm(model: StructureModel) -> FloatArray:
    elements = np.array([each.outer_radius_m / each.second_moment_m4 for each in model.elements])
    return np.asarray(np.maximum(np.append(elements, 0), np.append(0, elements)) / 1e6)


def _band(
    sensors: tuple[Sensor, ...],
    beams: list[Beam],
    mpa_per_nm: FloatArray,
    low_hz: float,
    high_hz: float,
) -> BandExpectation:
    frequencies_hz = np.linspace(low_hz, high_hz, _FREQUENCIES_PER_BAND)
    in_one_plane = np.zeros((len(sensors), len(sensors)))
    for beam in beams:
        loads = np.sqrt(LoadPrior(beam, frequencies_hz).spectra())[:, :, None]
        seen = load_transfer(beam, frequencies_hz, partial(readings_and_moments, sensors)) * loads
        readings, moments = np.split(seen, [len(sensors)], axis=2)
        stress_mpa = (np.linalg.norm(moments, axis=-1) * mpa_per_nm).max(axis=-1)
        # Every frequency weighs the same: a record may have all its motion at any one of them.
        readings /= stress_mpa[:, :, None, None]
        in_one_plane += np.einsum("pfil,pfjl->ij", readings, readings.conj()).real
    in_one_plane /= 2 * len(beams) * len(frequencies_hz)
    directions = sensor_directions(sensors, 0.0)
    size = np.sqrt(np.maximum(np.diag(in_one_plane), 1e-60))
    correlation = in_one_plane / np.outer(size, size) * (directions @ directions.T)
    # How the nacelle's sensors look at the tower's depends on the yaw, which may be unknown.
    frames = np.array([sensor.frame for sensor in sensors])
    correlation *= frames[:, None] == frames
    np.fill_diagonal(correlation, 1.0)
    gains = np.array([sensor.gain for sensor in sensors])
    return BandExpectation(low_hz, high_hz, size / gains, correlation)
