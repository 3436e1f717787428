"""A SCADA table's columns as the quantities that are stored, in their units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray
from models.conditions import STATES
from models.errors import InvalidInputError
from service.formats import Column
from service.formats.conversion import conversion_factor, unit_in_name
from service.formats.names import is_stated
from service.formats.spellings import is_missing
from service.scada.mapping import ScadaMapping, parse_pairs
from service.scada.timeline import ScadaTimeline


class _Quantity(NamedTuple):
    field: str
    unit: str
    lowest: float
    highest: float


# The ranges also catch the 99 and 999 that stand for a missing value.
_QUANTITIES = {
    "wind_speed": _Quantity("wind_speed_m_s", "m/s", 0, 80),
    "yaw": _Quantity("yaw_deg", "deg", -900, 900),
    "hs": _Quantity("hs_m", "m", 0, 30),
    "tp": _Quantity("tp_s", "s", 1, 30),
    "power": _Quantity("power_kw", "kW", -1e5, 1e8),
}
# These codes lie within the range, and would pass for an idling turbine's consumption.
_NO_POWER_READING = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -32767, -32768, -99999)
FIELDS = (*(quantity.field for quantity in _QUANTITIES.values()), "state")
_STATE = FIELDS.index("state")
_OTHER_WORDS = {
    **dict.fromkeys(("producing", "running", "operating", "generating"), "production"),
    "idle": "idling",
    "start-up": "startup",
    "shut-down": "shutdown",
}


def read_quantities(
    columns: dict[str, Column], mapping: ScadaMapping, used: BoolArray, ignore_units: bool
) -> tuple[FloatArray, list[str]]:
    """(rows, FIELDS) with NaN for unknown and the state as its index in STATES, and notes."""
    fields = {field: np.full(len(used), np.nan) for field in FIELDS}
    notes = []
    for role, quantity in _QUANTITIES.items():
        if role not in columns:
            continue
        column = columns[role]
        written = column.numbers()
        values = written * (1 if ignore_units else _unit_factor(column, quantity.unit))
        if role == "power":
            values[np.isin(written.round(2), _NO_POWER_READING)] = np.nan
        impossible = ((values < quantity.lowest) | (values > quantity.highest)) & used
        if impossible.any():
            row = int(np.argmax(impossible))
            notes.append(
                f"{impossible.sum()} values of {role} are outside {quantity.lowest:g} to "
                f"{quantity.highest:g} {quantity.unit} and were left out, the first at "
                f"{column.describe_cell(row)}: {values[row]:g}"
            )
        fields[quantity.field] = np.where(impossible, np.nan, values)
    fields["yaw_deg"] = (fields["yaw_deg"] + mapping.yaw_offset_deg) % 360
    if "state" in columns:
        fields["state"] = _read_states(columns["state"], mapping, used)
    elif mapping.states and mapping.state is None:
        notes.append("states was given, but no column is known as the state; map it: ?state=NAME")
    return np.column_stack(list(fields.values())), notes


def with_implied_states(timeline: ScadaTimeline) -> ScadaTimeline:
    """Where no table stated a state, the power gives one."""
    stated = timeline.values[:, _STATE]
    return _with_states(timeline, np.where(np.isnan(stated), _implied_states(timeline), stated))


def without_implied_states(timeline: ScadaTimeline) -> ScadaTimeline:
    """Only the states that the power does not explain, so that new power can change the rest."""
    states = timeline.values[:, _STATE]
    return _with_states(timeline, np.where(states == _implied_states(timeline), np.nan, states))


def _implied_states(timeline: ScadaTimeline) -> FloatArray:
    power_kw = timeline.values[:, FIELDS.index("power_kw")]
    codes = [STATES.index("production"), STATES.index("idling")]
    return np.select([power_kw > 0, power_kw <= 0], codes, np.nan)


def _with_states(timeline: ScadaTimeline, states: FloatArray) -> ScadaTimeline:
    values = timeline.values.copy()
    values[:, _STATE] = states
    return replace(timeline, values=values)


def _unit_factor(column: Column, unit: str) -> float:
    written = column.unit if is_stated(column.unit) else unit_in_name(column.name, unit)
    factor = conversion_factor(written or unit, unit)
    if factor is None:
        raise InvalidInputError(
            f"column {column.name!r} is in {column.unit!r}, which cannot be converted to {unit}; "
            "map another column, or set the option ignore_units"
        )
    return factor


def _read_states(column: Column, mapping: ScadaMapping, used: BoolArray) -> FloatArray:
    codes = {state: float(index) for index, state in enumerate(STATES)} | {"unknown": np.nan}
    words = {state: state for state in codes} | _OTHER_WORDS | parse_pairs(mapping.states, "states")
    if wrong := sorted(set(words.values()) - codes.keys()):
        raise InvalidInputError(f"states: {wrong[0][:60]!r} is not one of {', '.join(codes)}")
    states = np.full(len(used), np.nan)
    for row, text in enumerate(column.texts()):
        word = words.get(text.casefold()) or words.get(text.removesuffix(".0"))
        if word is not None:
            states[row] = codes[word]
        elif used[row] and not is_missing(text):
            raise InvalidInputError(
                f"{column.describe_cell(row)}: {text[:60]!r} is not one of {', '.join(codes)}; "
                f"say which it means, as in ?states={text[:60]}:production"
            )
    return states
