"""The identified modes against oscillators whose frequency and damping are known exactly."""

from collections.abc import Mapping

import numpy as np

from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor
from mudline.models.modal import IdentifiedMode, ModeLabel, identify_modes
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import IEA_15MW

RATE_HZ, SAMPLES, RECORDS = 5.0, 3000, 200
NACELLE_SENSORS = tuple(
    Sensor.model_validate(
        {"channel": axis, "kind": "acceleration", "z_m": 150, "axis": axis}
        | {"unit": "m/s2", "frame": "nacelle"}
    )
    for axis in "xy"
)
# Frequencies in Hz and damping ratios, all 5 to 15 % off the model's.
TRUTH: dict[ModeLabel, tuple[float, float]] = {
    "FA 1": (0.18, 0.06),
    "SS 1": (0.17, 0.015),
    "FA 2": (1.02, 0.03),
    "SS 2": (0.96, 0.01),
}
# This puts 9P at 1.125 Hz and 6P at 0.75 Hz, both within the search for the second modes.
ROTOR_RPM = 7.5


def oscillating(
    seed: int, truth: Mapping[ModeLabel, tuple[float, float]] = TRUTH, rotor_rpm: float = 0.0
) -> FloatArray:
    """The fore-aft and side-side accelerations of oscillators in white noise.

    A turning rotor adds harmonics, each as strong as a whole mode.
    """
    generator = np.random.default_rng(seed)
    frequencies_hz, time_s = np.fft.rfftfreq(4 * SAMPLES, 1 / RATE_HZ), np.arange(SAMPLES) / RATE_HZ
    values = 0.05 * generator.standard_normal((2, SAMPLES))
    for label, (frequency_hz, damping_ratio) in truth.items():
        ratio = frequencies_hz / frequency_hz
        load = np.fft.rfft(generator.standard_normal(4 * SAMPLES)) / (1 + ratio**2)
        motion = np.fft.irfft(load * ratio**2 / (1 - ratio**2 + 2j * damping_ratio * ratio))
        values[int(label.startswith("SS"))] += motion[:SAMPLES] / motion.std()
    for order in (1, 3, 6, 9, 12) if rotor_rpm else ():
        turns = order * rotor_rpm / 60 * time_s + generator.random((2, 1))
        values += np.sqrt(2) * np.sin(2 * np.pi * turns)
    return values


def identified(values: FloatArray, conditions: Conditions) -> dict[ModeLabel, IdentifiedMode]:
    spectrum = record_spectrum(values, RATE_HZ)
    modes = identify_modes(IEA_15MW, NACELLE_SENSORS, spectrum, 0.0, conditions)
    return {mode.label: mode for mode in modes}


def main() -> None:
    rotors = {
        "At rest": (0.0, Conditions()),
        "Speed known": (ROTOR_RPM, Conditions(rotor_speed_rpm=ROTOR_RPM)),
        "Speed unknown": (ROTOR_RPM, Conditions()),
    }
    rows = []
    for name, (rpm, conditions) in rotors.items():
        records = [identified(oscillating(seed, TRUTH, rpm), conditions) for seed in range(RECORDS)]
        for label, (true_hz, true_damping) in TRUTH.items():
            found = [record[label] for record in records if label in record]
            errors_hz = np.array([mode.frequency_hz - true_hz for mode in found])
            held = np.abs(errors_hz) < [1.645 * mode.frequency_uncertainty_hz for mode in found]
            dampings = [mode.damping_ratio for mode in found if mode.damping_ratio]
            figures = [
                f"{len(found) / RECORDS:.0%}",
                f"{100 * np.median(errors_hz) / true_hz:+.2f}",
                f"{100 * errors_hz.std() / true_hz:.2f}",
                f"{held.mean():.0%}",
                f"{100 * true_damping:.1f}",
                f"{100 * np.median(dampings):.2f} ± {100 * np.std(dampings):.2f}",
            ]
            rows.append([name, label, *(each.replace("%", " %") for each in figures)])
    header = ["Rotor", "Mode", "Found", "Frequency error, %", "Scatter, %", "In the 90 % interval"]
    print(markdown([*header, "True damping, %", "Measured, %"], rows))


if __name__ == "__main__":
    main()
