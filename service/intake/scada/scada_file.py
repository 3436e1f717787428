"""A SCADA file as one timeline per turbine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import BoolArray, FloatArray, IntArray
from mudline.models.errors import InvalidInputError
from mudline.service.formats import Column, Table, epoch_seconds
from mudline.service.formats.stated import stamp_in_heading
from mudline.service.formats.table import Stamp
from mudline.service.formats.text_cells import Locator
from mudline.service.formats.time_columns import time_columns_of_any_group
from mudline.service.intake.records.conditions import LONGEST_SCADA_INTERVAL
from mudline.service.intake.scada.columns import (
    ScadaMapping,
    find_columns,
    is_guess,
    parse_pairs,
    read_quantities,
)
from mudline.service.intake.scada.quantities import QUANTITIES
from mudline.service.intake.scada.timeline import ScadaTimeline
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.limits import MAX_SCADA_ROWS
from mudline.service.runtime.times import BEGINNING, END

_USUAL_INTERVAL_MS = 600_000
_SHARE_BEFORE_STAMP = {"start": 0, "middle": 0.5, "end": 1}
_YEAR_S = 366 * 86_400
_NAMES_QUOTED = 10
_UNKNOWN_LISTED = 100


@dataclass(frozen=True)
class ScadaUpload:
    timelines: dict[str, ScadaTimeline]
    columns: dict[str, str]
    unknown_turbines: list[str]
    notes: list[str]


def read_scada(
    table: Table, mapping: ScadaMapping, time_zones: Mapping[str, str], only: str | None
) -> ScadaUpload:
    """`time_zones` is by turbine id. With `only`, the rows of other turbines are left alone."""
    columns, column_notes = find_columns(table, mapping)
    lengths = {len(column.cells) for column in columns.values()}
    if max(lengths) > MAX_SCADA_ROWS:
        raise TooLargeError(f"the table has more than the limit of {MAX_SCADA_ROWS:,} rows")
    if len(lengths) > 1:
        raise InvalidInputError("the table's columns differ in length")
    if not max(lengths):
        raise InvalidInputError("the table has no rows")
    ids, series, unknown = _turbines_of_rows(
        columns.get("turbine"), max(lengths), mapping, list(time_zones), only
    )
    wanted = np.array([turbine_id is not None for turbine_id in ids])[series]
    values, notes = read_quantities(columns, mapping, wanted, table.options.ignore_units)
    notes += [*column_notes, *table.notes]
    stamp = None if "stamp" in mapping.model_fields_set else _stated_stamp(table)
    if stamp not in (None, "start"):
        mapping = mapping.model_copy(update={"stamp": stamp})
        notes.append(f"read with stamp={stamp}, since the file says that its times mark that")
    if only is not None and len(ids) == len(unknown) == 1:
        notes.append(f"the rows name {unknown.pop()!r}, which is no turbine's id; taken for {only}")
    wanted &= ~np.isnan(values).all(axis=1)
    if not wanted.any():
        raise InvalidInputError("; ".join(["the table holds no usable value", *notes]))
    essential = ~np.isnan(values[:, ~_guessed_fields(mapping)]).all(axis=1)
    locate = next(iter(columns.values())).locate
    times_in: dict[str, FloatArray] = {}
    timelines = {}
    for turbine_id in sorted(filter(None, set(ids))):
        zone = time_zones[turbine_id]
        if zone not in times_in:
            options = table.options.in_default_zone(zone)
            times_in[zone] = epoch_seconds(replace(table, options=options), series)
        seconds = times_in[zone]
        if len(seconds) != len(wanted):
            raise InvalidInputError("the table's columns differ in length")
        own = np.array([each == turbine_id for each in ids])[series]
        timeless = own & wanted & (essential | ~essential.any()) & np.isnan(seconds)
        if timeless.any() and table.options.repeated_hour != "skip":
            raise InvalidInputError(f"{locate(int(np.argmax(timeless)))} has no time")
        rows = np.flatnonzero(own & ~np.isnan(seconds))
        if wanted[rows].any():
            timelines[turbine_id] = _timeline(rows, seconds, values, mapping, locate)
    headings = {role: column.heading for role, column in columns.items()}
    return ScadaUpload(timelines, headings, unknown, notes)


def _stated_stamp(table: Table) -> Stamp | None:
    stated = (
        stamp_in_heading(c.heading) or c.sampling.stamp for c in time_columns_of_any_group(table)
    )
    return next(stated, None)


def _guessed_fields(mapping: ScadaMapping) -> BoolArray:
    """Which of the stored fields never have a table refused."""
    return np.array([is_guess(role, mapping) for role in (*QUANTITIES, "state")])


def _turbines_of_rows(
    column: Column | None, rows: int, mapping: ScadaMapping, known: list[str], only: str | None
) -> tuple[list[str | None], IntArray, list[str]]:
    """The id (or None) behind each of the table's names, each row's name, and the unknown names."""
    if column is None:
        if only is None:
            raise InvalidInputError("name the column that holds the turbines, as in ?turbine=NAME")
        return [only], np.zeros(rows, np.int64), []
    numbers: dict[str, int] = {}
    series = np.array([numbers.setdefault(name, len(numbers)) for name in column.texts()])
    renamed = parse_pairs(mapping.names, "names")
    by_name = {name.casefold(): name for name in known} | {name: name for name in known}
    ours = [renamed.get(name.casefold(), name) for name in numbers]
    ids = [by_name.get(name) or by_name.get(name.casefold()) for name in ours]
    unknown = [name[:80] for name, found in zip(numbers, ids, strict=True) if found is None]
    if only is not None and ids == [None]:
        return [only], series, unknown
    ids = [found if only in (None, found) else None for found in ids]
    if not any(ids):
        names = [name[:80] for name in numbers][:_NAMES_QUOTED]
        raise InvalidInputError(
            f"column {column.name!r} names {', '.join(map(repr, names))}, but not "
            f"{only or 'a defined turbine'}; say which is which, as in "
            f"?names={names[0]}:{only or 'A01'}"
        )
    return ids, series, unknown[:_UNKNOWN_LISTED]


def _timeline(
    rows: IntArray, seconds: FloatArray, values: FloatArray, mapping: ScadaMapping, locate: Locator
) -> ScadaTimeline:
    rows = rows[np.argsort(seconds[rows], kind="stable")]
    for row in (rows[0], rows[-1]):
        if not BEGINNING.timestamp() + _YEAR_S < seconds[row] < END.timestamp() - _YEAR_S:
            raise InvalidInputError(f"{locate(int(row))}: the year cannot be right")
    stamps_ms, first, inverse = np.unique(
        np.rint(seconds[rows] * 1000).astype(np.int64), return_index=True, return_inverse=True
    )
    merged = np.fmax.reduceat(values[rows], first)
    disputed = values[rows] < merged[inverse]
    guessed = _guessed_fields(mapping)
    rivals = disputed[:, ~guessed].any(axis=1)
    if rivals.any():
        one, other = rows[inverse == inverse[np.argmax(rivals)]][[0, -1]]
        raise InvalidInputError(
            f"{locate(int(one))} and {locate(int(other))} give other values for the same time; if "
            "the table holds several turbines, name their column with ?turbine=NAME, and if it is "
            "in local time, set the option time_zone"
        )
    merged[np.logical_or.reduceat(disputed, first)] = np.nan
    interval_ms = _interval_ms(stamps_ms, mapping)
    start_ms = stamps_ms - round(_SHARE_BEFORE_STAMP[mapping.stamp] * interval_ms)
    end_ms = start_ms + np.minimum(np.append(np.diff(start_ms), interval_ms), interval_ms)
    return ScadaTimeline(start_ms, end_ms, merged).known()


def _interval_ms(stamps_ms: IntArray, mapping: ScadaMapping) -> int:
    if mapping.interval_s is not None:
        return round(mapping.interval_s * 1000)
    steps = np.sort(np.diff(stamps_ms))
    usual_ms = int(steps[(len(steps) - 1) // 2]) if steps.size else _USUAL_INTERVAL_MS
    too_long = usual_ms > LONGEST_SCADA_INTERVAL.total_seconds() * 1000
    return _USUAL_INTERVAL_MS if too_long else usual_ms
