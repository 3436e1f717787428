"""What may befall an installation over time: faults, repairs, revisions and gaps.

Each mishap changes a `History` from a record on, for as many records as it lasts.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmarks.campaign import RATE_HZ, Columns, Installation
from mudline.models.arrays import FloatArray

Definition = dict[str, Any]
REVISED_MODEL = "stiffer-soil"
_SAMPLES = round(600 * RATE_HZ)
# As in install.py, by unit: the spread of the zeros, and the noise of one sample.
_ZERO = {"m/s2": 0.1, "microstrain": 200.0}
_NOISE = {"m/s2": 7.7e-4, "microstrain": 0.32}


@dataclass
class History:
    """The records that are sent, and the definition that holds from each of some on."""

    installation: Installation
    random: np.random.Generator
    records: dict[int, Columns]
    revisions: dict[int, Definition]
    story: list[str] = field(default_factory=list)

    @classmethod
    def healthy(cls, installation: Installation, layout: str, seed: list[int]) -> "History":
        records = {each: installation.columns(each) for each in range(len(installation.starts))}
        random = np.random.default_rng(seed)
        return cls(installation, random, records, {0: installation.definition(layout)})

    def definition_at(self, record: int) -> Definition:
        return self.revisions[max(first for first in self.revisions if first <= record)]

    def during(self, span: range) -> list[Columns]:
        return [columns for record, columns in self.records.items() if record in span]

    def since(self, record: int) -> list[Columns]:
        return self.during(range(record, len(self.installation.starts)))

    def revise(self, record: int, change: Callable[[Definition], Definition]) -> None:
        self.revisions[record] = self.definition_at(record)
        for first in [each for each in self.revisions if each >= record]:
            self.revisions[first] = self.revisions[first] | change(self.revisions[first])

    def revise_sensors(self, record: int, change: Callable[[Definition], Definition]) -> None:
        self.revise(record, lambda old: {"sensors": [s | change(s) for s in old["sensors"]]})

    def instrument(self, sensor: Definition) -> list[Definition]:
        """Both axes of an accelerometer, or one gauge."""
        if sensor["kind"] == "strain":
            return [sensor]
        place = sensor["kind"], sensor["z_m"]
        return [s for s in self.revisions[0]["sensors"] if (s["kind"], s["z_m"]) == place]

    def noise(self, sensor: Definition) -> FloatArray:
        return _NOISE[sensor["unit"]] * self.random.standard_normal(_SAMPLES)

    def new_zero(self, sensor: Definition) -> float:
        """The change from one unknown zero to another. An AC coupling takes it out."""
        spread = 0.0 if "high_pass_hz" in sensor else 2**0.5 * _ZERO[sensor["unit"]]
        return float(self.random.normal(0, spread))


Mishap = Callable[[History, Definition, range], None]


def dead_channel(history: History, sensor: Definition, span: range) -> None:
    for columns in history.during(span):
        columns[sensor["channel"]][:] = 0.0


def dead_instrument(history: History, sensor: Definition, span: range) -> None:
    for columns in history.during(span):
        for each in history.instrument(sensor):
            columns[each["channel"]][:] = np.nan


def cut_cable(history: History, sensor: Definition, span: range) -> None:
    for columns in history.during(span):
        columns[sensor["channel"]] = history.noise(sensor)


def all_cables_cut(history: History, _: Definition, span: range) -> None:
    for columns in history.during(span[:2]):
        for sensor in history.revisions[0]["sensors"]:
            columns[sensor["channel"]] = history.noise(sensor)


def swapped_axes(history: History, sensor: Definition, span: range) -> None:
    names = [each["channel"] for each in history.instrument(sensor)]
    for columns in history.during(span):
        columns.update(zip(names, [columns[name] for name in reversed(names)], strict=True))


def wrong_unit(history: History, sensor: Definition, span: range) -> None:
    for columns in history.during(span):
        columns[sensor["channel"]] /= 1e6 if sensor["kind"] == "strain" else 9.80665


def spikes_and_holes(history: History, sensor: Definition, span: range) -> None:
    for columns in history.during(span):
        signal, (hole, *spikes) = columns[sensor["channel"]], history.random.choice(_SAMPLES, 4)
        signal[spikes] += 30 * np.nanstd(signal) if np.isfinite(signal).any() else 0.0
        signal[hole : hole + 30] = np.nan


def knocked_sensor(history: History, sensor: Definition, span: range) -> None:
    """Its zero jumps within a record, and stays there."""
    jump, at = history.new_zero(sensor), history.random.integers(_SAMPLES)
    for columns in history.during(span[:1]):
        columns[sensor["channel"]][at:] += jump
    for columns in history.since(span.start + 1):
        columns[sensor["channel"]] += jump


def replaced_instrument(history: History, sensor: Definition, span: range) -> None:
    """It is dead for a while, and its successor has other zeros. Nobody declares them."""
    dead_instrument(history, sensor, span[:-1])
    for each in history.instrument(sensor):
        jump = history.new_zero(each)
        for columns in history.since(span[-1]):
            columns[each["channel"]] += jump


def declared_new_zero(history: History, sensor: Definition, span: range) -> None:
    name, jump = sensor["channel"], history.new_zero(sensor)
    for columns in history.since(span.start):
        columns[name] += jump
    history.revise_sensors(
        span.start, lambda s: {"offset": s.get("offset", 0) + jump * (s["channel"] == name)}
    )


def declared_old_zeros(history: History, _: Definition, span: range) -> None:
    """The zeros that were always there are measured, and declared from then on."""
    errors = history.installation.errors
    history.revise_sensors(
        span.start,
        lambda s: {"offset": s.get("offset", 0) + errors.get(s["channel"], {"zero": 0})["zero"]},
    )


def calibrated_sensors(history: History, _: Definition, span: range) -> None:
    """The true gains and headings are declared from then on."""
    drawn = {each["channel"]: each for each in history.revisions[0]["sensors"]}

    def corrected(sensor: Definition) -> Definition:
        error = history.installation.errors[sensor["channel"].removeprefix("ac_")]
        heading = "azimuth_deg" if sensor["kind"] == "strain" else "x_heading_deg"
        turned_deg = drawn[sensor["channel"]][heading] + error["heading_deg"]
        return {"gain": 1 / error["gain"], heading: turned_deg}

    history.revise_sensors(span.start, corrected)


def revised_soil(history: History, _: Definition, span: range) -> None:
    history.revise(span.start, lambda _: {"model": REVISED_MODEL})


def declared_noise(history: History, _: Definition, span: range) -> None:
    """Every sensor's definition changes, and nothing else does."""
    root_bandwidth = (RATE_HZ / 2) ** 0.5
    history.revise_sensors(
        span.start, lambda s: {"noise_per_sqrt_hz": _NOISE[s["unit"]] / root_bandwidth}
    )


