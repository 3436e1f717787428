"""Sensors, rates and conditions that the validation records lack."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.interpolate
import scipy.signal

from benchmarks.accuracy_records import (
    ACCELEROMETER_NOISE_PER_SQRT_HZ,
    RATE_HZ,
    Record,
    dels,
    node_at,
    validation_model,
)
from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions, State
from mudline.models.expansion import Sensor, strain_per_moment
from mudline.models.simulation import simulate_record
from mudline.models.units import GRAVITY_M_S2

_STRAIN_NOISE_PER_SQRT_HZ = 1e-7
_NOISE_AFTER_HIGH_PASS_PER_SQRT_HZ = 1e-4
# A spline's curvature is unreliable at its very ends.
_SPLINE_INTERIOR = slice(20, -20)


def gauges_at(levels_m: Sequence[float]) -> tuple[Sensor, ...]:
    """Three strain gauges 120° apart at each level."""
    return tuple(
        Sensor(
            channel=f"strain{azimuth_deg}_{z_m}",
            kind="strain",
            z_m=z_m,
            azimuth_deg=azimuth_deg,
            unit="strain",
            noise_per_sqrt_hz=_STRAIN_NOISE_PER_SQRT_HZ,
        )
        for z_m in levels_m
        for azimuth_deg in (10, 130, 250)
    )


def derived_readings(record: Record, sensors: Sequence[Sensor]) -> FloatArray:
    """What strain gauges, and gravity-free or AC-coupled accelerometers, would have read."""
    return np.array([_reading(record, sensor, seed) for seed, sensor in enumerate(sensors)])


def slower_readings(factor: int, record: Record, sensors: Sequence[Sensor]) -> FloatArray:
    """Every `factor`th sample, after an anti-alias filter."""
    values = record.values(sensors)
    return scipy.signal.resample_poly(
        values, 1, factor, axis=1, window=("kaiser", 12), padtype="reflect"
    )


def differentiated_record(record: Record, sensors: Sequence[Sensor], seed: int) -> Record:
    """With accelerations that agree with the displacements and rotations, and new noise."""
    samples = record.moments_nm.shape[-1]
    time_s = np.arange(samples) / RATE_HZ
    channels = {}
    for row, sensor in enumerate(sensors):
        displacement = record.channels[f"u{sensor.axis}_{sensor.z_m:g}"]
        acceleration = scipy.interpolate.make_interp_spline(time_s, displacement, k=7)(time_s, 2)
        noise = _noise(ACCELEROMETER_NOISE_PER_SQRT_HZ, samples, seed * len(sensors) + row)
        channels[sensor.channel] = acceleration - GRAVITY_M_S2 * _tilt(record, sensor) + noise
    return replace(record, channels=channels).part(_SPLINE_INTERIOR)


def simulated_record(
    sensors: tuple[Sensor, ...], state: State, wind_m_s: float, seed: int
) -> Record:
    """From Mudline's own simulator, for winds and states that the validation records lack."""
    conditions = Conditions(wind_speed_m_s=wind_m_s, state=state)
    record = simulate_record(validation_model(), sensors, conditions, seed)
    channels = {each.channel: row for each, row in zip(sensors, record.values, strict=True)}
    moments_nm = np.array([record.moments.fa_nm, record.moments.ss_nm])
    return Record(1.0, channels, moments_nm, dels(moments_nm, RATE_HZ))


def _reading(record: Record, sensor: Sensor, seed: int) -> FloatArray:
    model = validation_model()
    if sensor.azimuth_deg is not None:
        fore_aft, side_side = record.moments_nm[:, node_at(sensor.z_m)]
        azimuth = np.radians(sensor.azimuth_deg)
        strain = (fore_aft * np.cos(azimuth) + side_side * np.sin(azimuth)) * strain_per_moment(
            model, sensor
        )
        return np.asarray(strain + _noise(_STRAIN_NOISE_PER_SQRT_HZ, len(strain), seed))
    reading = record.channels[sensor.channel]
    if not sensor.includes_gravity:
        reading = reading + GRAVITY_M_S2 * _tilt(record, sensor)
    if sensor.high_pass_hz:
        sections = scipy.signal.butter(
            sensor.high_pass_order, sensor.high_pass_hz, "highpass", fs=RATE_HZ, output="sos"
        )
        # The record run backwards settles the filter, and noise enters after it too.
        settled = scipy.signal.sosfilt(sections, np.concatenate([reading[::-1], reading]))
        noise = _noise(_NOISE_AFTER_HIGH_PASS_PER_SQRT_HZ, len(reading), seed)
        reading = settled[len(reading) :] + noise
    return reading


def _tilt(record: Record, sensor: Sensor) -> FloatArray:
    about, sign = ("y", 1) if sensor.axis == "x" else ("x", -1)
    return sign * record.channels[f"r{about}_{sensor.z_m:g}"]


def _noise(per_sqrt_hz: float, samples: int, seed: int) -> FloatArray:
    return np.random.default_rng(seed).normal(0, per_sqrt_hz * np.sqrt(RATE_HZ / 2), samples)
