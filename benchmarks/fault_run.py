"""Upgrade a farm's cluster and feed it through faults, then compare it with a calm run."""

import argparse
import json
import random
import subprocess
import sys
import time
from collections import Counter, deque
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import chain, repeat
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psycopg

from benchmarks.fault_farm import (
    LATER,
    RECORDS_PER_TURBINE,
    RELEASED,
    Farm,
    Request,
    calibration_request,
)
from benchmarks.faults import Fault, enter_own_network, faults_of
from benchmarks.local_cluster import Cluster, local_cluster
from mudline.service.runtime.version import METHOD_VERSION
from tests.support.receivers import verified_event, webhook_receiver
from tests.support.running import ROOT, Process
from tests.support.servers import free_port

RELEASE_COMMIT = "a62ae5c"
CLIENTS = 8
TOLERANCE = 1e-9

_GIVE_UP_S = 1800
_RETRY_AFTER_S = 0.3
_RECEIVERS_FIRST_ANSWERS = (503, 204, 204) * 5
_WAITING = "SELECT count(*) FROM records WHERE status = 'queued'"
_OLD_RESULTS = f"SELECT count(*) FROM records WHERE method_version < {METHOD_VERSION}"
_UNFINISHED = """SELECT (SELECT count(*) FROM jobs)
    + (SELECT count(*) FROM alerts WHERE status = 'pending')
    + (SELECT count(*) FROM assessments WHERE due_at < timezone('UTC', now()) + '1 minute')"""


class Sender:
    """Sends each request to any node until one takes it, as a monitoring system would."""

    def __init__(self, addresses: list[str]) -> None:
        self._addresses, self._client = addresses, httpx.Client(timeout=90, trust_env=False)
        self.answers: list[tuple[int | None, float]] = []

    def send_all(self, requests: Iterable[Request]) -> None:
        """One that is refused goes to the back, so that it holds up no other turbine's."""
        waiting, deadline = deque(requests), time.monotonic() + _GIVE_UP_S

        def work(_: int) -> None:
            while True:
                try:
                    request = waiting.popleft()
                except IndexError:
                    return
                if self._attempt(request, deadline) is None:
                    waiting.append(request)

        with ThreadPool(CLIENTS) as threads:
            threads.map(work, range(CLIENTS), chunksize=1)

    def send_in_order(self, requests: Iterable[Request]) -> None:
        for request in requests:
            self.ask(request)

    def ask(self, request: Request) -> Any:
        deadline = time.monotonic() + _GIVE_UP_S
        while (response := self._attempt(request, deadline)) is None:
            pass
        return response.json()

    def get(self, path: str, **query: object) -> Any:
        return self.ask(Request("GET", path, query))

    def _attempt(self, request: Request, deadline: float) -> httpx.Response | None:
        url = random.choice(self._addresses) + request.path
        body = {"json": request.json} if request.json else {"content": request.content()}
        started, response = time.monotonic(), None
        with suppress(httpx.TransportError):
            response = self._client.request(request.method, url, params=request.params, **body)
        status = response and response.status_code
        if "wait" not in request.params:
            self.answers.append((status, time.monotonic() - started))
        if response and response.is_success:
            return response
        if status not in (503, None) or started > deadline:
            raise RuntimeError(f"{request.path} got {status}: {response and response.text}")
        time.sleep(_RETRY_AFTER_S)
        return None


@dataclass
class Outcome:
    damage: dict[str, Any]
    fleet: list[dict[str, Any]]
    alarms: list[dict[str, Any]]
    adopted: set[str]
    errors: Counter[str]


def _count(cluster: Cluster, query: str) -> int:
    with psycopg.connect(cluster.postgres.url) as connection:
        return connection.execute(query).fetchone()[0]


def _wait_for_none(cluster: Cluster, query: str) -> None:
    deadline = time.monotonic() + _GIVE_UP_S
    while left := _count(cluster, query):
        if time.monotonic() > deadline:
            raise SystemExit(f"still {left} after {_GIVE_UP_S} s: {query}")
        time.sleep(0.5)


