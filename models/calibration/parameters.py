"""What a drawing leaves uncertain, and how a deviation from it changes the model and the sensors.

A parameter is named by its quantity, or as `quantity:channel`. Factors are held as logarithms and
angles in degrees, so zero always means "as drawn".
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.expansion.sensors import Sensor
from mudline.models.structure import Element, StructureModel

Deviation = Mapping[str, float]

# Standard deviations of the logarithm of each factor on the drawing.
STRUCTURE_PRIORS = {
    "soil": math.log(2.2),
    "tower_wall": 0.025,
    "pile_wall": 0.015,
    "rna_mass": 0.03,
    "point_masses": 0.25,
    "added_mass": 0.1,
}
# The true yaw less the reported one, in degrees.
YAW = "yaw"
YAW_PRIOR_DEG = 4.0
# The yaw of records that have none. It is apart from `YAW`, so that it never meets late SCADA.
ASSUMED_YAW = "assumed_yaw"
GAIN_PRIOR = 0.015
# An instrument is turned as a whole, and its axes are nearly square. Gauges are placed one by one.
INSTRUMENT_HEADING_PRIOR_DEG = 4.0
SKEW_PRIOR_DEG = 0.5
GAUGE_HEADING_PRIOR_DEG = 2.0


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """A normal distribution of deviations around zero."""

    names: tuple[str, ...]
    covariance: FloatArray

    def spread(self, name: str) -> float:
        """One standard deviation."""
        index = self.names.index(name)
        return math.sqrt(self.covariance[index, index])


def parameter_name(quantity: str, channel: str) -> str:
    return f"{quantity}:{channel}"


def split_name(name: str) -> tuple[str, str]:
    """The quantity and the channel, which is empty for the structure and the yaw."""
    quantity, _, channel = name.partition(":")
    return quantity, channel


def prior_uncertainty(model: StructureModel, sensors: Sequence[Sensor]) -> Uncertainty:
    """As drawn: the structure's factors, the yaw, and every sensor's gain and heading."""
    spreads = {name: STRUCTURE_PRIORS[name] for name in _structure_parameters(model)}
    spreads[YAW] = YAW_PRIOR_DEG
    for sensor in sensors:
        spreads[parameter_name("gain", sensor.channel)] = sensor.gain_uncertainty or GAIN_PRIOR
    first_heading = len(spreads)
    for sensor in sensors:
        own_deg = GAUGE_HEADING_PRIOR_DEG if sensor.kind == "strain" else SKEW_PRIOR_DEG
        spreads[parameter_name("heading", sensor.channel)] = own_deg
    covariance = np.diag(np.square(list(spreads.values())))
    for (row, one), (column, other) in product(enumerate(sensors, first_heading), repeat=2):
        if one.kind != "strain" and instrument_of(one) == instrument_of(other):
            covariance[row, column] += INSTRUMENT_HEADING_PRIOR_DEG**2
    return Uncertainty(tuple(spreads), covariance)


def instrument_of(sensor: Sensor) -> tuple[object, ...]:
    """Channels that are alike in this are taken to be the axes of one instrument, or one ring."""
    return sensor.kind, sensor.frame, sensor.z_m, sensor.high_pass_hz, sensor.x_heading_deg


def deviate(
    model: StructureModel, sensors: Sequence[Sensor], deviation: Deviation
) -> tuple[StructureModel, tuple[Sensor, ...]]:
    """The model and the sensors if the truth deviates so. The caller adds `YAW` to the yaw."""
    return deviate_model(model, deviation), tuple(deviate_sensor(s, deviation) for s in sensors)


def deviate_model(model: StructureModel, deviation: Deviation) -> StructureModel:
    factors = {name: math.exp(deviation[name]) for name in STRUCTURE_PRIORS if deviation.get(name)}
    changes: dict[str, object] = {}
    if factors.keys() & {"tower_wall", "pile_wall"}:
        changes["elements"] = tuple(
            _with_wall_factor(element, factors.get(name, 1.0))
            for name, part in walls_of(model).items()
            for element in part
        )
    if "rna_mass" in factors and model.rna:
        mass_kg = factors["rna_mass"] * model.rna.mass_kg
        changes["rna"] = model.rna.model_copy(update={"mass_kg": mass_kg})
    if "point_masses" in factors:
        changes["point_masses"] = tuple(
            point.model_copy(update={"mass_kg": factors["point_masses"] * point.mass_kg})
            for point in model.point_masses
        )
    if "added_mass" in factors and model.water:
        coefficient = factors["added_mass"] * model.water.added_mass_coefficient
        changes["water"] = model.water.model_copy(update={"added_mass_coefficient": coefficient})
    changed = model.model_copy(update=changes) if changes else model
    return changed.with_soil_factor(factors["soil"]) if "soil" in factors else changed


def deviate_sensor(sensor: Sensor, deviation: Deviation) -> Sensor:
    """`gain` is a factor on the sensor's `gain`, and `twist` is its arm. The others are added."""

    def value(quantity: str) -> float:
        return deviation.get(parameter_name(quantity, sensor.channel), 0.0)

    heading = "x_heading_deg" if sensor.azimuth_deg is None else "azimuth_deg"
    added = {heading: "heading", "offset": "zero", "offset_per_kelvin": "drift"}
    added["clock_offset_s"] = "clock"
    changes = {
        field: getattr(sensor, field) + value(quantity)
        for field, quantity in added.items()
        if value(quantity)
    }
    if parameter_name("twist", sensor.channel) in deviation:
        changes["twist_arm_m"] = value("twist")
    if value("gain"):
        changes["gain"] = sensor.gain * math.exp(value("gain"))
    return sensor.model_copy(update=changes) if changes else sensor


def walls_of(model: StructureModel) -> dict[str, tuple[Element, ...]]:
    """The pile's elements and the tower's, which starts at the platform, else at sea level.

    The platform is the heaviest point mass in the lowest third of what stands above the sea.
    """
    top_m = model.elements[-1].z_top_m
    low = [point for point in model.point_masses if 0 <= point.z_m <= top_m / 3]
    foot_m = max(low, key=lambda point: point.mass_kg).z_m if low else 0.0
    pile = tuple(each for each in model.elements if each.z_bottom_m + each.z_top_m < 2 * foot_m)
    return {"pile_wall": pile, "tower_wall": model.elements[len(pile) :]}


def _structure_parameters(model: StructureModel) -> list[str]:
    present = {
        "soil": model.soil and not model.clamped_toe,
        "rna_mass": model.rna and model.rna.mass_kg,
        "point_masses": any(point.mass_kg for point in model.point_masses),
        "added_mass": model.water and model.water.added_mass_coefficient,
        **walls_of(model),
    }
    return [name for name in STRUCTURE_PRIORS if present[name]]


def _with_wall_factor(element: Element, factor: float) -> Element:
    """A thin wall's area, second moments and mass all go with its thickness."""
    if factor == 1:
        return element
    scaled = ("area_m2", "second_moment_m4", "polar_moment_m4", "mass_kg_per_m")
    return element.model_copy(update={name: factor * getattr(element, name) for name in scaled})
