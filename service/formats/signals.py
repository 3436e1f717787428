"""The channels that a turbine's sensors name, in SI units on one even grid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.units import dimension_of, find_unit, si_factor
from mudline.service.formats.clock import clock_of_columns
from mudline.service.formats.grid import Grid, fit_grid, snap_rate
from mudline.service.formats.headings import is_stated
from mudline.service.formats.resampling import interpolate, regular_spacing, roughness
from mudline.service.formats.stated import checked_rate
from mudline.service.formats.table import Column, Sampling, Table
from mudline.service.formats.time_columns import find_time_columns
from mudline.service.formats.wall_clock import localise
from mudline.service.runtime import limits

_RATE_TOLERANCE = 2e-3
_START_TOLERANCE_S = 1.0
_LATEST_START_SHARE = 0.5
_ROUND_DURATION_S = 10
# Slower than this, a channel misses the bending modes. Angles are exempt: a slow inclinometer
# still serves the quasi-static band, and yaw is always slow.
_SLOWEST_CHANNEL_RATE_HZ = 2.0


@dataclass(frozen=True)
class Signals:
    """`values` is (channels, samples) with NaN for gaps; `notes` say what reading changed."""

    start: datetime | None
    sample_rate_hz: float
    values: FloatArray
    notes: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return float(self.values.shape[1] / self.sample_rate_hz)


def select_signals(
    recording: Table,
    wanted: Sequence[tuple[str, str | None]],
    start: datetime | None = None,
    sample_rate_hz: float | None = None,
) -> Signals:
    """`wanted` holds names and declared units; a unit of None leaves the file's values as they are.

    `start` and `sample_rate_hz` supply what the file lacks, and must agree with what it has.
    """
    columns = _find_columns(recording, [name for name, _ in wanted])
    grids = _grids(recording, columns, sample_rate_hz)
    grid = _leading(grids)
    _check_rate(sample_rate_hz, grid.rate_hz, "sample_rate")
    limits.check_shape(len(columns), grid.samples)
    if grid.samples < 2:
        raise InvalidInputError("the file holds fewer than two samples")
    notes = [*recording.notes, *grid.describe_gaps()]
    values = np.empty((len(columns), grid.samples))
    for row, column, own, (_, unit) in zip(values, columns, grids, wanted, strict=True):
        factor = _unit_factor(column, unit, recording.options.ignore_units)
        plain = column.plain_cells() if own is grid and grid.rows is None else None
        if plain is not None and len(plain) == len(row):
            row[:] = plain
            if factor != 1:
                row *= factor
        else:
            is_angle = unit is not None and dimension_of(unit) == "angle"
            row[:] = _on_grid(column, _place(column, own) * factor, own, grid, is_angle, notes)
    if grid.positions is not None and all(own is grid for own in grids):
        values = _follow_true_jitter(values, grid, notes)
    if _repeats_next_start(grid):
        values = np.ascontiguousarray(values[:, :-1])
    return Signals(_agreed_start(recording, grid, start), grid.rate_hz, values, tuple(notes))


def _leading(grids: list[Grid]) -> Grid:
    """The fastest. Of channels that start apart, it is the longest and then the commonest."""
    first = max(grids, key=lambda grid: grid.rate_hz)
    fastest = [grid for grid in grids if grid.rate_hz == first.rate_hz]
    if all(abs(_lead_s(grid, first)) <= _START_TOLERANCE_S for grid in fastest):
        return first
    starts = Counter(grid.start for grid in fastest)
    return max(fastest, key=lambda grid: (grid.samples, starts[grid.start]))


def _lead_s(own: Grid, grid: Grid) -> float:
    if own.start and grid.start:
        return (own.start - grid.start).total_seconds()
    return own.offset_s - grid.offset_s


def _find_columns(table: Table, names: list[str]) -> list[Column]:
    found = [table.find(name) for name in names]
    absent = [name for name, column in zip(names, found, strict=True) if column is None]
    if absent or not names:
        raise InvalidInputError(
            f"the file has no channel {', '.join(map(repr, absent))}; it has {table.listing()}"
        )
    return [column for column in found if column is not None]


def _unit_factor(column: Column, declared: str | None, ignore_units: bool) -> float:
    if declared is None:
        return 1.0
    factor, written = si_factor(declared), column.unit or "-"
    if ignore_units or not is_stated(written):
        return factor
    if find_unit(written) != find_unit(declared):
        known = "" if find_unit(written) else " (a unit that Mudline does not know)"
        raise InvalidInputError(
            f"channel {column.name!r} is in {written!r} in the file{known}, but its sensor says "
            f"{declared!r}; if the file is right, correct the sensor's unit, and if its label is "
            "wrong, correct it or set the option ignore_units"
        )
    return factor


def _grids(table: Table, columns: list[Column], given_rate_hz: float | None) -> list[Grid]:
    grids: dict[tuple[str | None, Sampling], Grid] = {}
    for column in columns:
        key = (column.group, column.sampling)
        if key not in grids:
            grids[key] = _grid_of(table, column, given_rate_hz)
    return [grids[column.group, column.sampling] for column in columns]


def _grid_of(table: Table, column: Column, given_rate_hz: float | None) -> Grid:
    stated, samples = column.sampling, len(column.cells)
    start = stated.start and stated.start + timedelta(seconds=stated.offset_s)
    timed_by_header = stated.rate_hz is not None and table.timed_by_header
    if not timed_by_header and (times := _times_of(table, column)):
        if len(times[0].cells) != samples:
            raise InvalidInputError(
                f"channel {column.name!r} has {samples} samples for {len(times[0].cells)} times"
            )
        grid = fit_grid(clock_of_columns(times, table.options))
        _check_rate(stated.rate_hz, grid.rate_hz, "the header's sample rate")
        _check_start(start, grid, "the header's start")
        return replace(grid, start=grid.start or start)
    rate_hz = stated.rate_hz or given_rate_hz
    if rate_hz is None:
        raise InvalidInputError(
            "the file has neither a time column nor a sample rate; give sample_rate, or name the "
            f"column with the option time_column: {table.listing()}"
        )
    return Grid(snap_rate(checked_rate(rate_hz), samples), samples, start, stated.offset_s)


def _times_of(table: Table, column: Column) -> list[Column]:
    """Groups of channels may share a time column outside them."""
    return find_time_columns(table, column.group) or (
        find_time_columns(table) if column.group else []
    )


def _check_rate(stated_hz: float | None, found_hz: float, what: str) -> None:
    if stated_hz is not None and not abs(stated_hz / found_hz - 1) <= _RATE_TOLERANCE:
        raise InvalidInputError(
            f"{what} is {stated_hz:g} Hz, but the file's times give {found_hz:g} Hz; correct it or "
            "leave it out (a time column not in seconds needs its unit, as in 'time (ms)')"
        )


def _check_start(stated: datetime | None, grid: Grid, what: str) -> None:
    tolerance = timedelta(seconds=max(_START_TOLERANCE_S, 1 / grid.rate_hz))
    if stated and grid.start and abs(stated - grid.start) > tolerance:
        raise InvalidInputError(
            f"{what} is {stated.isoformat()}, but the file's first sample is at "
            f"{grid.start.isoformat()}; leave it out, or check the time zone"
        )


def _agreed_start(table: Table, grid: Grid, given: datetime | None) -> datetime | None:
    if given is not None:
        given = localise(given, ZoneInfo(table.options.time_zone), table.options.repeated_hour)
    _check_start(given, grid, "start")
    return grid.start or given


def _place(column: Column, grid: Grid) -> FloatArray:
    values = column.numbers()
    if grid.rows is None or grid.slots is None:
        if len(values) != grid.samples:
            raise InvalidInputError(
                f"channel {column.name!r} has {len(values)} samples where others have "
                f"{grid.samples}: the file is truncated or ragged"
            )
        return values
    if len(values) != grid.rows[-1] + 1:
        raise InvalidInputError(f"channel {column.name!r} and its times differ in length")
    values = values[grid.rows]
    clash = (np.diff(grid.slots) == 0) & (np.abs(np.diff(values)) > 0)
    if clash.any():
        raise InvalidInputError(
            f"{column.describe_cell(int(grid.rows[np.argmax(clash) + 1]))}: another value for the "
            "time of the row before; the time repeats, or the samples are not evenly spaced"
        )
    placed = np.full(grid.samples, np.nan)
    known = ~np.isnan(values)
    placed[grid.slots[known]] = values[known]
    return placed


def _on_grid(
    column: Column, values: FloatArray, own: Grid, grid: Grid, is_angle: bool, notes: list[str]
) -> FloatArray:
    rows_apart = regular_spacing(values) if np.isnan(values).any() else 1
    if rows_apart == 1 and own is grid:
        return values
    rate_hz = own.rate_hz / rows_apart
    lead_s, tolerance_s = _lead_s(own, grid), max(2 / rate_hz, _START_TOLERANCE_S)
    own_s, grid_s = own.samples / own.rate_hz, grid.samples / grid.rate_hz
    # A channel that was started at another time is aligned; one that only ends early was cut.
    is_whole = min(abs(own_s - grid_s), abs(lead_s + own_s - grid_s)) <= tolerance_s
    if is_whole and tolerance_s < abs(lead_s) <= _LATEST_START_SHARE * grid_s:
        notes.append(
            f"{column.name} starts {abs(lead_s):g} s {'after' if lead_s > 0 else 'before'} the "
            "other channels; it was aligned with them, and has a gap"
        )
    elif max(abs(lead_s), abs(own_s - grid_s)) > tolerance_s:
        raise InvalidInputError(
            f"channel {column.name!r} covers {lead_s:g} to {lead_s + own_s:g} s where others cover "
            f"0 to {grid_s:g} s: the file is truncated or ragged"
        )
    if rate_hz == grid.rate_hz and not lead_s and own.samples == grid.samples:
        return values
    if rate_hz < min(_SLOWEST_CHANNEL_RATE_HZ, grid.rate_hz) and not is_angle:
        notes.append(f"{column.name} is sampled at {rate_hz:g} Hz, too slowly to be used")
        return np.full(grid.samples, np.nan)
    if rate_hz != grid.rate_hz or abs(lead_s) <= tolerance_s:
        notes.append(f"{column.name} was interpolated from {rate_hz:g} Hz to {grid.rate_hz:g} Hz")
    positions = (lead_s + np.arange(own.samples) / own.rate_hz) * grid.rate_hz
    placed = interpolate(positions, values, grid.samples, grid.rate_hz / rate_hz, is_angle)
    if lead_s > tolerance_s:
        placed[: round(positions[0])] = np.nan
    return placed


def _follow_true_jitter(values: FloatArray, grid: Grid, notes: list[str]) -> FloatArray:
    """Jitter is mostly in the stamps alone. If following them smooths the signals, it is real."""
    assert grid.positions is not None
    positions = np.arange(grid.samples, dtype=np.float64)
    positions[slice(None) if grid.slots is None else grid.slots] = grid.positions
    retimed = np.array([interpolate(positions, row, grid.samples, 2.0) for row in values])
    retimed[np.isnan(values)] = np.nan
    smoother = sum(
        roughness(new) < 0.8 * roughness(old) for new, old in zip(retimed, values, strict=True)
    )
    if 2 * smoother < len(values):
        return values
    notes.append("the samples were unevenly spaced and were interpolated to an even grid")
    return retimed


def _repeats_next_start(grid: Grid) -> bool:
    """Simulators and some loggers write both ends: 0 to 600 s is 600 s long, not 600.05 s."""
    rounds = (grid.samples - 1) / grid.rate_hz / _ROUND_DURATION_S
    return grid.rate_hz >= 1 and rounds >= 1 and abs(rounds - round(rounds)) < 1e-9
