"""Simulated signals as the files that a logger would write."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.moments import SectionMoments
from mudline.models.simulation import SimulatedRecord
from mudline.models.units import si_factor
from mudline.service.definitions.turbine import Turbine

FileFormat = Literal["csv", "json", "parquet"]
Channels = Mapping[str, FloatArray]

_FORMATS: dict[str, FileFormat] = {".csv": "csv", ".json": "json", ".parquet": "parquet"}


def format_of(path: Path) -> FileFormat:
    if path.suffix.lower() not in _FORMATS:
        raise InvalidInputError(f"{path}: the name must end in {', '.join(_FORMATS)}")
    return _FORMATS[path.suffix.lower()]


def sensor_channels(turbine: Turbine, record: SimulatedRecord) -> dict[str, FloatArray]:
    """Each sensor in its own unit, and the yaw channel if the turbine has one."""
    channels = {
        sensor.channel: values / si_factor(sensor.unit)
        for sensor, values in zip(turbine.sensors, record.values, strict=True)
    }
    if turbine.yaw_channel:
        channels[turbine.yaw_channel] = np.full_like(record.values[0], record.weather.yaw_deg % 360)
    return channels


def moment_channels(moments: SectionMoments) -> dict[str, FloatArray]:
    """Named as the service names a record's estimated moments."""
    return {
        f"{name}_{z_m:g}": values[node]
        for node, z_m in enumerate(moments.z_m)
        for name, values in (("fa_nm", moments.fa_nm), ("ss_nm", moments.ss_nm))
    }


def encode(channels: Channels, sample_rate_hz: float, file_format: FileFormat) -> bytes:
    """A `time` column in seconds, then the channels with the seven digits of a good logger."""
    samples = len(next(iter(channels.values())))
    columns = {"time": np.arange(samples) / sample_rate_hz} | {
        name: values.astype(np.float32) for name, values in channels.items()
    }
    if file_format == "json":
        return orjson.dumps(columns, option=orjson.OPT_SERIALIZE_NUMPY)
    sink = pa.BufferOutputStream()
    if file_format == "csv":
        pyarrow.csv.write_csv(pa.table(columns), sink)
    else:
        pyarrow.parquet.write_table(pa.table(columns), sink, use_dictionary=False)
    return bytes(sink.getvalue())
