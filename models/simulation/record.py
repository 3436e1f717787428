"""One simulated record: loads in, sensor readings and true moments out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import ComplexArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Sensor, SensorKind, sensor_directions
from mudline.models.expansion.sensors import check_sensors
from mudline.models.moments import SectionMoments
from mudline.models.simulation.harmonics import Harmonics
from mudline.models.simulation.rotor import RotorLoads, rotor_loads
from mudline.models.simulation.sea import wave_forces
from mudline.models.simulation.unit_responses import unit_responses
from mudline.models.simulation.weather import Weather
from mudline.models.structure import StructureModel
from mudline.models.units import GRAVITY_M_S2

_DURATION_RANGE_S = (10.0, 7200.0)
_SAMPLE_RATE_RANGE_HZ = (1.0, 200.0)

_ROTOR_RADIUS_OVER_HUB_HEIGHT = 0.8
_MISALIGNMENT_STD_DEG = 20.0
# Good instruments, in SI per √Hz, for sensors that declare no noise.
_USUAL_NOISE: dict[SensorKind, float] = {
    "displacement": 2e-6,
    "rotation": 5e-8,
    "acceleration": 2.45e-4,
    "strain": 2e-8,
    "moment": 5e3,
}


@dataclass(frozen=True, eq=False)
class SimulatedRecord:
    """`values` (sensors, samples) are in SI as a logger holds them, before gain and offset."""

    values: FloatArray
    moments: SectionMoments
    weather: Weather


def simulate_record(
    model: StructureModel,
    sensors: Sequence[Sensor],
    conditions: Conditions,
    seed: int,
    duration_s: float = 600,
    sample_rate_hz: float = 20,
    *,
    wave_misalignment_deg: float | None = None,
) -> SimulatedRecord:
    """The linear response to wind and waves. The seed alone settles the loads' random parts, so
    the same weather can meet another structure or other sensors.
    """
    _check_within("duration", duration_s, _DURATION_RANGE_S, "s")
    _check_within("sample rate", sample_rate_hz, _SAMPLE_RATE_RANGE_HZ, "Hz")
    check_sensors(model, sensors)
    samples = round(duration_s * sample_rate_hz)
    harmonics = Harmonics.for_record(samples, sample_rate_hz)
    weather = Weather.from_conditions(conditions)
    for_wind, for_waves, for_heading, for_noise = np.random.default_rng(seed).spawn(4)
    if wave_misalignment_deg is None and conditions.wave_direction_deg is not None:
        wave_misalignment_deg = weather.yaw_deg - conditions.wave_direction_deg
    if wave_misalignment_deg is None:
        wave_misalignment_deg = for_heading.normal(0, _MISALIGNMENT_STD_DEG)

    rotor = rotor_loads(rotor_radius_m(model), weather, harmonics, samples, for_wind)
    waves = wave_forces(model, weather, wave_misalignment_deg, harmonics, for_waves)
    outputs = _respond(model, tuple(sensors), harmonics, rotor, waves)

    count = len(sensors)
    fa_nm, ss_nm = np.split(harmonics.to_time(outputs[2 * count :])[:, :samples].copy(), 2)
    directions = sensor_directions(sensors, weather.yaw_deg)
    readings = directions[:, :1] * outputs[:count] + directions[:, 1:] * outputs[count : 2 * count]
    return SimulatedRecord(
        _as_logged(sensors, harmonics.to_time(readings)[:, :samples], sample_rate_hz, for_noise),
        SectionMoments(model.node_z_m, fa_nm, ss_nm, sample_rate_hz, weather.yaw_deg),
        weather,
    )


def _respond(
    model: StructureModel,
    sensors: tuple[Sensor, ...],
    harmonics: Harmonics,
    rotor: RotorLoads,
    waves: ComplexArray,
) -> ComplexArray:
    """Amplitudes (outputs, frequencies) of the readings in both planes and of the moments."""
    unit = unit_responses(model, sensors, harmonics)
    outputs = (unit.to_top @ _top_loads(model, rotor)[:, :, None])[:, :, 0]
    wet_forces = waves[:, :, unit.wet_nodes].reshape(len(waves), -1, 1)
    outputs[: len(waves)] += (unit.to_waves @ wet_forces)[:, :, 0]
    # The rotor's dashpot pushes on the top against the motion that is left once it acts.
    impedance = 2j * np.pi * harmonics.frequencies_hz * rotor.damping_n_s_per_m
    per_top_force = unit.to_top[:, :, 0]
    reaction_n = -impedance * outputs[:, -1] / (1 + impedance * per_top_force[:, -1])
    outputs += per_top_force * reaction_n[:, None]
    return np.ascontiguousarray(outputs[:, :-1].T)


def _top_loads(model: StructureModel, rotor: RotorLoads) -> ComplexArray:
    """The hub's loads and the overhanging weight about the top node: (frequencies, 4)."""
    x_m, y_m, hub_m = model.rna.cog_m if model.rna else (0.0, 0.0, 0.0)
    about_x = rotor.torque_nm - hub_m * rotor.side_force_n
    about_y = rotor.tilt_moment_nm + hub_m * rotor.thrust_n
    weight_n = GRAVITY_M_S2 * model.rna.mass_kg if model.rna else 0.0
    about_x[0] -= weight_n * y_m
    about_y[0] += weight_n * x_m
    return np.column_stack([rotor.thrust_n, rotor.side_force_n, about_x, about_y])


def rotor_radius_m(model: StructureModel) -> float:
    hub_m = model.node_z_m[-1] + (model.rna.cog_m[2] if model.rna else 0.0)
    return _ROTOR_RADIUS_OVER_HUB_HEIGHT * max(float(hub_m), 1.0)


def _as_logged(
    sensors: Sequence[Sensor],
    true_values: FloatArray,
    sample_rate_hz: float,
    generator: np.random.Generator,
) -> FloatArray:
    logged = generator.standard_normal(true_values.shape)
    for row, sensor in enumerate(sensors):
        density = _USUAL_NOISE[sensor.kind] if sensor.noise_si is None else sensor.noise_si
        noisy = true_values[row] + density * np.sqrt(sample_rate_hz / 2) * logged[row]
        noisy += GRAVITY_M_S2 * (sensor.axis == "z" and sensor.reads_static)
        logged[row] = noisy / sensor.gain + sensor.offset_si
    return logged


def _check_within(name: str, value: float, limits: tuple[float, float], unit: str) -> None:
    if not limits[0] <= value <= limits[1]:
        raise InvalidInputError(
            f"the simulated {name} must be {limits[0]:g} to {limits[1]:g} {unit}, not {value:g}"
        )
