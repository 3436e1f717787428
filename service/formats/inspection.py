"""What a file holds, in its own units and order."""

from datetime import datetime, timedelta

import numpy as np
from pydantic import BaseModel

from mudline.models.errors import InvalidInputError
from mudline.service.formats.clock import Clock, clock_of_columns
from mudline.service.formats.grid import fit_grid, snap_rate
from mudline.service.formats.table import Column, Table
from mudline.service.formats.time_columns import find_time_columns

# The rate, the start and notes.
_Timing = tuple[float | None, datetime | None, list[str]]


class ChannelSummary(BaseModel):
    name: str
    unit: str | None
    mean: float | None
    std: float | None
    samples: int
    missing: int
    group: str | None
    sample_rate_hz: float | None


class FileSummary(BaseModel):
    """The rate and the samples are those of the fastest channel."""

    format: str
    sample_rate_hz: float | None
    samples: int
    start: datetime | None
    channels: list[ChannelSummary]
    notes: list[str]


def summarise(table: Table) -> FileSummary:
    timings: dict[str | None, _Timing] = {}
    times: list[Column] = []
    groups = dict.fromkeys(column.group for column in table.columns)
    for group in groups:
        found = find_time_columns(table, group)
        is_timed = found and not (table.timed_by_header and found[0].sampling.rate_hz)
        if is_timed:
            timings[group] = _timing(clock_of_columns(found, table.options))
        if group is None or (is_timed and len(groups) == 1):
            times += found

    def timing(column: Column) -> _Timing:
        if table.timed_by_header and column.sampling.rate_hz and column.group:
            return None, None, []
        return timings.get(column.group) or timings.get(None) or (None, None, [])

    # Among several groups a channel is listed whatever it holds: each has its own time base.
    columns = [c for c in table.columns if c not in times and (c.group or c.is_numeric)]
    if not columns:
        raise InvalidInputError(f"the file has no column of numbers; it has {table.listing()}")
    channels = [_summarise_channel(column, timing(column)[0]) for column in columns]
    fastest = max(channels, key=lambda channel: (channel.sample_rate_hz or 0, channel.samples))
    stated = columns[channels.index(fastest)].sampling
    _, start, notes = timing(columns[channels.index(fastest)])
    # Groups whose time channels disagree have no rate in common.
    is_mixed = len({rate_hz for rate_hz, _, _ in timings.values()}) > 1
    return FileSummary(
        format=table.format,
        sample_rate_hz=None if is_mixed else fastest.sample_rate_hz,
        samples=fastest.samples,
        start=start or (stated.start and stated.start + timedelta(seconds=stated.offset_s)),
        channels=channels,
        notes=[*table.notes, *notes],
    )


def _timing(clock: Clock) -> _Timing:
    """A table that is no record, such as the SCADA of several turbines, still has a usual step."""
    try:
        grid = fit_grid(clock)
    except InvalidInputError as error:
        times = np.unique(clock.seconds[~np.isnan(clock.seconds)])
        step_s = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
        start = clock.origin and clock.origin + timedelta(seconds=float(times[0]))
        rate_hz = snap_rate(1 / step_s, len(times)) if step_s > 1e-9 else None
        return rate_hz, start, [f"not usable as a record: {error}"]
    return grid.rate_hz, grid.start, grid.describe_gaps()


def _summarise_channel(column: Column, table_rate_hz: float | None) -> ChannelSummary:
    samples, stated_hz = len(column.cells), column.sampling.rate_hz
    values = column.numbers() if column.is_numeric else np.empty(0)
    known = values[~np.isnan(values)]
    return ChannelSummary(
        name=column.name,
        unit=column.unit,
        mean=float(known.mean()) if known.size else None,
        std=float(known.std()) if known.size else None,
        samples=samples,
        missing=len(values) - len(known),
        group=column.group,
        sample_rate_hz=table_rate_hz or (stated_hz and snap_rate(stated_hz, samples)),
    )
