"""The farm of the fault run, as the requests that set it up and feed it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from typing import Any

import numpy as np

from mudline.api.examples import MODEL
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.models.structure import StructureModel
from mudline.service.definitions.turbine import Turbine
from tests.support.farm import LEADER, SENSORS
from tests.support.records import as_parquet

RECORDS_PER_TURBINE = 100
# Each turbine's first records go to the release, and the others to this code.
RELEASED, LATER = range(20), range(20, RECORDS_PER_TURBINE)
# The shortest record that a follower learns from.
DURATION_S, RATE_HZ = 240, 5

_GROUP = 10
# A turbine's place in its group of ten gives it its part.
_SELF_CALIBRATING, _CALIBRATED_ON_REQUEST, _LOSES_A_CHANNEL, _LOSES_ITS_LOGGER = range(4)
_FAULTY = range(96, RECORDS_PER_TURBINE)
# Runs of adjoining records, so that cycles span them, on days of two months.
_RUN, _FIRST_DAY = 20, datetime(2026, 1, 29, tzinfo=UTC)
_SIMULATIONS = 53


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    params: dict[str, Any] = field(default_factory=dict)
    json: dict[str, Any] | None = None
    # Made at each attempt, since all files together would fill a gigabyte.
    content: Callable[[], bytes] = bytes


class Farm:
    """In each ten turbines, two are calibrated and lead a follower, and two have faults."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.measured = [_name(number) for number in range(size)]
        self.followers = {
            f"F{first:03}": self.measured[first : first + 2] for first in range(0, size, _GROUP)
        }
        self.self_calibrating = self.measured[_SELF_CALIBRATING::_GROUP]
        self.calibrated_on_request = self.measured[_CALIBRATED_ON_REQUEST::_GROUP]

    def planted_alarms(self) -> set[tuple[str, str]]:
        """All turbines are silent too, because their records are old."""
        return {
            *((name, "sensor") for name in self.measured[_LOSES_A_CHANNEL::_GROUP]),
            *((name, "rejected") for name in self.measured[_LOSES_ITS_LOGGER::_GROUP]),
            *((name, "silence") for name in [*self.measured, *self.followers]),
        }

    def released_definitions(self) -> Iterator[Request]:
        yield Request("PUT", "/models/small", json=MODEL)
        for name in self.measured:
            yield Request("PUT", f"/turbines/{name}", json=LEADER)

    def later_definitions(self) -> Iterator[Request]:
        for name in self.measured:
            mode = "adopt" if name in self.self_calibrating else "off"
            body = LEADER | {"automatic_calibration": mode}
            yield Request("PUT", f"/turbines/{name}", {"all_time": True}, body)
        for name, leaders in self.followers.items():
            body = LEADER | {"sensors": [], "leaders": leaders}
            yield Request("PUT", f"/turbines/{name}", json=body)

    def records(self, steps: range) -> Iterator[Request]:
        for number, name in enumerate(self.measured):
            for step in steps:
                query = {"start": _start(step)}
                if number % _GROUP != _SELF_CALIBRATING:
                    query |= _weather(number, step)
                file = partial(_record_file, number, step)
                yield Request("POST", f"/turbines/{name}/records", query, content=file)

    def scada(self) -> Iterator[Request]:
        """A table a day. Self-calibrating turbines get their weather only in this way."""
        for name in [*self.self_calibrating, *self.followers]:
            for first in range(0, RECORDS_PER_TURBINE, _RUN):
                table = partial(_scada_file, int(name[1:]), range(first, first + _RUN))
                query = {"interval_s": DURATION_S}
                yield Request("POST", f"/turbines/{name}/scada", query, content=table)


def calibration_request(name: str) -> Request:
    """Of the time whose records are all stored, so that its result is the same in every run."""
    return Request("POST", f"/turbines/{name}/calibrations", {"to": _start(LATER.start)})


def _name(number: int) -> str:
    return f"T{number:03}"


def _start(step: int) -> str:
    days, within = divmod(step, _RUN)
    return (_FIRST_DAY + timedelta(days=days, seconds=within * DURATION_S)).isoformat()


def _seed(number: int, step: int) -> int:
    return (7 * number + step) % _SIMULATIONS


def _weather(number: int, step: int) -> dict[str, Any]:
    seed = _seed(number, step)
    return {"wind_speed": 6 + seed * 5 % 16, "yaw": seed * 137 % 360, "state": "production"}


@cache
def _simulated(seed: int) -> np.ndarray:
    weather = _weather(0, seed)
    conditions = Conditions(
        wind_speed_m_s=weather["wind_speed"], yaw_deg=weather["yaw"], state="production"
    )
    as_built = StructureModel.model_validate(MODEL).with_soil_factor(0.6)
    sensors = Turbine.model_validate(LEADER).sensors
    return simulate_record(as_built, sensors, conditions, seed, DURATION_S, RATE_HZ).values


def _record_file(number: int, step: int) -> bytes:
    """No two are alike, so one that is taken for another changes the damage."""
    gains = np.random.default_rng(number).normal(1, 0.01, (len(SENSORS), 1))
    values = _simulated(_seed(number, step)) * gains * (1 + step / 10_000)
    if step in _FAULTY and number % _GROUP == _LOSES_A_CHANNEL:
        values[2] = 0
    if step in _FAULTY and number % _GROUP == _LOSES_ITS_LOGGER:
        values[:] = values[:, :1]
    channels = {sensor["channel"]: row for sensor, row in zip(SENSORS, values, strict=True)}
    return as_parquet({"time": np.arange(values.shape[1]) / RATE_HZ, **channels})


def _scada_file(number: int, steps: range) -> bytes:
    rows = (",".join(map(str, [_start(step), *_weather(number, step).values()])) for step in steps)
    return "\n".join(["time,wind_speed,yaw,state", *rows, ""]).encode()
