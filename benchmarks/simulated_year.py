"""A year of records from a turbine in a tide, with or without a loss of soil, badly installed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.calibration.parameters import (
    deviate_sensor,
    instrument_of,
    prior_uncertainty,
)
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.simulation import simulate_record
from mudline.models.simulation.climate import operate, simulate_climate
from mudline.models.structure import StructureModel

RATE_HZ = 5.0
# A real turbine sends 12 times as many records, which makes its daily medians steadier.
HOURS_APART = 2
_LUNAR_H, _SOLAR_H = 12.42, 12.0
# The structure's response is worked out anew for each water level.
_LEVEL_STEP_M = 0.5
_HEIGHTS = {"z_m", "z_bottom_m", "z_top_m"}


def year_of_conditions(days: int, seed: int) -> dict[int, Conditions]:
    """By hour. Spring tides reach ±2 m, and a storm adds up to a metre."""
    climate = simulate_climate(24 * days, 0, seed)
    hours = np.arange(24 * days)
    level_m = 1.5 * np.sin(2 * np.pi * hours / _LUNAR_H)
    level_m += 0.5 * np.sin(2 * np.pi * hours / _SOLAR_H)
    level_m += np.minimum((climate.wind_speed_m_s / 25) ** 2, 1.0)
    level_m = _LEVEL_STEP_M * np.round(level_m / _LEVEL_STEP_M)
    operation = operate(climate, 1.0, seed + 10)
    return {
        hour: operation[hour].model_copy(update={"water_level_m": float(level_m[hour])})
        for hour in range(0, 24 * days, HOURS_APART)
    }


def simulate_hours(
    model: StructureModel, sensors: Sequence[Sensor], conditions: Mapping[int, Conditions]
) -> Iterator[tuple[int, FloatArray]]:
    """Each hour, and what sensors with noise but no other error read in it, by water level."""
    for level_m in sorted({each.water_level_m or 0.0 for each in conditions.values()}):
        flooded = in_deeper_water(model, level_m)
        lowered = [each.model_copy(update={"z_m": each.z_m - level_m}) for each in sensors]
        for hour, each in conditions.items():
            if (each.water_level_m or 0.0) == level_m:
                calm = each.model_copy(update={"water_level_m": None})
                yield hour, simulate_record(flooded, lowered, calm, hour, 600, RATE_HZ).values


def in_deeper_water(model: StructureModel, rise_m: float) -> StructureModel:
    """The whole structure moved down, which shares nothing with how Mudline allows for a tide."""

    def lowered(part: dict[str, Any]) -> dict[str, Any]:
        return {name: value - rise_m if name in _HEIGHTS else value for name, value in part.items()}

    fields = model.model_dump()
    for name in ("elements", "soil", "point_masses"):
        fields[name] = [lowered(part) for part in fields[name]]
    fields["water"]["depth_m"] += rise_m
    return StructureModel.model_validate(fields)


def installation_errors(model: StructureModel, sensors: Sequence[Sensor], seed: int) -> FloatArray:
    """The matrix that gives exact readings gains 1.5 % off and headings 4° off, at random."""
    prior = prior_uncertainty(model, sensors)
    drawn = np.random.default_rng(seed).multivariate_normal(
        np.zeros(len(prior.names)), prior.covariance, method="cholesky"
    )
    deviation = dict(zip(prior.names, drawn.tolist(), strict=True))
    actual = [deviate_sensor(each, deviation) for each in sensors]
    meant = sensor_directions(sensors, 0.0)
    errors = sensor_directions(actual, 0.0) * [[each.gain] for each in actual] - meant
    instruments = defaultdict(list)
    for row, sensor in enumerate(sensors):
        instruments[instrument_of(sensor)].append(row)
    matrix = np.eye(len(sensors))
    for rows in instruments.values():
        matrix[np.ix_(rows, rows)] += errors[rows] @ np.linalg.pinv(meant[rows])
    return matrix
