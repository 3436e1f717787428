"""Simulated records for a small turbine, as files."""

import io
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from mudline.api.examples import TURBINE
from mudline.models.conditions import Conditions
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from mudline.service.definitions.turbine import Turbine

RATE_HZ = 10
CHANNELS = [sensor["channel"] for sensor in TURBINE["sensors"]]


def start_time(step):
    return (datetime(2026, 1, 1, tzinfo=UTC) + timedelta(minutes=10 * step)).isoformat()


@cache
def _simulated(seed, duration_s):
    weather = Conditions(wind_speed_m_s=6 + seed % 7 * 2.5, state="production")
    sensors = Turbine.model_validate(TURBINE).sensors
    return simulate_record(IEA_15MW, sensors, weather, seed, duration_s, RATE_HZ).values


def record_columns(seed=0, duration_s=600):
    """A fresh copy, so a test may damage it."""
    values = _simulated(seed, duration_s).copy()
    return {
        "time": np.arange(values.shape[1]) / RATE_HZ,
        **dict(zip(CHANNELS, values, strict=True)),
    }


def as_parquet(columns):
    file = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), file)
    return file.getvalue()


def as_csv(columns):
    rows = (",".join(map(repr, row)) for row in np.array(list(columns.values())).T.tolist())
    return "\n".join([",".join(columns), *rows, ""]).encode()


def record_file(seed=0, duration_s=600):
    return as_parquet(record_columns(seed, duration_s))
