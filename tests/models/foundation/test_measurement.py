import numpy as np
import pytest

from benchmarks.accuracy_records import THREE_LEVELS, sensors_at
from benchmarks.modes import NACELLE_SENSORS, oscillating
from benchmarks.scour import layouts
from benchmarks.simulated_year import installation_errors, simulate_hours
from mudline.models import foundation
from mudline.models.conditions import Conditions
from mudline.models.expansion import build_expander
from mudline.models.modal import identify_modes, working_part
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW, assemble, natural_modes

SENSORS = sensors_at(["acc"], THREE_LEVELS)


def measure_foundation(expander, values, rate_hz, yaw_deg=0, water_level_m=None):
    record = expander.model, *working_part(expander, record_spectrum(values, rate_hz))
    modes = identify_modes(*record, yaw_deg or 0, Conditions())
    return foundation.measure_foundation(*record, water_level_m, modes, yaw_deg)


def simulated(model, sensors=SENSORS, yaw_deg=0):
    weather = Conditions(wind_speed_m_s=12, state="production", yaw_deg=yaw_deg)
    return simulate_record(model, sensors, weather, 3, 600, 5).values


@pytest.mark.parametrize(("soil_factor", "yaw_deg"), [(0.25, 0), (1, 70), (2, 200)])
def test_soil_and_frequency_are_recovered(soil_factor, yaw_deg):
    truth = IEA_15MW.with_soil_factor(soil_factor)
    values = simulated(truth, yaw_deg=yaw_deg)
    reading = measure_foundation(build_expander(IEA_15MW, SENSORS), values, 5, yaw_deg)
    side_side = next(mode for mode in natural_modes(assemble(truth)) if mode.kind == "SS")
    assert reading.soil_factor == pytest.approx(soil_factor, rel=0.05)
    assert reading.soil_stiffness_n_per_m == pytest.approx(
        truth.soil_springs_n_per_m.sum(), rel=0.05
    )
    assert reading.first_frequency_hz == pytest.approx(side_side.frequency_hz, rel=0.02)


def test_a_declared_gain_is_applied():
    values = simulated(IEA_15MW)
    values[2] /= -4
    sensors = (*SENSORS[:2], SENSORS[2].model_copy(update={"gain": -4.0}), *SENSORS[3:])
    reading = measure_foundation(build_expander(IEA_15MW, sensors), values, 5)
    assert reading.soil_factor == pytest.approx(1, rel=0.05)


def test_what_cannot_be_told_is_not_guessed():
    expander, values = build_expander(IEA_15MW, SENSORS), simulated(IEA_15MW)
    noise = np.random.default_rng(0).standard_normal(values.shape)
    two_levels = expander.without(frozenset({"accx_90", "accy_90"}))
    clamped = build_expander(IEA_15MW.model_copy(update={"clamped_toe": True}), SENSORS)
    readings = {
        "three levels": measure_foundation(two_levels, values, 5),
        "clamped": measure_foundation(clamped, values, 5),
        "over 100 s": measure_foundation(expander, values[:, :300], 5),
        "4.5 Hz": measure_foundation(expander, values[:, ::2], 2.5),
        "no soil stiffness fits": measure_foundation(expander, noise, 5),
        "gains seem": measure_foundation(expander, values * [[1], [1], [1.2], [1], [1], [1]], 5),
        "no motion": measure_foundation(expander, 0 * values, 5),
        "far softer": measure_foundation(expander, simulated(IEA_15MW.with_soil_factor(0.08)), 5),
    }
    for reason, reading in readings.items():
        assert reading.soil_factor is None and reason in reading.reason
    assert readings["three levels"].first_frequency_hz is not None
    assert readings["no soil stiffness fits"].first_frequency_hz is None


def test_neither_the_tide_nor_the_installation_passes_for_other_soil():
    weather = Conditions(wind_speed_m_s=12, state="production", yaw_deg=40, water_level_m=2)
    [(_, exact)] = simulate_hours(IEA_15MW.with_soil_factor(0.6), SENSORS, {0: weather})
    expander = build_expander(IEA_15MW, SENSORS)
    for seed in range(8):
        values = installation_errors(IEA_15MW, SENSORS, seed) @ exact
        reading = measure_foundation(expander, values, 5, 40, water_level_m=2)
        assert reading.soil_factor == pytest.approx(0.6, rel=0.1)
    assert measure_foundation(expander, values, 5, 40).soil_factor < 0.45


def test_a_nacelle_sensor_stands_in_for_the_third_level_if_the_yaw_is_known():
    turning = (each.model_copy(update={"frame": "nacelle"}) for each in SENSORS[4:])
    sensors = (*SENSORS[:4], *turning)
    values = simulated(IEA_15MW.with_soil_factor(0.6), sensors, 115)
    expander = build_expander(IEA_15MW, sensors)
    assert measure_foundation(expander, values, 5, 119).soil_factor == pytest.approx(0.6, rel=0.1)
    assert "without the yaw" in measure_foundation(expander, values, 5, None).reason


def test_a_declared_clock_offset_is_applied():
    values = simulated(IEA_15MW)
    values[:2] = np.roll(values[:2], 1, axis=1)
    late = (each.model_copy(update={"clock_offset_s": 0.2}) for each in SENSORS[:2])
    reading = measure_foundation(build_expander(IEA_15MW, (*late, *SENSORS[2:])), values, 5)
    assert reading.soil_factor == pytest.approx(1, rel=0.05)


def test_a_ring_may_lose_one_gauge_and_a_level_none():
    sensors = layouts(IEA_15MW)["Ring and two AC levels"]
    assert foundation.read_soil_alike(sensors, sensors[1:])
    assert not foundation.read_soil_alike(sensors, sensors[:-1])
    assert not foundation.read_soil_alike(sensors, ())


def test_without_the_yaw_the_frequency_is_that_of_the_less_damped_mode():
    values = oscillating(0, {"FA 1": (0.17, 0.01), "SS 1": (0.19, 0.07)})
    reading = measure_foundation(build_expander(IEA_15MW, NACELLE_SENSORS), values, 5, None)
    assert reading.first_frequency_hz == pytest.approx(0.17, rel=0.01)
