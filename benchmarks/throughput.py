"""From HTTP to committed damage, sustained, over the bare analysis rate on the same cores."""

import argparse
import http.client
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from threadpoolctl import threadpool_limits

from benchmarks.local_cluster import local_cluster
from benchmarks.machine import status_mb, stolen_share
from benchmarks.reference import RECORD, definition, reference_setups
from mudline.service.intake.records.channels import Submission
from mudline.service.intake.records.stored import record_id
from mudline.service.loads.offline import analyse_file
from mudline.service.runtime.allocator import keep_freed_memory
from mudline.workers.pool import default_size
from tests.support.records import start_time
from tests.support.running import Server, serving

CLIENTS = 4
_WARM_UP_RECORDS = 40
_MEMORY_READINGS = 5


def _bare_rate_of_one_core(seconds: float) -> float:
    keep_freed_memory()
    setup = reference_setups()["multiband"]
    with threadpool_limits(1):
        analyse_file(RECORD, setup, Submission())
        began, count = time.perf_counter(), 0
        while (elapsed_s := time.perf_counter() - began) < seconds:
            analyse_file(RECORD, setup, Submission()).model_dump_json()
            count += 1
    return count / elapsed_s


def _bare_rate(cores: int) -> float:
    with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as pool:
        return sum(pool.map(_bare_rate_of_one_core, [10.0] * cores))


def _send(server: Server, steps: range) -> float:
    """Records per second, until the damage holds them all. The clients share the cores too."""
    content = RECORD.read_bytes()

    def send_share(client: int) -> None:
        connection = http.client.HTTPConnection(server.address.removeprefix("http://"))
        for step in steps[client::CLIENTS]:
            path = f"/turbines/A01/records?yaw={step % 360}&start={quote(start_time(step))}"
            connection.request("POST", path, content)
            response = connection.getresponse()
            if (body := response.read()) and response.status != 202:
                raise SystemExit(body.decode())
        connection.close()

    began = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        list(clients.map(send_share, range(CLIENTS)))
    server.client.get(f"/turbines/A01/records/{_id_of(steps[-1])}", params={"wait": 190})
    damage = server.settled_damage()
    elapsed_s = time.perf_counter() - began
    if damage["records"] != steps.stop:
        raise SystemExit(f"only {damage['records']} of {steps.stop} records were counted")
    return len(steps) / elapsed_s


def _id_of(step: int) -> str:
    return record_id(datetime.fromisoformat(start_time(step)))


def _prepare(server: Server) -> None:
    server.client.put("/models/iea-15mw-openfast", json=definition("model")).raise_for_status()
    server.client.put("/turbines/A01", json=definition("turbine")).raise_for_status()
    _send(server, range(_WARM_UP_RECORDS))


def _reprocess(server: Server, count: int) -> float:
    """Records per second, from a change of the turbine until the damage holds them all again."""
    turbine = definition("turbine")
    turbine["fatigue"]["stress_concentration_factor"] = 1.1
    began = time.perf_counter()
    server.client.put("/turbines/A01", json=turbine).raise_for_status()
    server.client.get(f"/turbines/A01/records/{_id_of(count - 1)}", params={"wait": 190})
    server.settled_damage()
    return count / (time.perf_counter() - began)


def _measure(name: str, server: Server, cores: int, count: int) -> None:
    """The bare rate is taken just before and just after, as the machine's speed drifts."""
    _prepare(server)
    steps = range(_WARM_UP_RECORDS, _WARM_UP_RECORDS + count)
    before = _bare_rate(cores)
    rate, stolen = stolen_share(lambda: _send(server, steps))
    reprocessing = _reprocess(server, steps.stop)
    bare = (before + _bare_rate(cores)) / 2
    print(
        f"| {name} | {bare:.0f} | {rate:.0f} | {rate / bare:.2f} | {reprocessing:.0f} "
        f"| {reprocessing / bare:.2f} | {stolen:.0%} |",
        flush=True,
    )


def _rates(cores: int, count: int) -> None:
    columns = "Bare | From HTTP | Over bare | Reprocessing | Over bare | Time taken by the host"
    print(f"| Records per second on {cores} cores | {columns} |\n|---|" + "--:|" * 6)
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as server:
        _measure("Embedded", server, cores, count)
    with local_cluster(nodes=1, workers=cores) as cluster:
        _measure("Cluster", cluster.nodes[0], cores, count)


def _largest_child_mb(server: Server) -> float:
    threads = Path(f"/proc/{server.popen.pid}/task").iterdir()
    children = (child for thread in threads for child in (thread / "children").read_text().split())
    return max(status_mb("VmRSS", child) for child in children)


def _worker_memory(count: int) -> None:
    print("\n| Records through one worker | Its resident MB |\n|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), "--workers", 1) as server:
        _prepare(server)
        batch = count // _MEMORY_READINGS
        for first in range(_WARM_UP_RECORDS, count, batch):
            _send(server, range(first, first + batch))
            print(f"| {first + batch} | {_largest_child_mb(server):.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1500)
    parser.add_argument("--memory-records", type=int, default=10_000)
    arguments = parser.parse_args()
    if arguments.records:
        _rates(default_size(), arguments.records)
    if arguments.memory_records:
        _worker_memory(arguments.memory_records)


if __name__ == "__main__":
    main()