def _released_code() -> Path:
    """From the history. It is kept, so that its kernels are compiled only once."""
    folder = ROOT / "build" / f"release-{RELEASE_COMMIT}"
    folder.mkdir(parents=True, exist_ok=True)
    packages = ["api", "cli", "migrations", "models", "service", "workers"]
    archive = subprocess.check_output(["git", "archive", RELEASE_COMMIT, *packages], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def _fill_by_the_release(cluster: Cluster, farm: Farm) -> None:
    """Its worker is killed before the last records come, so the upgrade finds jobs waiting."""
    port, folder = free_port(), _released_code()
    sender = Sender([f"http://127.0.0.1:{port}"])
    with ExitStack() as stack:

        def start(*words: object) -> Process:
            command, log = [sys.executable, "-m", "cli", *words], cluster.folder / "release.txt"
            process = Process(command, log, cluster.settings, cwd=folder)
            stack.callback(process.kill)
            return process

        start("serve", "--port", port)
        sender.send_in_order(farm.released_definitions())
        sender.send_all(farm.records(RELEASED[:-2]))
        worker = start("worker", "--processes", 1)
        _wait_for_none(cluster, _WAITING)
        worker.kill()
        sender.send_all(farm.records(RELEASED[-2:]))


def _kill_amid_the_migration(cluster: Cluster) -> None:
    """A reader of `turbines` halts the migration at its first change to that table."""
    with psycopg.connect(cluster.postgres.url) as reader:
        reader.execute("SELECT FROM turbines")
        node = cluster.add_node()
        _wait_for_none(cluster, "SELECT (count(*) = 0)::int FROM pg_locks WHERE NOT granted")
        node.kill()
    node.start()


def _calibrate_on_request(sender: Sender, farm: Farm) -> None:
    for name in farm.calibrated_on_request:
        path = sender.ask(calibration_request(name))["path"]
        while sender.get(path, wait=20)["status"] == "queued":
            pass
        sender.ask(Request("POST", f"{path}/adopt"))


def _send_through(fault: Fault, burst: list[Request], cluster: Cluster, sender: Sender) -> bool:
    """Prints the fault's row, and returns whether `/readyz` told the truth."""
    old_results, before = _count(cluster, _OLD_RESULTS), len(sender.answers)
    with ThreadPool(1) as thread:
        sent = thread.apply_async(sender.send_all, [burst])
        while len(sender.answers) < before + len(burst) // 4 and not sent.ready():
            time.sleep(0.01)
        with fault.during():
            struck, first, ready = time.monotonic(), len(sender.answers), None
            time.sleep(1)
            with suppress(httpx.TransportError):
                ready = cluster.nodes[1].client.get("/readyz", timeout=30).status_code
            time.sleep(max(struck + fault.duration_s - time.monotonic(), 0))
            meanwhile = [status for status, _ in sender.answers[first:]]
        mended = time.monotonic()
        sent.get()
    _wait_for_none(cluster, _WAITING)
    refused, unanswered = meanwhile.count(503), meanwhile.count(None)
    longest_s = max(wait_s for _, wait_s in sender.answers[before:])
    print(
        f"| {fault.name} | {mended - struck:.0f} s | {old_results:,} | {ready or 'none'} "
        f"| {len(meanwhile) - refused - unanswered} | {refused} | {unanswered} "
        f"| {longest_s:.0f} s | {time.monotonic() - mended:.0f} s |",
        flush=True,
    )
    for node in cluster.nodes:
        node.wait_ready()
    return fault.ready in (ready, None)


def _settled(cluster: Cluster, sender: Sender, farm: Farm) -> Outcome:
    """Nothing is read until the workers rest, since a reader would do what they forgot."""
    _wait_for_none(cluster, _UNFINISHED)
    alarms, page = [], {"next_before": 2**31 - 1}
    while page["next_before"]:
        page = sender.get("/alarms", state="all", before=page["next_before"])
        alarms += page["alarms"]
    lines = (line for log in cluster.folder.glob("*.log") for line in log.read_text().splitlines())
    logged = (json.loads(line) for line in lines if '"level": "error"' in line)
    return Outcome(
        {
            name: sender.get(f"/turbines/{name}/damage")
            for name in [*farm.measured, *farm.followers]
        },
        sender.get("/turbines")["turbines"],
        alarms,
        {
            name
            for name in farm.measured
            for each in sender.get(f"/turbines/{name}/calibrations")["calibrations"]
            if each["adopted"]
        },
        Counter(
            f"{each['message']} {each.get('exception', '')}"
            for each in logged
            if not each["logger"].startswith("dramatiq")
        ),
    )


def _calm_run(farm: Farm) -> Outcome:
    """A new installation that gets everything once and in order."""
    with local_cluster(nodes=1, workers=0) as cluster:
        sender = Sender([cluster.nodes[0].address])
        everything = farm.records(range(RECORDS_PER_TURBINE))
        for requests in (farm.released_definitions(), farm.later_definitions(), farm.scada()):
            sender.send_in_order(requests)
        sender.send_in_order(everything)
        cluster.add_worker()
        _calibrate_on_request(sender, farm)
        return _settled(cluster, sender, farm)


def _stormy_run(farm: Farm, seed: int) -> tuple[Outcome, list[dict[str, Any]], bool]:
    """Also the events that the receiver got, and whether `/readyz` always told the truth."""
    chance = random.Random(seed)
    everything = list(farm.records(range(RECORDS_PER_TURBINE)))
    duplicates = chance.sample(everything, len(everything) // 20)
    names = chance.choices([*farm.measured, *farm.followers], k=len(everything) // 50)
    reads = [Request("GET", f"/turbines/{name}/damage") for name in names]
    requests = [*farm.records(LATER), *farm.scada(), *duplicates, *reads]
    chance.shuffle(requests)
    with local_cluster(0, 0) as cluster, webhook_receiver() as receiver:
        _fill_by_the_release(cluster, farm)
        _kill_amid_the_migration(cluster)
        sender = Sender([cluster.nodes[0].address, cluster.add_node().address])
        hook = Request("PUT", "/recipients/desk", json={"webhook_url": receiver.url})
        secret = sender.ask(hook)["webhook_secret"]
        receiver.answers = list(_RECEIVERS_FIRST_ANSWERS)
        sender.send_in_order(farm.later_definitions())
        cluster.add_worker()
        cluster.add_worker()
        columns = "Old results | `/readyz` | Taken | 503 | No answer | Longest wait | Counted after"
        print(f"| Fault | Lasted | {columns} |\n|---|" + "--:|" * 8, flush=True)
        faults = faults_of(cluster)
        with ThreadPool(1) as thread:
            calibrated = thread.apply_async(_calibrate_on_request, [sender, farm])
            truthful = [
                _send_through(fault, requests[place :: len(faults)], cluster, sender)
                for place, fault in enumerate(faults)
            ]
            calibrated.get()
        outcome = _settled(cluster, sender, farm)
        print(f"\nAnswers: {dict(Counter(status for status, _ in sender.answers))}")
    answers = chain(_RECEIVERS_FIRST_ANSWERS, repeat(204))
    events = [
        verified_event(secret, headers, body) | {"id": headers["webhook-id"]}
        for (_, headers, body), answer in zip(receiver.received, answers, strict=False)
        if answer == 204
    ]
    return outcome, events, all(truthful)


def _largest_difference(stormy: Outcome, calm: Outcome, names: Iterable[str]) -> float:
    """Relative, over all points of all sections, and over the figure in the fleet's list."""

    def damages(outcome: Outcome) -> np.ndarray:
        listed = {entry["id"]: entry["critical"]["damage"] for entry in outcome.fleet}
        sections = (each for name in names for each in outcome.damage[name]["sections"])
        around = [damage for section in sections for damage in section["damage_around"]]
        return np.array([*around, *(listed[name] for name in names)])

    expected = damages(calm)
    return np.max(np.abs(damages(stormy) - expected) / np.maximum(expected, np.finfo(float).tiny))


def _checks(farm: Farm, stormy: Outcome, calm: Outcome, events: list[Any]) -> dict[str, bool]:
    def counts(outcome: Outcome) -> list[list[object]]:
        fields = ("records", "rejected", "degraded", "failed", "pending", "method_versions")
        return [[damage[name] for name in fields] for damage in outcome.damage.values()]

    def active(outcome: Outcome) -> set[tuple[str, str]]:
        return {(each["turbine"], each["kind"]) for each in outcome.alarms if not each["closed_at"]}

    done, rejected = (
        sum(stormy.damage[name][status] for name in farm.measured)
        for status in ("records", "rejected")
    )
    sent = farm.size * RECORDS_PER_TURBINE
    measured = _largest_difference(stormy, calm, farm.measured)
    inferred = _largest_difference(stormy, calm, farm.followers)
    changes = [("alarm.opened", each["id"]) for each in stormy.alarms]
    changes += [("alarm.closed", each["id"]) for each in stormy.alarms if each["closed_at"]]
    heard = {event["id"]: (event["type"], event["data"]["id"]) for event in events}
    calibrated = {*farm.self_calibrating, *farm.calibrated_on_request}
    return {
        f"Of {sent} records, {done} were counted and {rejected} rejected": done + rejected == sent,
        "Each turbine's counts and method are the calm run's": counts(stormy) == counts(calm),
        f"Measured damage differs from the calm run's by {measured:g}": measured <= TOLERANCE,
        f"Inferred damage differs from the calm run's by {inferred:g}": inferred <= TOLERANCE,
        f"{len(stormy.adopted)} turbines adopted a calibration": stormy.adopted == calibrated,
        f"Of {len(changes)} changes of alarms, {len(heard)} arrived, in {len(events)} messages": (
            sorted(heard.values()) == sorted(changes)
        ),
        "The planted alarms are open": farm.planted_alarms() <= active(stormy),
        f"Alarms open in only one run: {active(stormy) ^ active(calm)}": (
            active(stormy) == active(calm)
        ),
        f"Errors in the logs: {dict(stormy.errors + calm.errors)}": not stormy.errors + calm.errors,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, default=100, help="each sends 100 records")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not enter_own_network():
        print("No packets are dropped: a network of the run's own needs root, ip and nft.\n")
    farm = Farm(options.turbines)
    stormy, events, truthful = _stormy_run(farm, options.seed)
    checks = _checks(farm, stormy, _calm_run(farm), events) | {"`/readyz` told the truth": truthful}
    for what, holds in checks.items():
        print(f"{'ok' if holds else 'FAILED'}: {what}")
    sys.exit(not all(checks.values()))


if __name__ == "__main__":
    main()
