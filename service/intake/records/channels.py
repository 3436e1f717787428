"""Taking a turbine's channels out of a file."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from mudline.models.conditions import Conditions
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.models.units import find_unit
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import ReadOptions, Signals, Table, select_signals
from mudline.service.formats.conversion import unit_in_name
from mudline.service.formats.headings import is_stated

# A shorter record holds too few cycles of the first mode to tell loads from end effects.
SHORTEST_RECORD_S = 20.0
LONGEST_RECORD_S = 86_400.0
SLOWEST_RATE_HZ = 1.0
FASTEST_RATE_HZ = 10_000.0
# A nacelle untwists its cables after three turns at most.
_MOST_YAW_RAD = 8 * np.pi


class Submission(Definition):
    """What the sender said about a file; it is kept, so the file can be read again alike."""

    conditions: Conditions = Conditions()
    sample_rate_hz: float | None = None
    options: ReadOptions = ReadOptions()

    def in_zone(self, time_zone: str) -> "Submission":
        """With the turbine's time zone, unless the sender named one."""
        return self.model_copy(update={"options": self.options.in_default_zone(time_zone)})


def _yaw_unit(table: Table, channel: str) -> str:
    """Degrees, unless the channel's label or name says radians and its values could be that."""
    column = table.find(channel)
    if column is None:
        return "deg"
    written = column.unit if is_stated(column.unit) else unit_in_name(column.name, "deg")
    if find_unit(written or "") != find_unit("rad"):
        return "deg"
    return "deg" if (np.abs(column.numbers()) > _MOST_YAW_RAD).any() else "rad"


def turbine_signals(
    table: Table, turbine: Turbine, start: datetime | None, sample_rate_hz: float | None
) -> Signals:
    """One row per sensor, and the yaw channel last if there is one."""
    # A reference gauge takes no part in the estimate, so a file without it is still a record.
    absent = [each.reference and table.find(each.channel) is None for each in turbine.sensors]
    wanted = [
        (sensor.channel, sensor.unit)
        for sensor, is_absent in zip(turbine.sensors, absent, strict=True)
        if not is_absent
    ]
    if turbine.yaw_channel:
        wanted.append((turbine.yaw_channel, _yaw_unit(table, turbine.yaw_channel)))
    signals = select_signals(table, wanted, start, sample_rate_hz)
    if not SLOWEST_RATE_HZ <= signals.sample_rate_hz <= FASTEST_RATE_HZ:
        raise InvalidInputError(
            f"the time step is {1 / signals.sample_rate_hz:g} s; the sample rate must be from "
            f"{SLOWEST_RATE_HZ:g} to {FASTEST_RATE_HZ:g} Hz"
        )
    if not SHORTEST_RECORD_S <= signals.duration_s <= LONGEST_RECORD_S:
        raise InvalidInputError(
            f"the record has {signals.values.shape[1]} samples and lasts {signals.duration_s:g} s; "
            f"its length must be from {SHORTEST_RECORD_S:g} s to {LONGEST_RECORD_S:g} s"
        )
    if not any(absent):
        return signals
    rows = np.flatnonzero(absent)
    values = np.insert(signals.values, rows - np.arange(len(rows)), np.nan, axis=0)
    return replace(signals, values=values)
