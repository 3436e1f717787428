"""The foundation's alarm over a simulated year: false alarms, and how soon a loss is seen."""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.campaign import SITE, drawn_model
from benchmarks.simulated_year import (
    RATE_HZ,
    installation_errors,
    simulate_hours,
    year_of_conditions,
)
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.calibration.parameters import deviate_model
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor
from mudline.models.foundation import FoundationReading, measure_foundation
from mudline.models.modal import identify_modes
from mudline.models.quality.spectrum import record_spectrum
from mudline.models.structure import IEA_15MW, StructureModel
from mudline.service.assessment.foundation.days import FoundationDay, summarise_readings
from mudline.service.assessment.foundation.lasting_changes import find_changes

DAYS, DAYS_WATCHED = 365, 7
LOSS_BEGINS = range(30, DAYS - DAYS_WATCHED, 45)
SOIL_LEFT = 0.8
_AS_BUILT = {"soil": 1.6, "rna_mass": 1.03, "tower_wall": 0.98, "point_masses": 1.2}
_NEW_YEAR = datetime(2026, 1, 1, tzinfo=UTC)


def layouts(model: StructureModel) -> dict[str, tuple[Sensor, ...]]:
    """Levels at shares of the tower's height, and a ring of gauges at the lowest."""
    top_m = float(model.node_z_m[-1])
    low, middle, upper, high = (round(share * top_m) for share in (0.22, 0.45, 0.68, 0.92))

    def level(z_m: float, **more: object) -> tuple[Sensor, ...]:
        name = "_".join(map(str, (z_m, *more)))
        common = {"kind": "acceleration", "z_m": z_m, "unit": "m/s2", **more}
        return tuple(
            Sensor.model_validate(common | {"channel": f"{axis}{name}", "axis": axis})
            for axis in "xy"
        )

    ring = tuple(
        Sensor(channel=f"e{bearing}", kind="strain", z_m=low, azimuth_deg=bearing, unit="strain")
        for bearing in (15, 105, 195, 285)
    )
    piezo = level(upper, high_pass_hz=0.05) + level(high, high_pass_hz=0.05)
    return {
        "Three levels": level(low) + level(upper) + level(high),
        "Four levels": level(low) + level(middle) + level(upper) + level(high),
        "Ring and two AC levels": ring + piezo,
        "Two levels and the nacelle": level(low) + level(upper) + level(top_m, frame="nacelle"),
    }


@dataclass(frozen=True, eq=False)
class Installation:
    layout: str
    sensors: tuple[Sensor, ...]
    errors: FloatArray
    knows_water_level: bool

    def read(
        self, model: StructureModel, exact: FloatArray, conditions: Conditions
    ) -> FoundationReading:
        if not self.knows_water_level:
            conditions = conditions.model_copy(update={"water_level_m": None})
        record = model, self.sensors, record_spectrum(self.errors @ exact, RATE_HZ)
        modes = identify_modes(*record, conditions.yaw_deg or 0.0, conditions)
        return measure_foundation(*record, conditions.water_level_m, modes, conditions.yaw_deg)


def _read_days(
    drawn: StructureModel,
    truth: StructureModel,
    installations: Sequence[Installation],
    conditions: Mapping[int, Conditions],
) -> list[dict[int, FoundationDay]]:
    """For each installation, by the day's number."""
    every = list(dict.fromkeys(sensor for each in installations for sensor in each.sensors))
    channels = [[every.index(sensor) for sensor in each.sensors] for each in installations]
    readings: list[dict[int, list[FoundationReading]]] = [defaultdict(list) for _ in channels]
    for hour, values in simulate_hours(truth, every, conditions):
        for each, rows, found in zip(installations, channels, readings, strict=True):
            found[hour // 24].append(each.read(drawn, values[rows], conditions[hour]))
    return [
        {n: summarise_readings(_NEW_YEAR + timedelta(days=n), found[n]) for n in sorted(found)}
        for found in readings
    ]


def _alarms(days: Sequence[FoundationDay]) -> bool:
    return any(change.lasting for change in find_changes([days]))


def _outcome(sound: Sequence[FoundationDay], scoured: Mapping[int, FoundationDay]) -> list[str]:
    false_days = sum(_alarms(sound[:end]) for end in range(1, DAYS + 1))
    levels = [day.stiffness_n_per_m.median for day in sound if day.stiffness_n_per_m]
    waits = []
    for first in LOSS_BEGINS:
        days = [*sound[:first], *(scoured[first + day] for day in range(DAYS_WATCHED))]
        seen = [wait for wait in range(1, DAYS_WATCHED + 1) if _alarms(days[: first + wait])]
        waits += seen[:1]
    return [
        f"{100 * np.std(np.log(levels)):.1f} %",
        str(false_days),
        f"{len(waits)} of {len(LOSS_BEGINS)}",
        f"{min(waits)} to {max(waits)}" if waits else "",
    ]


def _rows(drawn: StructureModel, seed: int) -> Iterator[list[str]]:
    chosen = [(name, True) for name in layouts(drawn)] + [("Three levels", False)]
    installations = [
        Installation(name, sensors, installation_errors(drawn, sensors, 10 * seed + row), knows)
        for row, (name, knows) in enumerate(chosen)
        for sensors in [layouts(drawn)[name]]
    ]
    built = deviate_model(drawn, {name: np.log(factor) for name, factor in _AS_BUILT.items()})
    year = year_of_conditions(DAYS, seed)
    watched = {first + day for first in LOSS_BEGINS for day in range(DAYS_WATCHED)}
    after = {hour: each for hour, each in year.items() if hour // 24 in watched}
    sound = _read_days(drawn, built, installations, year)
    scoured = _read_days(drawn, built.with_soil_factor(SOIL_LEFT), installations, after)
    for each, days, lost in zip(installations, sound, scoured, strict=True):
        water = "Known" if each.knows_water_level else "Unknown"
        yield [each.layout, water, *_outcome(list(days.values()), lost)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the weather and the errors")
    first_seed = parser.parse_args().seed
    turbines = {"IEA 15 MW": IEA_15MW} | ({"NREL 5 MW": drawn_model()} if SITE.exists() else {})
    header = ["Sensors", "Water level", "Daily scatter", "Days of false alarm"]
    header += ["Losses found in a week", "Days taken"]
    for number, (name, model) in enumerate(turbines.items()):
        print(f"{name}\n\n{markdown(header, _rows(model, first_seed + 20 * number))}", flush=True)


if __name__ == "__main__":
    main()
