"""The soil factor on simulated records, what adopting it gains, and what misleads it."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import campaign
from benchmarks.accuracy_records import (
    ACCELEROMETERS,
    DISPLACEMENTS_AND_ROTATIONS,
    LOWEST_LOADED_Z_M,
    RATE_HZ,
    THREE_LEVELS,
    Record,
    evaluate,
    sensors_at,
    validation_model,
    validation_records,
)
from benchmarks.tables import markdown
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor
from mudline.models.foundation import FoundationReading, measure_foundation
from mudline.models.modal import identify_modes
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import StructureModel
from mudline.models.structure.definition import PointMass
from mudline.service.assessment.foundation.days import trusted_findings
from mudline.service.loads.pipeline import analyse_signals

_LAYOUTS = {
    "Displacements and rotations": sensors_at(DISPLACEMENTS_AND_ROTATIONS, THREE_LEVELS),
    "Accelerometers": sensors_at(ACCELEROMETERS, THREE_LEVELS),
}
# The water that a metre of tide adds around a pile of 10 m.
_METRE_OF_TIDE = PointMass(z_m=0, mass_kg=1027 * np.pi * 5**2)


def _measure(
    record: Record, sensors: tuple[Sensor, ...], model: StructureModel | None = None
) -> FoundationReading:
    spectrum = record_spectrum(record.values(sensors), RATE_HZ)
    modes = identify_modes(validation_model(), sensors, spectrum, 0.0, Conditions())
    return measure_foundation(model or validation_model(), sensors, spectrum, None, modes)


def _clear_factor(record: Record, sensors: tuple[Sensor, ...]) -> float:
    if (factor := _measure(record, sensors).soil_factor) is None:
        raise SystemExit("an unspoilt validation record gave no soil factor")
    return factor


def _factor(reading: FoundationReading, over: float) -> str:
    return "cannot tell" if reading.soil_factor is None else f"{reading.soil_factor / over:.3f}"


def _print_readings() -> None:
    rows = []
    for truth in sorted({record.soil_factor for record in validation_records()}):
        records = [record for record in validation_records() if record.soil_factor == truth]
        for name, sensors in _LAYOUTS.items():
            readings = [_measure(record, sensors) for record in records]
            factors = np.array([each.soil_factor for each in readings], dtype=float)
            found_hz = np.array([each.first_frequency_hz for each in readings], dtype=float)
            ranges = [f"{each.min():.3f} to {each.max():.3f}" for each in (factors, found_hz)]
            rows.append([f"{truth:g}", str(len(records)), name, *ranges])
    print(markdown(["True factor", "Records", "Sensors", "Measured factor", "Frequency, Hz"], rows))


def _print_adoption(soft: Record) -> None:
    rows = []
    for name, sensors in _LAYOUTS.items():
        for factor in (1.0, _clear_factor(soft, sensors)):
            outcome = evaluate(sensors, records=[soft], soil_factor=factor)
            errors = (outcome.worst(LOWEST_LOADED_Z_M, 120), outcome.worst(121, 200))
            rows.append([name, f"{factor:.2f}", *(f"{100 * error:+.1f} %" for error in errors)])
    print(markdown(["Sensors", "Soil factor used", f"{LOWEST_LOADED_Z_M} to 120 m", "Above"], rows))


def _print_sensitivity(record: Record) -> None:
    model = validation_model()
    heavier = model.model_copy(update={"point_masses": (*model.point_masses, _METRE_OF_TIDE)})
    middle = {name: 1.02 if name.endswith("_90") else 1.0 for name in record.channels}
    miscalibrated = replace(
        record, channels={name: middle[name] * each for name, each in record.channels.items()}
    )
    rows = []
    for name, sensors in _LAYOUTS.items():
        base = _clear_factor(record, sensors)
        readings = (_measure(record, sensors, heavier), _measure(miscalibrated, sensors))
        rows.append([name, *(_factor(reading, base) for reading in readings)])
    print(markdown(["Sensors", "Tide 1 m below the model's", "Gain 2 % high at 90 m"], rows))


def _campaign_factors(installed: campaign.Installation, layout: str) -> list[float]:
    """Through the whole pipeline, from the records that the history would use."""
    setup, factors = installed.setup(layout), []
    for record, conditions in enumerate(installed.conditions):
        analysis = analyse_signals(setup, installed.signals(setup, record), conditions)
        reading = trusted_findings(analysis.findings, setup.turbine.sensors)
        if reading and reading.soil_factor:
            factors.append(reading.soil_factor)
    return factors


def _print_campaign() -> None:
    rows = []
    with TemporaryDirectory() as folder:
        installations = [campaign.install(Path(folder), seed) for seed in range(1, 11)]
        for layout in campaign.LAYOUTS[:4]:
            found = [_campaign_factors(each, layout) for each in installations]
            counts, medians = [len(each) for each in found], [np.median(each) for each in found]
            scatter = max(np.std(np.log(each)) for each in found)
            spans = f"{min(counts)} to {max(counts)}", f"{min(medians):.2f} to {max(medians):.2f}"
            rows.append([f"`{layout}`", *spans, f"{100 * scatter:.1f} %"])
    print(markdown(["Layout", "Records of 24", "Median factor", "Largest scatter"], rows))


def main() -> None:
    _print_campaign()
    _print_readings()
    _print_adoption(next(record for record in validation_records() if record.soil_factor != 1))
    _print_sensitivity(validation_records()[1])


if __name__ == "__main__":
    main()
