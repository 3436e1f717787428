import numpy as np
import pytest

from benchmarks.modes import NACELLE_SENSORS, RATE_HZ, ROTOR_RPM, TRUTH, identified, oscillating
from benchmarks.simulated_year import in_deeper_water
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, sensor_directions
from mudline.models.modal import identify_modes, sought_modes
from mudline.models.modal.resonance import fit_resonance
from mudline.models.modal.rotor_lines import find_rotor_speed_rpm
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import IEA_15MW

FIRST_MODES = {label: TRUTH[label] for label in ("FA 1", "SS 1")}
UNKNOWN = Conditions()


def test_an_oscillators_exact_spectrum_gives_its_frequency_and_damping():
    ratio = np.linspace(0.85, 1.15, 600)
    power = ratio**4 / ((1 - ratio**2) ** 2 + (2 * 0.015 * ratio) ** 2)
    fit = fit_resonance(1.2 * ratio, power, 1.22)
    assert fit.frequency_hz == pytest.approx(1.2, rel=5e-4)
    assert fit.damping_ratio == pytest.approx(0.015, rel=0.03)


@pytest.mark.parametrize(
    ("rpm", "conditions"),
    [(0, UNKNOWN), (ROTOR_RPM, UNKNOWN), (ROTOR_RPM, Conditions(rotor_speed_rpm=ROTOR_RPM))],
)
def test_oscillators_in_noise_are_identified_past_the_rotors_harmonics(rpm, conditions):
    records = [identified(oscillating(seed, TRUTH, rpm), conditions) for seed in range(25)]
    for label, (true_hz, true_damping) in TRUTH.items():
        modes = [record[label] for record in records]
        errors_hz = np.array([mode.frequency_hz - true_hz for mode in modes])
        stated_hz = np.median([mode.frequency_uncertainty_hz for mode in modes])
        assert abs(np.median(errors_hz)) < 0.01 * true_hz
        assert 0.6 < errors_hz.std() / stated_hz < 1.6
        dampings = [mode.damping_ratio for mode in modes if mode.damping_ratio]
        assert np.median(dampings) == pytest.approx(true_damping, rel=0.25)


@pytest.mark.parametrize("rpm", [0, 5.0, 6.3, 7.5, 10.2])
def test_neither_noise_nor_harmonics_pass_for_a_mode(rpm):
    for seed in range(5):
        values = oscillating(seed, {}, rpm)
        assert identified(values, UNKNOWN) == {}
        found_rpm = find_rotor_speed_rpm(record_spectrum(values, RATE_HZ))
        assert found_rpm == (pytest.approx(rpm, rel=0.015) if rpm else None)


def test_a_silent_short_or_slow_record_gives_what_it_can():
    values = oscillating(0)
    assert identified(0 * values, UNKNOWN) == {}
    assert identified(values[:, :50], UNKNOWN) == {}
    slow = record_spectrum(oscillating(0, FIRST_MODES)[:, ::5], 1.0)
    modes = identify_modes(IEA_15MW, NACELLE_SENSORS, slow, 0.0, UNKNOWN)
    assert [mode.label for mode in modes] == ["FA 1", "SS 1"]


def test_two_equal_peaks_leave_the_second_mode_open():
    values = oscillating(0) + oscillating(1, {"SS 2": (0.88, 0.01)})
    assert set(identified(values, UNKNOWN)) == {"FA 1", "SS 1", "FA 2"}


def test_one_directions_mode_is_not_taken_for_the_others_through_a_wrong_heading():
    values = oscillating(0, FIRST_MODES | {"FA 2": TRUTH["FA 2"]})
    values[1] += 0.1 * values[0]
    assert set(identified(values, UNKNOWN)) == {"FA 1", "SS 1", "FA 2"}


@pytest.mark.parametrize("yaw_deg", [0, 65, 230])
def test_sensors_on_the_tower_are_turned_by_the_yaw(yaw_deg):
    ring = tuple(
        Sensor(channel=str(bearing), kind="strain", z_m=15, azimuth_deg=bearing, unit="strain")
        for bearing in (10, 130, 250)
    )
    spectrum = record_spectrum(sensor_directions(ring, yaw_deg) @ oscillating(0), RATE_HZ)
    modes = identify_modes(IEA_15MW, ring, spectrum, yaw_deg, UNKNOWN)
    found_hz = {mode.label: mode.frequency_hz for mode in modes}
    assert found_hz == pytest.approx({label: hz for label, (hz, _) in TRUTH.items()}, rel=0.03)


def test_one_axis_gives_only_its_own_direction():
    spectrum = record_spectrum(oscillating(0)[:1], RATE_HZ)
    modes = identify_modes(IEA_15MW, NACELLE_SENSORS[:1], spectrum, 0.0, UNKNOWN)
    assert [mode.label for mode in modes] == ["FA 1", "FA 2"]


def test_the_tides_effect_is_that_of_deeper_water():
    low, high = (sought_modes(in_deeper_water(IEA_15MW, rise_m)) for rise_m in (-1, 1))
    for mode, shallow, deep in zip(sought_modes(IEA_15MW), low, high, strict=True):
        slope = np.log(deep.frequency_hz / shallow.frequency_hz) / 2
        assert mode.per_metre_of_tide == pytest.approx(slope, rel=0.1)
