"""`mudline` as real processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.servers import free_port

COMMAND = [sys.executable, "-m", "mudline.cli"]
ROOT = Path(__file__).resolve().parents[2]


def run_command(*arguments, env=None):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | (env or {}),
        timeout=300,
        check=False,
    )


def wait_until(condition, what, patience_s=180):
    """The first true value of `condition`; the patience only ends a test that would hang."""
    started = time.monotonic()
    while (waited_s := time.monotonic() - started) < patience_s:
        with suppress(httpx.TransportError):
            if value := condition():
                return value
        # Each try takes processor time from what it waits for.
        time.sleep(min(0.05 + waited_s / 10, 0.5))
    raise AssertionError(f"gave up waiting for {what}")


class Process:
    """A command in a process group of its own, so that it can be ended with its children."""

    def __init__(self, command, log, env=None, **options):
        self.command, self.log, self.env = list(map(str, command)), log, env or {}
        self.options = {"cwd": ROOT} | options
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command,
                stdout=log,
                stderr=log,
                env=os.environ | self.env,
                start_new_session=True,
                **self.options,
            )

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()

    def stop(self, stop_signal=signal.SIGTERM):
        self.popen.send_signal(stop_signal)
        return self.popen.wait(60)


class Server(Process):
    def __init__(self, folder, *flags, env=None):
        port = free_port()
        self.address = f"http://127.0.0.1:{port}"
        self.client = httpx.Client(base_url=self.address, timeout=200, trust_env=False)
        folder.mkdir(parents=True, exist_ok=True)
        command = [*COMMAND, "serve", "--data", folder / "data", "--port", port, *flags]
        super().__init__(command, folder / f"serve-{port}.log", env)

    def wait_ready(self):
        def ready():
            assert self.popen.poll() is None, self.log.read_text()
            return self.client.get("/healthz").is_success

        wait_until(ready, "the service to start")

    def settled_damage(self, turbine_id="A01"):
        def settled():
            damage = self.client.get(f"/turbines/{turbine_id}/damage").json()
            return damage.get("pending") == 0 and damage

        return wait_until(settled, "the records to be counted")


@contextmanager
def serving(folder, *flags, env=None):
    """`mudline serve` with its data in `folder / "data"`."""
    server = Server(folder, *flags, env=env)
    try:
        server.wait_ready()
        yield server
    finally:
        server.client.close()
        server.kill()
