"""What the fault run does to its own cluster. Each fault lasts for a `with` block."""

import ctypes
import os
import shutil
import signal
import subprocess
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from benchmarks.local_cluster import Cluster
from tests.support.running import Process

_CLONE_NEWNET = 0x40000000


@dataclass(frozen=True)
class Fault:
    """`ready` is what the second node's `/readyz` must answer meanwhile, where that is certain."""

    name: str
    during: Callable[[], AbstractContextManager[object]]
    ready: int | None
    # Longer than a lease and than the timeout on a silent host, so that both run out.
    duration_s: float = 20


@cache
def enter_own_network() -> bool:
    """Move this thread, and all that it starts, to a new network that has only loopback."""
    if not (shutil.which("ip") and shutil.which("nft")) or ctypes.CDLL(None).unshare(_CLONE_NEWNET):
        return False
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    return True


def faults_of(cluster: Cluster) -> list[Fault]:
    nodes, workers, redis = cluster.nodes, cluster.workers, cluster.redis
    port = urlsplit(cluster.postgres.url).port
    vanished = (f"tcp dport {port}", f"tcp sport {port}")
    lossy = "numgen random mod 10 0"
    network = [
        Fault("Every tenth packet dropped", lambda: _dropping(lossy), None),
        Fault("All of PostgreSQL's packets dropped", lambda: _dropping(*vanished), 503),
    ]
    return [
        Fault("`kill -9` of a worker", lambda: _killed(workers[0]), 200, 3),
        Fault("The store unmounted", lambda: _unmounted(cluster.store), 503, 10),
        Fault("PostgreSQL crashed", lambda: _crashed(cluster), 503, 3),
        Fault("SIGSTOP of a worker", lambda: _paused(workers[1].popen.pid), 200),
        *(network if enter_own_network() else []),
        Fault("`kill -9` of an API node", lambda: _killed(nodes[0]), 200, 3),
        Fault("SIGSTOP of PostgreSQL", lambda: _paused(cluster.postgres.popen.pid), 503),
        Fault("`kill -9` of Redis, which comes back empty", lambda: _killed(redis), 200, 10),
        Fault("SIGSTOP of an API node", lambda: _paused(nodes[0].popen.pid), 200),
        Fault("SIGSTOP of Redis", lambda: _paused(redis.popen.pid), 200, 10),
        Fault("The table of jobs locked", lambda: _locked(cluster, "LOCK TABLE jobs"), None),
        Fault("`kill -9` of all nodes and workers", lambda: _killed(*nodes, *workers), None, 3),
        Fault("A leader's row locked", lambda: _row_locked(cluster, "T000"), 200),
        Fault("A follower's row locked", lambda: _row_locked(cluster, "F000"), 200),
    ]


@contextmanager
def _killed(*processes: Process) -> Iterator[None]:
    """Stands in for the supervisor that Docker or systemd is."""
    for process in processes:
        process.kill()
    yield
    for process in processes:
        process.start()


@contextmanager
def _crashed(cluster: Cluster) -> Iterator[None]:
    cluster.postgres.crash()
    yield
    cluster.postgres.start()


@contextmanager
def _paused(process_id: int) -> Iterator[None]:
    """With its children, each of which PostgreSQL puts in a process group of its own."""
    with ExitStack() as stack:
        with suppress(ProcessLookupError, FileNotFoundError):
            os.kill(process_id, signal.SIGSTOP)
            stack.callback(os.kill, process_id, signal.SIGCONT)
            for thread in Path(f"/proc/{process_id}/task").iterdir():
                for child in (thread / "children").read_text().split():
                    stack.enter_context(_paused(int(child)))
        yield


@contextmanager
def _locked(cluster: Cluster, statement: str) -> Iterator[None]:
    with psycopg.connect(cluster.postgres.url) as stalled:
        stalled.execute(statement)
        yield


def _row_locked(cluster: Cluster, turbine_id: str) -> AbstractContextManager[None]:
    return _locked(cluster, f"SELECT FROM turbines WHERE id = '{turbine_id}' FOR UPDATE")


@contextmanager
def _unmounted(store: Path) -> Iterator[None]:
    """As with a mount, whatever is written there meanwhile is gone afterwards."""
    away = store.rename(store.with_name("unmounted"))
    store.mkdir(exist_ok=True)
    yield
    store.rename(store.with_name("mount point"))
    away.rename(store)


@contextmanager
def _dropping(*matches: str) -> Iterator[None]:
    if not enter_own_network():
        raise SystemExit("packets are dropped only in a network of the run's own")
    rules = "".join(f"{match} drop; " for match in matches)
    table = f"table inet faults {{ chain lost {{ type filter hook input priority 0; {rules}}}; }}"
    subprocess.run(["nft", table], check=True)
    try:
        yield
    finally:
        subprocess.run(["nft", "delete table inet faults"], check=True)