def removed_channel(history: History, sensor: Definition, span: range) -> None:
    def without(old: Definition) -> Definition:
        others = [each for each in old["sensors"] if each["channel"] != sensor["channel"]]
        return {"sensors": others} if len(others) > 2 else {}

    history.revise(span.start, without)


def gap(history: History, _: Definition, span: range) -> None:
    for record in span[:4]:
        history.records.pop(record, None)


# In the order in which they are applied: what moves a zero comes before what overwrites a reading.
MISHAPS: tuple[Mishap, ...] = (
    *(calibrated_sensors, revised_soil, declared_noise, removed_channel, declared_old_zeros),
    *(declared_new_zero, knocked_sensor, replaced_instrument, wrong_unit, swapped_axes),
    *(spikes_and_holes, cut_cable, all_cables_cut, dead_channel, dead_instrument, gap),
)


def befall(history: History, mishaps: list[Mishap]) -> None:
    """Each at a random sensor and time. Most are brief, and some last a third of the campaign."""
    sensors, random, count = history.revisions[0]["sensors"], history.random, len(history.records)
    for mishap in sorted(mishaps, key=MISHAPS.index):
        sensor, first = sensors[random.integers(len(sensors))], int(random.integers(1, count))
        span = range(first, min(first + int(random.choice([1, 1, 2, 3, 8])), count))
        mishap(history, sensor, span)
        history.story.append(f"{mishap.__name__} {sensor['channel']} {span[0]}-{span[-1]}")
