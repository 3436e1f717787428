"""`mudline demo`: the real service with a simulated farm."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from mudline.cli.options import Port


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    data: Annotated[
        Path | None, typer.Option(help="Keep the data here.", show_default="a scratch folder")
    ] = None,
    port: Port = 8000,
    records: Annotated[int, typer.Option(min=2, max=200, help="For each leader.")] = 48,
) -> None:
    """Serve a simulated farm of twelve turbines, three of which have sensors."""
    # Until the service takes over the signals, this lets the scratch folder be removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    from mudline.api.client import Client, ServiceError
    from mudline.service.runtime.errors import ConflictError

    failures: list[Exception] = []
    filling = threading.Lock()

    def wait_for_kernels() -> None:
        if compiler.poll() is None:
            typer.echo("Compiling the numerical kernels, once")
        compiler.wait()

    def fill(address: str) -> None:
        try:
            with filling, Client(address, timeout_s=None, retries=0) as client:
                fill_service(client, address, records, wait_for_kernels)
        except Exception as error:
            # If the service no longer answers, the user has stopped it, and that is no failure.
            with suppress(ServiceError), Client(address, timeout_s=None, retries=0) as client:
                client.request("GET", "/healthz")
                is_refusal = isinstance(error, ServiceError)
                failures.append(
                    ConflictError(f"the demo was refused: {error}") if is_refusal else error
                )
                os.kill(os.getpid(), signal.SIGTERM)

    with ExitStack() as stack:
        # One process compiles the kernels while this one simulates; else every worker would.
        warm_up = [sys.executable, "-P", "-m", "mudline.cli", "warm-up"]
        quiet = subprocess.DEVNULL
        compiler = stack.enter_context(subprocess.Popen(warm_up, stdout=quiet, stderr=quiet))
        stack.callback(compiler.terminate)
        folder = data or stack.enter_context(TemporaryDirectory(prefix="mudline-demo-"))

        from mudline.cli import server
        from mudline.cli.demo.run import fill_service
        from mudline.service.runtime.settings import load_settings

        # Simulated records must never reach an installation that the environment points to.
        embedded = {"database_url": None, "store_url": None, "redis_url": None}
        settings = load_settings(data=folder, log_level="WARNING").model_copy(update=embedded)
        server.serve(settings, "127.0.0.1", port, on_listening=fill)
    # Exiting under a thread that is still simulating could crash.
    with filling:
        if failures:
            raise failures[0]
