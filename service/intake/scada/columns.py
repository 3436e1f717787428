"""Finding a SCADA table's columns, and reading them as the quantities that are stored."""

import re
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.conditions import STATES
from mudline.models.definition import Definition
from mudline.models.errors import InvalidInputError
from mudline.service.formats import Column, Table
from mudline.service.formats.spellings import is_missing
from mudline.service.formats.table import Stamp
from mudline.service.formats.wind_components import find_components
from mudline.service.intake.scada.quantities import FIELDS, QUANTITIES, values_of
from mudline.service.intake.scada.timeline import ScadaTimeline

Heading = Annotated[str | None, Field(max_length=300)]
Pairs = Annotated[str, Field(max_length=30_000)]

_USUAL_NAMES = {
    "turbine": r"(wind)?turbine(name|id|no|number)?|wtg(name|id)?|asset(name|id)?",
    "state": r"(operating|turbine)?state",
    **{role: quantity.usual_names for role, quantity in QUANTITIES.items()},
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
    water_level: Heading = Field(None, description="The column of the level above mean sea level")
    temperature: Heading = Field(None, description="The column of the ambient temperature")
    wind_std: Heading = Field(None, description="The column of the wind's standard deviation")
    rotor_speed: Heading = Field(None, description="The column of the rotor's speed")
    pitch: Heading = Field(None, description="The column of the blades' pitch angle")
    wave_direction: Heading = Field(None, description="The column of where the waves come from")
    states: Pairs = Field("", description="The table's words for states: `6:production,0:idling`")
    names: Pairs = Field("", description="The table's names for turbines: `WTG01:A01,WTG02:A02`")
    stamp: Stamp = Field(
        "start", description="Where in its interval a row's time lies, unless the file says"
    )
    interval_s: float | None = Field(
        None, ge=0.1, le=10_800, description="What one row covers; by default the usual step"
    )
    yaw_offset_deg: float = Field(0, ge=-360, le=360, description="Added to give compass degrees")
    water_level_offset_m: float = Field(
        0, ge=-100, le=100, description="Added to give the level above mean sea level"
    )


def is_guess(role: str, mapping: ScadaMapping) -> bool:
    """Whether the role is a secondary quantity whose column the sender did not name."""
    return role in QUANTITIES and QUANTITIES[role].secondary and getattr(mapping, role) is None


def find_columns(table: Table, mapping: ScadaMapping) -> tuple[dict[str, Column], list[str]]:
    """The column of each role, and notes on the guesses that had to be left out."""
    found: dict[str, Column] = {}
    notes = []
    named = {role: getattr(mapping, role) for role in _USUAL_NAMES}
    wind = find_components(table, mapping.wind_speed) if mapping.wind_speed else None
    if wind:
        notes.append(f"wind_speed was computed from the components {wind}")
    mapped = {
        role: wind.speed() if wind and role == "wind_speed" else table.column(name)
        for role, name in named.items()
        if name and name != "-"
    }
    for role in _USUAL_NAMES:
        try:
            column = _by_usual_name(table, role) if named[role] is None else mapped.get(role)
            if column and is_guess(role, mapping):
                if column in mapped.values():
                    continue
                _check_guess(column, role, table, list(found.values()))
        except InvalidInputError as error:
            if not is_guess(role, mapping):
                raise
            notes.append(f"{role} was left out: {error}")
        else:
            found |= {role: column} if column else {}
    if not found.keys() - {"turbine"}:
        unknown = (
            f"no column is known as {', '.join(QUANTITIES)} or state; map one, as in "
            f"?wind_speed=NAME. The table has {table.listing()}"
        )
        raise InvalidInputError("; ".join([unknown, *notes]))
    return found, notes


def _check_guess(column: Column, role: str, table: Table, others: list[Column]) -> None:
    values = values_of(column, QUANTITIES[role], table.options.ignore_units)
    if others and len(values) != len(others[0].cells):
        raise InvalidInputError(f"column {column.name!r} differs from the others in length")


def _by_usual_name(table: Table, role: str) -> Column | None:
    usual = re.compile(f"(mean|avg)?({_USUAL_NAMES[role]})(mean|avg|average)?")
    matches = [c for c in table.columns if usual.fullmatch(re.sub(r"[\W_]", "", c.name.lower()))]
    if len(matches) > 1 and role in QUANTITIES:
        matches = [c for c in matches if c.name == QUANTITIES[role].field] or matches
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
    for role, quantity in QUANTITIES.items():
        if role not in columns:
            continue
        column = columns[role]
        values = values_of(column, quantity, ignore_units)
        if role == "water_level":
            values = values + mapping.water_level_offset_m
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
    fields["wave_direction_deg"] %= 360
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
