"""What a file holds, in its own units and order."""

from datetime import datetime, timedelta

import numpy as np
from pydantic import BaseModel

from mudline.models.errors import InvalidInputError
from mudline.service.formats.clock import Clock, clock_of_columns
from mudline.service.formats.grid import fit_grid, snap_rate
from mudline.service.formats.table import Column, Table
from mudline.service.formats.time_columns import find_time_columns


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
    times = find_time_columns(table)
    rate_hz, start, notes = None, None, list[str]()
    if times and not (table.timed_by_header and times[0].sampling.rate_hz):
        rate_hz, start, notes = _timing(clock_of_columns(times, table.options))
    # A channel in a group is listed whatever it holds: each group has a time base of its own.
    columns = [c for c in table.columns if c not in times and (c.group or c.is_numeric)]
    if not columns:
        raise InvalidInputError(f"the file has no column of numbers; it has {table.listing()}")
    channels = [_summarise_channel(column, rate_hz) for column in columns]
    fastest = max(channels, key=lambda channel: (channel.sample_rate_hz or 0, channel.samples))
    stated = columns[channels.index(fastest)].sampling
    return FileSummary(
        format=table.format,
        sample_rate_hz=fastest.sample_rate_hz,
        samples=fastest.samples,
        start=start or (stated.start and stated.start + timedelta(seconds=stated.offset_s)),
        channels=channels,
        notes=notes,
    )


def _timing(clock: Clock) -> tuple[float | None, datetime | None, list[str]]:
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
