"""One record in every format gives one result."""

import gzip
import io
import json
import zipfile
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pytest

from mudline.models.errors import InvalidInputError
from mudline.service.formats import bundle_parts, load_payload
from tests.service.formats import writers
from tests.service.formats.writers import SWAY, TILT, TIME, VALUES, csv_text, select

START = datetime(2026, 3, 1, 12, tzinfo=UTC)
STAMPS = np.datetime64("2026-03-01T12:00") + np.arange(120) * np.timedelta64(50, "ms")
COLUMNS = {"time": TIME.tolist(), "ux_45": SWAY.tolist(), "ry_45": TILT.tolist()}
CHANNELS = {name: COLUMNS[name] for name in ("ux_45", "ry_45")}
ROWS = [dict(zip(COLUMNS, row, strict=True)) for row in zip(*COLUMNS.values(), strict=True)]
TOA5 = csv_text(
    [f'"{stamp}"'.replace("T", " ") for stamp in STAMPS],
    '"TOA5","mast","CR6"\n"TIMESTAMP","ux_45","ry_45"\n"TS","m","rad"\n"","Smp","Smp"',
)


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def pair(binary):
    return bundle_parts(list(zip(("a.sel", "a.dat"), writers.hawc2(binary), strict=True)))


EXACT = {
    "csv": csv_text(),
    "gzip": gzip.compress(csv_text().encode()),
    "zip": zipped(record=csv_text()),
    "toa5": TOA5,
    "toa5 saved with semicolons": TOA5.replace(",", ";").replace("0.", "0,"),
    "parquet": writers.parquet(),
    "parquet, float32 time": writers.parquet({**COLUMNS, "time": np.float32(TIME + 3000)}),
    "parquet, timestamps": writers.parquet({**CHANNELS, "when": STAMPS}),
    "parquet, durations": writers.parquet({**CHANNELS, "time": STAMPS - STAMPS[0]}),
    "parquet, text": writers.parquet({k: list(map(str, v)) for k, v in COLUMNS.items()}),
    "json columns": json.dumps(COLUMNS),
    "json channels": json.dumps({"sample_rate_hz": 20, "channels": CHANNELS}),
    "json list of channels": json.dumps(
        {
            "time": COLUMNS["time"],
            "channels": [{"name": k, "values": v} for k, v in CHANNELS.items()],
        }
    ),
    "json rows": json.dumps(ROWS),
    "json lines": "\n".join(map(json.dumps, ROWS)),
    "json split": json.dumps({"columns": list(COLUMNS), "data": [list(r.values()) for r in ROWS]}),
    "tdms": writers.tdms(),
    "tdms with a time channel": writers.tdms(
        [("g", name, np.array(values), {}) for name, values in COLUMNS.items()]
    ),
    "outb 3": writers.openfast_binary(3),
}
PACKED = {
    **{f"outb {layout}": writers.openfast_binary(layout) for layout in (1, 2, 4)},
    "hawc2 text": pair(binary=False),
    "hawc2 binary": pair(binary=True),
    "gtsdf": writers.gtsdf(),
}


@pytest.mark.parametrize("name", [*EXACT, *PACKED])
def test_every_format_gives_the_same_signals(name):
    signals = select({**EXACT, **PACKED}[name])
    assert (signals.sample_rate_hz, signals.duration_s, signals.notes) == (20, 6, ())
    tolerance = 0 if name in EXACT else 2e-5 * np.ptp(VALUES, axis=1, keepdims=True)
    assert (np.abs(signals.values - VALUES) <= tolerance).all()


@pytest.mark.parametrize(
    "data",
    [
        TOA5,
        "# start: 2026-03-01 13:00:00+01:00\n" + csv_text(),
        json.dumps({"start": "2026-03-01T12:00:00Z", **COLUMNS}),
        json.dumps({"start": START.timestamp(), **COLUMNS}),
        writers.parquet(pa.table(COLUMNS, metadata={"start": "2026-03-01T12:00:00Z"})),
        writers.parquet({**CHANNELS, "t": pa.array(STAMPS, pa.timestamp("ms", "Asia/Tokyo"))}),
        writers.tdms(
            [
                ("g", name, np.array(row), {"wf_increment": 0.05, "wf_start_time": STAMPS[0]})
                for name, row in CHANNELS.items()
            ]
        ),
    ],
    ids=range(7),
)
def test_the_start_comes_from_the_file(data):
    assert select(data).start == START


def test_json_missing_values_become_gaps():
    values = select(json.dumps({**COLUMNS, "ux_45": [None, np.nan, "NaN", *SWAY[3:]]})).values
    assert np.isnan(values[0, :3]).all()
    assert np.array_equal(values[0, 3:], SWAY[3:])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (json.dumps({**COLUMNS, "ry_45": [1, 2]}), "'ry_45' has 2 values"),
        (json.dumps({**COLUMNS, "ry_45": [True] * 120}), "row 1, column 'ry_45'.*not a number"),
        (json.dumps({**COLUMNS, "sample_rate_hz": 25}), "25 Hz, but the file's times give 20"),
        (json.dumps({"sample_rate_hz": 0, **CHANNELS}), "positive number"),
        (json.dumps({"units": {"ux_45": "mm"}, **COLUMNS}), "'mm' in the file"),
        (json.dumps(CHANNELS), "neither a time column nor a sample rate"),
        (json.dumps(COLUMNS)[:-9], "truncated"),
        ("{}", "no samples"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture, which Mudline does not read"),
        (bytes(range(7, 255)), "not in a format"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(40), "xls.*save it as .xlsx"),
        (zipped(**{"content.xml": "", "mimetype": ""}), "OpenDocument"),
        (zipped(**{"xl/workbook.xml": ""}), "Excel file is truncated"),
        (zipped(a=csv_text(), b=csv_text()), "one file at a time"),
        (writers.hawc2(True)[0], "together with its .dat"),
        (writers.hawc2(True)[1], "together with its .sel"),
        (writers.hawc2(False)[1], "together with its .sel"),
    ],
    ids=lambda value: value if len(value) < 45 and isinstance(value, str) else "",
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(InvalidInputError, match=message):
        select(data)


def test_a_hawc2_pair_is_one_payload_however_it_is_sent(tmp_path):
    header, data = writers.hawc2(binary=True)
    (tmp_path / "run.sel").write_bytes(header)
    (tmp_path / "run.dat").write_bytes(data)
    assert (
        load_payload(tmp_path / "run.sel")
        == load_payload(tmp_path / "run.dat")
        == bundle_parts([("x", gzip.compress(data)), ("y", header)])
    )
