"""Which column of a SCADA table holds what."""

import re
from typing import Annotated, Literal

from pydantic import Field

from models.definition import Definition
from models.errors import InvalidInputError
from service.formats import Column, Table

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
