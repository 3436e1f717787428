"""Finding a SCADA table's columns, and reading them as the quantities that are stored."""

import re
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.conditions import STATES
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.service.formats import Column, Table
from mudline.service.formats.conversion import conversion_factor, unit_in_name
from mudline.service.formats.headings import is_stated
from mudline.service.formats.spellings import is_missing
from mudline.service.intake.scada.timeline import ScadaTimeline

Heading = Annotated[str | None, Field(max_length=300)]
Pairs = Annotated[str, Field(max_length=30_000)]

_USUAL_NAMES = {
    "turbine": r"(wind)?turbine(name|id|no|number)?|wtg(name|id)?|asset(name|id)?",
    "wind_speed": r"windspeed(ms)?|wind|ws|wspd",
    "yaw": r"(yaw|yawangle|yawposition|nacelle(position|direction|heading))(deg)?",
    "power": r"(active)?power(kw|mw|w)?|kw",
    "state": r"(operating|turbine)?state",
    "hs": r"hs(m)?|hm0|wvht|significantwaveheight",
    "tp": r"tp(s)?|dpd|peak(wave)?period",
}


class ScadaMapping(Definition):
    """A column that is not named is looked for under its usual names; `-` leaves it out."""

    turbine: Heading = Field(None, description="The column that names each row's turbine")
    wind_speed: Heading = Field(None, description="The column of mean wind speed at the hub")
    yaw: Heading = Field(None, description="The column of the direction that the rotor faces")
    power: Heading = Field(None, description="The column of power; above 0 means production")
    state: Heading = Field(None, description="The column of the state; it outranks power")
    hs: Heading = Field(None, description="The column of significant wave height")
    tp: Heading = Field(None, description="The column of peak wave period")
    states: Pairs = Field("", description="The table's words for states: `6:production,0:idling`")
    names: Pairs = Field("", description="The table's names for turbines: `WTG01:A01,WTG02:A02`")
    stamp: Literal["start", "middle", "end"] = Field(
        "start", description="Where in its interval a row's time lies"
    )
    interval_s: float | None = Field(
        None, ge=0.1, le=10_800, description="What one row covers; by default the usual step"
    )
    yaw_offset_deg: float = Field(0, ge=-360, le=360, description="Added to give compass degrees")


def find_columns(table: Table, mapping: ScadaMapping) -> dict[str, Column]:
    found = {}
    for role, pattern in _USUAL_NAMES.items():
        named = getattr(mapping, role)
        if named is None:
            if column := _by_usual_name(table, role, pattern):
                found[role] = column
        elif named not in ("", "-"):
            found[role] = table.column(named)
    if not found.keys() - {"turbine"}:
        raise InvalidInputError(
            "no column is known as wind_speed, yaw, power, state, hs or tp; map one, as in "
            f"?wind_speed=NAME. The table has {table.listing()}"
        )
    return found


def _by_usual_name(table: Table, role: str, pattern: str) -> Column | None:
    usual = re.compile(f"(mean|avg)?({pattern})(mean|avg|average)?")
    matches = [c for c in table.columns if usual.fullmatch(re.sub(r"[\W_]", "", c.name.lower()))]
    if len(matches) > 1:
        raise InvalidInputError(
            f"{role} could be the column {matches[0].heading!r} or {matches[1].heading!r}; "
            f"pick one with ?{role}=NAME"
        )
    return matches[0] if matches else None


def parse_pairs(text: str, parameter: str) -> dict[str, str]:
    """`a:b,c:d`, with the left sides in lower case."""
    pairs = {}
    for pair in filter(str.strip, text.split(",")):
        theirs, colon, ours = pair.rpartition(":")
        if not colon:
            raise InvalidInputError(f"{parameter}: write {pair[:60]!r} as THEIRS:OURS")
        pairs[theirs.strip().casefold()] = ours.strip()
    return pairs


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
