"""DEL errors on the validation records: the tables and, with --figure, the figure of the docs."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.accuracy_figure import error_over_height_figure
from benchmarks.accuracy_records import (
    ACCELEROMETERS,
    DISPLACEMENTS_AND_ROTATIONS,
    LOWEST_LOADED_Z_M,
    RATE_HZ,
    THREE_LEVELS,
    Outcome,
    evaluate,
    modelled_soil_records,
    sensors_at,
    validation_model,
    validation_records,
)
from benchmarks.accuracy_sensors import (
    derived_readings,
    differentiated_record,
    gauges_at,
    simulated_record,
    slower_readings,
)
from benchmarks.tables import markdown
from mudline.models.conditions import State
from mudline.models.expansion import EstimatorName, Sensor
from mudline.service.formats.figures import render

Sensors = tuple[Sensor, ...]

FIGURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "error-over-height.svg"
_ZONES_M = {
    f"{LOWEST_LOADED_Z_M} to 15 m": (LOWEST_LOADED_Z_M, 15),
    "30 to 105 m": (30, 105),
    "120 m": (120, 120),
    "135 and 144 m": (135, 144),
}
_SENSOR_KINDS = {
    "displacements and rotations": DISPLACEMENTS_AND_ROTATIONS,
    "accelerometers": ACCELEROMETERS,
}
_SIMULATED_WINDS_M_S: dict[State, tuple[int, ...]] = {
    "production": (4, 6, 10, 16, 24),
    "idling": (3, 8, 32),
    "startup": (5, 9),
    "shutdown": (12, 25),
}
_ESTIMATORS: tuple[EstimatorName, ...] = ("interface-load", "multiband")
_METHODS = {
    f"`{estimator}`, {name}": (sensors_at(prefixes, THREE_LEVELS), estimator)
    for estimator in _ESTIMATORS
    for name, prefixes in _SENSOR_KINDS.items()
}


def _worst(outcome: Outcome) -> list[str]:
    return [f"{100 * outcome.worst(*zone):+.1f}" for zone in _ZONES_M.values()]


def _with_coverage(outcome: Outcome) -> list[str]:
    return [*_worst(outcome), f"{100 * outcome.coverage:.0f}"]


def _soft_soil(sensors: Sensors, estimator: EstimatorName, modelled: float) -> Outcome:
    soft = [record for record in validation_records() if record.soil_factor != 1]
    return evaluate(sensors, estimator, soft, soil_factor=modelled)


def _one_level_wrong(
    sensors: Sensors, estimator: EstimatorName, field: str, values: tuple[float, float]
) -> Outcome:
    """Every level in turn, wrong either way."""
    outcomes = [
        evaluate(
            tuple(
                each.model_copy(update={field: value} if each.z_m == z_m else {})
                for each in sensors
            ),
            estimator,
        )
        for z_m in THREE_LEVELS
        for value in values
    ]
    return Outcome(
        np.concatenate([each.errors for each in outcomes]),
        np.concatenate([each.covered for each in outcomes]),
    )


_FAULTS: dict[str, Callable[[Sensors, EstimatorName], Outcome]] = {
    "Soil half as stiff as modelled": partial(_soft_soil, modelled=1),
    "The same, with the factor 0.5 adopted": partial(_soft_soil, modelled=0.5),
    "Soil twice as stiff as modelled": partial(evaluate, soil_factor=0.5),
    "Gain 2 % off at one level": partial(_one_level_wrong, field="gain", values=(0.98, 1.02)),
    "Heading 3° off at one level": partial(
        _one_level_wrong, field="x_heading_deg", values=(177, 183)
    ),
}


def _fault_rows() -> Iterator[list[str]]:
    for fault, spoil in _FAULTS.items():
        for index, (name, method) in enumerate(_METHODS.items()):
            yield ["" if index else fault, name, *_worst(spoil(*method))]
    declared = sensors_at(ACCELEROMETERS, THREE_LEVELS, gain_uncertainty=0.02)
    outcome = _one_level_wrong(declared, "interface-load", "gain", (0.98, 1.02))
    yield [
        "Gain 2 % off, `gain_uncertainty` 0.02",
        "`interface-load`, accelerometers",
        *_worst(outcome),
    ]


def _layout_rows(prefixes: tuple[str, ...]) -> Iterator[list[str]]:
    for count in range(1, 5):
        for levels in combinations((15, *THREE_LEVELS), count):
            yield [
                ", ".join(map(str, levels)),
                *_with_coverage(evaluate(sensors_at(prefixes, levels))),
            ]


def _acceleration_rows() -> Iterator[list[str]]:
    sensors, records = sensors_at(ACCELEROMETERS, THREE_LEVELS), modelled_soil_records()
    middle = records[0].moments_nm.shape[-1] // 2
    halves = (slice(None, middle), slice(middle, None))
    for name, variants in {
        "As recorded, in halves of 300 s": [each.part(half) for each in records for half in halves],
        "From the displacements, three noise seeds a record": [
            differentiated_record(each, sensors, seed) for seed, each in enumerate(3 * records)
        ],
    }.items():
        yield [name, *_with_coverage(evaluate(sensors, records=variants))]


def _other_sensor_rows() -> Iterator[list[str]]:
    def accelerometers(**fields: float) -> Sensors:
        return sensors_at(ACCELEROMETERS, THREE_LEVELS, **fields)

    coupled = accelerometers(high_pass_hz=0.1, high_pass_order=2)
    for name, sensors in {
        "Accelerometers, noise not declared": tuple(
            each.model_copy(update={"noise_per_sqrt_hz": None}) for each in accelerometers()
        ),
        "Accelerometers, `accx_90` dead": tuple(
            each for each in accelerometers() if each.channel != "accx_90"
        ),
        "Accelerometers, gravity-free": accelerometers(includes_gravity=False),
        "Accelerometers, AC-coupled at 0.01 Hz": accelerometers(high_pass_hz=0.01),
        "Accelerometers, AC-coupled at 0.1 Hz, second order": coupled,
        "The same, with strain gauges at 15 m": coupled + gauges_at([15]),
        "Strain gauges at 15 m alone": gauges_at([15]),
        "Strain gauges at -10, 15 and 120 m": gauges_at([-10, 15, 120]),
    }.items():
        yield [name, *_with_coverage(evaluate(sensors, readings=derived_readings))]
    for factor in (2, 4, 10):
        outcome = evaluate(
            accelerometers(), readings=partial(slower_readings, factor), rate_hz=RATE_HZ / factor
        )
        yield [f"Accelerometers sampled at {RATE_HZ / factor:g} Hz", *_with_coverage(outcome)]


def _stated_sea_rows() -> Iterator[list[str]]:
    layouts = {
        f"Accelerometers at {z_m} m": sensors_at(ACCELEROMETERS, [z_m])
        for z_m in (15, *THREE_LEVELS)
    }
    for name, sensors in (layouts | {"Strain gauges at 15 m": gauges_at([15])}).items():
        both = evaluate(sensors, readings=derived_readings, states_sea=True)
        for plane, direction in enumerate(("fore-aft", "side-side")):
            outcome = Outcome(both.errors[:, plane], both.covered[:, plane])
            yield [f"{name}, {direction}", *_with_coverage(outcome)]


def _simulator_rows() -> Iterator[list[str]]:
    sensors = sensors_at(ACCELEROMETERS, THREE_LEVELS)
    for state, winds_m_s in _SIMULATED_WINDS_M_S.items():
        records = [
            simulated_record(sensors, state, wind, seed) for seed, wind in enumerate(winds_m_s)
        ]
        winds = ", ".join(map(str, winds_m_s))
        yield [f"{state} at {winds} m/s", *_with_coverage(evaluate(sensors, records=records))]


def main() -> None:
    outcomes = {name: evaluate(*method) for name, method in _METHODS.items()}
    print("The worst DEL error in % (m = 5), over the records and both directions\n")
    print(
        markdown(["Method", *_ZONES_M], [[name, *_worst(each)] for name, each in outcomes.items()])
    )
    print(markdown(["Accelerations", *_ZONES_M, "In the interval"], list(_acceleration_rows())))
    for name, prefixes in _SENSOR_KINDS.items():
        print(f"`interface-load` with {name} at other levels\n")
        print(markdown(["Levels (m)", *_ZONES_M, "In the interval"], list(_layout_rows(prefixes))))
    print(markdown(["Sensors", *_ZONES_M, "In the interval"], list(_other_sensor_rows())))
    print(markdown(["With the sea stated", *_ZONES_M, "In the interval"], list(_stated_sea_rows())))
    print(markdown(["Own simulator", *_ZONES_M, "In the interval"], list(_simulator_rows())))
    print(markdown(["Fault", "Method", *_ZONES_M], list(_fault_rows())))
    if "--figure" in sys.argv:
        loaded = validation_model().node_z_m >= LOWEST_LOADED_Z_M
        errors = {
            name.replace("`", ""): each.errors[..., loaded] for name, each in outcomes.items()
        }
        figure = error_over_height_figure(validation_model().node_z_m[loaded], errors)
        FIGURE.parent.mkdir(exist_ok=True)
        FIGURE.write_bytes(render(figure))


if __name__ == "__main__":
    main()
