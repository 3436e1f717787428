"""Small files in every format, written from the formats' descriptions."""

import io
import struct

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from nptdms import ChannelObject, TdmsWriter

from mudline.service.formats import ReadOptions, read_file, select_signals

RATE_HZ = 20
TIME = np.arange(120) / RATE_HZ
SWAY = np.round(0.3 * np.sin(2 * np.pi * 0.2 * TIME) + 0.011, 6)
TILT = np.round(2e-3 * np.cos(2 * np.pi * 0.2 * TIME), 8)
VALUES = np.array([SWAY, TILT])
WANTED = (("ux_45", "m"), ("ry_45", "rad"))


def select(data, wanted=WANTED, start=None, sample_rate_hz=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return select_signals(read_file(data, ReadOptions(**options)), wanted, start, sample_rate_hz)


def csv_text(times=TIME, header="time,ux_45,ry_45", values=VALUES):
    rows = (",".join(map(str, row)) for row in zip(times, *values, strict=False))
    return "\n".join([header, *rows]) + "\n"


def parquet(columns=None, **settings):
    buffer = io.BytesIO()
    table = pa.table({"time": TIME, "ux_45": SWAY, "ry_45": TILT} if columns is None else columns)
    pq.write_table(table, buffer, **settings)
    return buffer.getvalue()


def tdms(channels=None):
    """`channels` holds (group, name, values, properties)."""
    channels = channels or [
        ("tower", name, row, {"wf_increment": 1 / RATE_HZ, "unit_string": unit})
        for (name, unit), row in zip(WANTED, VALUES, strict=True)
    ]
    buffer = io.BytesIO()
    with TdmsWriter(buffer) as writer:
        writer.write_segment([ChannelObject(*channel) for channel in channels])
    return buffer.getvalue()


def openfast_binary(layout):
    length = 14 if layout == 4 else 10
    scales, offsets = np.float32([1e5, 1e7]), np.float32([10, -20])
    parts = [struct.pack("<h", layout), struct.pack("<h", length) if layout == 4 else b""]
    parts.append(struct.pack("<ii", 2, len(TIME)))
    parts.append(struct.pack("<dd", *((1000, -5) if layout == 1 else (0, 1 / RATE_HZ))))
    if layout != 3:
        parts += [scales.tobytes(), offsets.tobytes()]
    parts.append(struct.pack("<i", 4) + b"test")
    labels = ("Time", "ux_45", "ry_45", "(s)", "(m)", "(rad)")
    parts += [label.ljust(length).encode() for label in labels]
    if layout == 1:
        parts.append(np.rint(TIME * 1000 - 5).astype("<i4").tobytes())
    packed = VALUES.T if layout == 3 else np.rint(VALUES.T * scales + offsets).astype("<i2")
    return b"".join([*parts, packed.tobytes()])


def hawc2(binary):
    """The .sel and the .dat."""
    rule, rows = "_" * 120, np.array([TIME + 1 / RATE_HZ, *VALUES])
    form = "BINARY" if binary else "ASCII"
    lines = [
        rule,
        "  Version ID : HAWC2MB 12.8",
        rule,
        "   Scans    Channels    Time [sec]  Format",
    ]
    lines += [f"{len(TIME):11}{3:7}{len(TIME) / RATE_HZ:15.3f}       {form}", ""]
    for number, (name, unit) in enumerate([("Time", "s"), *WANTED], 1):
        lines.append(f"{number:6}      {name:31}{unit:11}described")
    lines.append(rule)
    if not binary:
        text = "".join("".join(f"{value:13.5E}" for value in row) + "\n" for row in rows.T)
        return "\n".join(lines).encode(), text.encode()
    factors = np.abs(rows).max(axis=1) / 32000
    lines += ["Scale factors:", *(f"{factor:13.5E}" for factor in factors), ""]
    return "\n".join(lines).encode(), np.rint(rows / factors[:, None]).astype("<i2").tobytes()


def gtsdf(change=lambda file: None):
    """Two blocks, packed into 16 bits."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.attrs.update(type="General time series data format", no_blocks=2)
        file["attribute_names"] = np.array([b"ux_45", b"ry_45"])
        file["attribute_units"] = np.array([b"m", b"rad"])
        for number, rows in enumerate(np.split(VALUES.T, 2)):
            block = file.create_group(f"block{number:04}")
            block.attrs.update(time_start=3.0 * number, time_step=1 / RATE_HZ)
            block["offsets"], block["gains"] = rows.min(0), np.ptp(rows, axis=0) / 65534
            block["data"] = np.rint((rows - rows.min(0)) / block["gains"][:]).astype(np.uint16)
        change(file)
    return buffer.getvalue()
