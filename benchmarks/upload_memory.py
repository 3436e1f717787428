"""How much twenty uploads at once raise the service's memory, when each unpacks to far more."""

import gzip
import io
import sys
import zipfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import httpx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.io import savemat

from benchmarks.machine import status_mb
from benchmarks.tables import markdown
from mudline.service.runtime import limits
from tests.support.records import TURBINE
from tests.support.running import serving

UPLOADS = 20
CAP_MB = 2000
NEARLY_THE_LIMIT = 250 * 2**20
CHANNELS = [sensor["channel"] for sensor in TURBINE["sensors"]]
ROWS = min(limits.MAX_VALUES // len(CHANNELS), limits.MAX_SAMPLES)
RECORDS, SCADA = "records?start=2026-01-01T00:00Z&sample_rate=1", "scada"


def zeros_in_zip(name: str) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, bytes(NEARLY_THE_LIMIT))
    return buffer.getvalue()


def zeros_in_matlab() -> bytes:
    buffer = io.BytesIO()
    savemat(buffer, {"a": np.zeros(NEARLY_THE_LIMIT, np.uint8)}, do_compression=True)
    return buffer.getvalue()


def table_in_gzip(size_bytes: int) -> bytes:
    """Varied enough to be unpacked, and costly: short cells, a code page, CRLF and a cut end."""
    rows = np.random.default_rng(0).integers(1000, 10_000, (100, 11))
    block = "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()
    header = ",".join(["wind_speed", "yaw (°)", *"abcdefghi"]).encode("cp1252") + b"\r\n"
    body = gzip.compress(block * 100, 6) * (size_bytes // (100 * len(block)))
    return gzip.compress(header) + body + gzip.compress(b"1234,56")


def zeros_in_parquet() -> bytes:
    buffer = io.BytesIO()
    pq.write_table(pa.table(dict.fromkeys(CHANNELS, np.zeros(ROWS))), buffer)
    return buffer.getvalue()


def zeros_in_hdf5() -> bytes:
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for name in CHANNELS:
            file.create_dataset(name, data=np.zeros(ROWS), compression="gzip")
    return buffer.getvalue()


CASES: dict[str, tuple[Callable[[], bytes], str]] = {
    "gzip of zeros": (lambda: gzip.compress(bytes(NEARLY_THE_LIMIT)), RECORDS),
    "zip of zeros": (lambda: zeros_in_zip("record.csv"), RECORDS),
    "workbook of zeros": (lambda: zeros_in_zip("xl/workbook.xml"), SCADA),
    "MATLAB file of zeros": (zeros_in_matlab, RECORDS),
    "Parquet of zeros": (zeros_in_parquet, RECORDS),
    "HDF5 of zeros": (zeros_in_hdf5, RECORDS),
    "gzip of a 10 MB table": (lambda: table_in_gzip(10_000_000), SCADA),
    "gzip of a 245 MB table": (lambda: table_in_gzip(245_000_000), SCADA),
}


def rise_mb(data: bytes, route: str) -> tuple[float, Counter[int]]:
    """In a new service without workers, so that only reading counts."""
    with TemporaryDirectory() as folder, serving(Path(folder), "--workers", 0) as server:
        server.client.put("/turbines/A01", json=TURBINE).raise_for_status()
        process, url = str(server.popen.pid), f"{server.address}/turbines/A01/{route}"
        Path(f"/proc/{process}/clear_refs").write_text("5")
        before_mb = status_mb("VmRSS", process)

        def send(_: int) -> int:
            return httpx.post(url, content=data, timeout=None, trust_env=False).status_code

        with ThreadPoolExecutor(UPLOADS) as pool:
            statuses = Counter(pool.map(send, range(UPLOADS)))
        return status_mb("VmHWM", process) - before_mb, statuses


def main() -> None:
    """Words on the command line pick the cases that hold them."""
    rows, worst_mb = [], 0.0
    for name, (make, route) in CASES.items():
        if all(word in name for word in sys.argv[1:]):
            data = make()
            rise, statuses = rise_mb(data, route)
            worst_mb = max(worst_mb, rise)
            answers = ", ".join(f"{count} x {status}" for status, count in statuses.items())
            rows.append((name, f"{len(data) / 1e3:,.0f}", answers, f"{rise:,.0f}"))
            print(rows[-1], file=sys.stderr)
    print(markdown(("File", "Size (kB)", "Answers", "Rise in peak memory (MB)"), rows))
    if worst_mb > CAP_MB:
        raise SystemExit(f"That is above the cap of {CAP_MB:,} MB")


if __name__ == "__main__":
    main()
