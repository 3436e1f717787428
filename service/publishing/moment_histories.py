"""Writing out a record's estimated moments, sample by sample."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from pydantic import BaseModel, ConfigDict, Field

from mudline.service.loads.locations import location_at
from mudline.service.loads.reloading import expand_record, load_record
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.limits import MAX_VALUES

HistoryFormat = Literal["json", "csv", "parquet"]


class SectionHistory(BaseModel):
    """With `forces=true` it also holds the section forces that the estimator knows."""

    model_config = ConfigDict(extra="allow")

    z_m: float
    fa_nm: list[float] = Field(description="About y of the nacelle frame")
    ss_nm: list[float] = Field(description="About x of the nacelle frame")


class Histories(BaseModel):
    """The JSON form. It is written straight from the arrays, so this only documents it."""

    id: str
    start: str
    sample_rate_hz: float
    time_s: list[float]
    sections: list[SectionHistory]


def export_histories(
    service: Service,
    turbine_id: str,
    record: str,
    file_format: HistoryFormat,
    heights_m: Sequence[float],
    with_forces: bool,
) -> bytes:
    loaded = load_record(service, turbine_id, record)
    expansion = expand_record(loaded)
    moments = expansion.moments
    quantities = {"fa_nm": moments.fa_nm, "ss_nm": moments.ss_nm}
    if with_forces:
        quantities |= expansion.section_forces()
    plan = loaded.period.setup.plan
    nodes = sorted({location_at(plan, z_m, welds_too=False) for z_m in heights_m or moments.z_m})
    time_s = np.arange(moments.fa_nm.shape[1]) / moments.sample_rate_hz
    if len(nodes) * len(quantities) * len(time_s) > MAX_VALUES:
        raise TooLargeError(f"that is more than {MAX_VALUES:,} values; pick sections with z_m")
    sections = {
        float(moments.z_m[node]): {
            name: np.ascontiguousarray(values[node]) for name, values in quantities.items()
        }
        for node in nodes
    }
    if file_format == "json":
        document = {
            "id": loaded.record.id,
            "start": loaded.record.start,
            "sample_rate_hz": moments.sample_rate_hz,
            "time_s": time_s,
            "sections": [{"z_m": z_m, **columns} for z_m, columns in sections.items()],
        }
        return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_UTC_Z)
    table = pa.table(
        {"time_s": time_s}
        | {
            f"{name}_{z_m:g}": values
            for z_m, columns in sections.items()
            for name, values in columns.items()
        }
    )
    sink = pa.BufferOutputStream()
    (pyarrow.csv.write_csv if file_format == "csv" else pyarrow.parquet.write_table)(table, sink)
    return bytes(sink.getvalue())
