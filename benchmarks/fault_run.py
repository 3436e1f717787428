"""Send 500 records to a cluster while its parts are killed, and compare with a calm run."""

import argparse
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from benchmarks.local_cluster import Cluster, local_cluster
from mudline.api.examples import TURBINE
from tests.support.records import record_file, start_time
from tests.support.running import Process, Server, serving, wait_until

RECORDS = 500
DUPLICATES = 100
CLIENTS = 4
TURBINES = ("A01", "A02")
LONGEST_PAUSE_S = 60
TOLERANCE = 1e-9

_OUTAGE_S = 3
_GIVE_UP_S = 120
_RETRY_AFTER_S = 0.3
_DISTINCT_FILES = 23
# In steps of ten minutes, so that the records cover several days and two months.
_FIRST_STEP, _STEPS_APART = 3000, 7


@dataclass
class Sender:
    """Retries each record on any node until one acknowledges it, as a monitoring system would."""

    nodes: list[Server]
    answers: list[int | str] = field(default_factory=list)

    def send(self, number: int) -> None:
        path = f"/turbines/{TURBINES[number % len(TURBINES)]}/records"
        query = {"start": start_time(_FIRST_STEP + _STEPS_APART * number)}
        deadline = time.monotonic() + _GIVE_UP_S
        while time.monotonic() < deadline:
            try:
                client = random.choice(self.nodes).client
                answer: int | str = client.post(
                    path, params=query, content=record_file(number % _DISTINCT_FILES)
                ).status_code
            except httpx.TransportError:
                answer = "no answer"
            self.answers.append(answer)
            if answer in (200, 202):
                return
            if answer not in (503, "no answer"):
                raise SystemExit(f"record {number} was answered with {answer}")
            time.sleep(_RETRY_AFTER_S)
        raise SystemExit(f"record {number} was not acknowledged within {_GIVE_UP_S} s")


def _restart(*processes: Process) -> None:
    """Stands in for the supervisor that Docker or systemd is."""
    for process in processes:
        process.kill()
    time.sleep(_OUTAGE_S)
    for process in processes:
        process.start()


def _restart_postgres(cluster: Cluster) -> None:
    cluster.postgres.crash()
    time.sleep(_OUTAGE_S)
    cluster.postgres.start()


FAULTS: dict[str, Callable[[Cluster], object]] = {
    "kill -9 an API node": lambda cluster: _restart(cluster.nodes[0]),
    "kill -9 a worker": lambda cluster: _restart(cluster.workers[0]),
    "empty Redis": lambda cluster: cluster.redis.client.flushall(),
    "stop Redis, and leave it": lambda cluster: cluster.redis.kill(),
    "kill -9 all workers, Redis still down": lambda cluster: _restart(*cluster.workers),
    "start Redis, empty": lambda cluster: cluster.redis.start(),
    "crash and restart PostgreSQL": _restart_postgres,
    "kill -9 all API nodes and workers": lambda c: _restart(*c.nodes, *c.workers),
}


def _define(node: Server) -> None:
    for turbine_id in TURBINES:
        node.client.put(f"/turbines/{turbine_id}", json=TURBINE).raise_for_status()


def _totals(node: Server) -> list[dict[str, Any]]:
    return [node.settled_damage(turbine_id) for turbine_id in TURBINES]


def _calm_run() -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as node:
        _define(node)
        sender = Sender([node])
        for number in range(RECORDS):
            sender.send(number)
        return _totals(node)


def _stormy_run(seed: int) -> tuple[list[dict[str, Any]], list[float]]:
    chance = random.Random(seed)
    order = [*range(RECORDS), *chance.sample(range(RECORDS), DUPLICATES)]
    chance.shuffle(order)
    pauses_s = []
    print("| Fault, amid a burst of records | All of the burst counted after |\n|---|---|")
    with local_cluster(nodes=2, workers=2) as cluster, ThreadPoolExecutor(CLIENTS) as clients:
        _define(cluster.nodes[0])
        sender = Sender(cluster.nodes)
        for burst, (name, fault) in zip(
            np.array_split(order, len(FAULTS)), FAULTS.items(), strict=True
        ):
            strike_at = len(sender.answers) + chance.randint(len(burst) // 4, len(burst) // 2)
            sent = clients.map(sender.send, burst.tolist())
            wait_until(lambda count=strike_at: len(sender.answers) >= count, "the burst")
            struck = time.monotonic()
            fault(cluster)
            list(sent)
            totals = _totals(cluster.nodes[1])
            pauses_s.append(time.monotonic() - struck)
            print(f"| {name} | {pauses_s[-1]:.0f} s |", flush=True)
    print(f"\nAnswers: {dict(Counter(sender.answers))}")
    return totals, pauses_s


def _damages(totals: list[dict[str, Any]]) -> np.ndarray:
    return np.array(
        [[location["damage_around"] for location in total["sections"]] for total in totals]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    stormy, pauses_s = _stormy_run(parser.parse_args().seed)
    calm = _damages(_calm_run())
    counted = sum(total["records"] for total in stormy)
    difference = np.max(np.abs(_damages(stormy) - calm) / np.maximum(calm, np.finfo(float).tiny))
    print(f"Counted {counted} of {RECORDS}; largest relative difference from calm: {difference:g}")
    if counted != RECORDS or not difference <= TOLERANCE or max(pauses_s) > LONGEST_PAUSE_S:
        raise SystemExit("FAILED")


if __name__ == "__main__":
    main()
