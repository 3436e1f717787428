"""A PostgreSQL, a Redis, API nodes and workers of our own, on loopback and in a scratch folder."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.support.running import COMMAND, Process, Server, wait_until
from tests.support.servers import free_port


class Postgres(Process):
    def __init__(self, folder: Path) -> None:
        data, port = folder / "postgres", free_port()
        data.mkdir()
        # PostgreSQL refuses to run as root.
        account = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}
        if account:
            folder.chmod(0o755)
            shutil.chown(data, "nobody")
        initdb = [
            _postgres_program("initdb"),
            "-D",
            data,
            "-U",
            "mudline",
            "-A",
            "trust",
            "-E",
            "UTF8",
        ]
        subprocess.run(initdb, check=True, capture_output=True, **account)
        self.url = f"postgresql://mudline@127.0.0.1:{port}/postgres"
        command = [
            _postgres_program("postgres"),
            "-D",
            data,
            "-p",
            port,
            "-h",
            "127.0.0.1",
            "-k",
            "",
        ]
        super().__init__(command, folder / "postgres.log", **account)

    def start(self) -> None:
        super().start()
        wait_until(self._answers, "PostgreSQL")

    def crash(self) -> None:
        """Its immediate shutdown, after which it must recover from its log."""
        self.stop(signal.SIGQUIT)

    def _answers(self) -> bool:
        with suppress(psycopg.OperationalError), psycopg.connect(self.url):
            return True
        return False


class Redis(Process):
    def __init__(self, folder: Path) -> None:
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url)
        command = ["redis-server", "--port", port, "--bind", "127.0.0.1", "--save", ""]
        super().__init__(command, folder / "redis.log", cwd=folder)


class Cluster:
    """Whatever it starts is killed when `stack` closes."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.folder, self.store, self._stack = folder, folder / "store", stack
        self.postgres = Postgres(folder)
        stack.callback(self.postgres.crash)
        self.redis = Redis(folder)
        stack.callback(self.redis.kill)
        self.nodes: list[Server] = []
        self.workers: list[Process] = []
        self.settings = {
            "MUDLINE_DATABASE_URL": self.postgres.url,
            "MUDLINE_REDIS_URL": self.redis.url,
            "MUDLINE_STORE_URL": self.store.as_uri(),
        }

    def add_node(self) -> Server:
        self.nodes.append(Server(self.folder, env=self.settings))
        self._stack.callback(self.nodes[-1].kill)
        return self.nodes[-1]

    def add_worker(self) -> None:
        log = self.folder / f"worker-{len(self.workers)}.log"
        self.workers.append(Process([*COMMAND, "worker", "--processes", 1], log, self.settings))
        self._stack.callback(self.workers[-1].kill)


@contextmanager
def local_cluster(nodes: int, workers: int) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory(prefix="mudline-cluster-") as folder, ExitStack() as stack:
        cluster = Cluster(Path(folder), stack)
        for _ in range(nodes):
            cluster.add_node()
        for _ in range(workers):
            cluster.add_worker()
        for node in cluster.nodes:
            node.wait_ready()
        yield cluster


def _postgres_program(name: str) -> Path:
    """Debian keeps the server's programs off the PATH, in a folder per version."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    if not found:
        raise SystemExit(f"this needs PostgreSQL's `{name}` on the PATH")
    return Path(found)
