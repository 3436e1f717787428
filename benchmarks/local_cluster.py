"""A PostgreSQL, a Redis, API nodes and workers of our own, on loopback and in a scratch folder."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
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


@dataclass
class Cluster:
    postgres: Postgres
    redis: Redis
    nodes: list[Server]
    workers: list[Process]


@contextmanager
def local_cluster(nodes: int, workers: int) -> Iterator[Cluster]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mudline-cluster-")))
        cluster = Cluster(Postgres(folder), Redis(folder), [], [])
        stack.callback(cluster.postgres.crash)
        stack.callback(cluster.redis.kill)
        settings = {
            "MUDLINE_DATABASE_URL": cluster.postgres.url,
            "MUDLINE_REDIS_URL": cluster.redis.url,
            "MUDLINE_STORE_URL": (folder / "store").as_uri(),
        }
        for _ in range(nodes):
            cluster.nodes.append(Server(folder, env=settings))
            stack.callback(cluster.nodes[-1].kill)
        for number in range(workers):
            command = [*COMMAND, "worker", "--processes", 1]
            cluster.workers.append(Process(command, folder / f"worker-{number}.log", settings))
            stack.callback(cluster.workers[-1].kill)
        for node in cluster.nodes:
            node.wait_ready()
        yield cluster


def _postgres_program(name: str) -> Path:
    """Debian keeps the server's programs off the PATH, in a folder per version."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    if not found:
        raise SystemExit(f"this needs PostgreSQL's `{name}` on the PATH")
    return Path(found)
