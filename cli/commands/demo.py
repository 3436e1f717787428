"""`mudline demo`: the real service with a simulated farm."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    data: Annotated[
        Path | None, typer.Option(help="Keep the data here.", show_default="a scratch folder")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    records: Annotated[int, typer.Option(min=2, max=200, help="For each turbine.")] = 48,
) -> None:
    """Serve a small simulated farm with a year of history."""
    # Until the service takes over the signals, this lets the scratch folder be removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    import httpx

    failures: list[Exception] = []
    filling = threading.Lock()

    def fill(address: str) -> None:
        try:
            with filling:
                _fill(address, records, compiler)
        except Exception as error:
            # If the service no longer answers, the user has stopped it, and that is no failure.
            with suppress(httpx.TransportError):
                httpx.get(f"{address}/healthz", timeout=None, trust_env=False)
                failures.append(error)
                os.kill(os.getpid(), signal.SIGTERM)

    with ExitStack() as stack:
        # One process compiles the kernels while this one simulates; else every worker would.
        warm_up = [sys.executable, "-P", "-m", "cli", "warm-up"]
        quiet = subprocess.DEVNULL
        compiler = stack.enter_context(subprocess.Popen(warm_up, stdout=quiet, stderr=quiet))
        stack.callback(compiler.terminate)
        folder = data or stack.enter_context(TemporaryDirectory(prefix="mudline-demo-"))

        from cli import server
        from service.settings import load_settings

        # Simulated records must never reach an installation that the environment points to.
        embedded = {"database_url": None, "store_url": None, "redis_url": None}
        settings = load_settings(data=folder, log_level="WARNING").model_copy(update=embedded)
        server.serve(settings, "127.0.0.1", port, on_listening=fill)
    # Exiting under a thread that is still simulating could crash.
    with filling:
        if failures:
            raise failures[0]


def _fill(address: str, record_count: int, compiler: "subprocess.Popen[bytes]") -> None:
    import httpx

    from cli.demo_client import DemoClient

    # The service is on this machine, so no proxy from the environment applies.
    with httpx.Client(base_url=address, timeout=None, trust_env=False) as http:
        client = DemoClient(http)
        histories = client.define_farm(record_count)
        typer.echo(f"Simulating a year of {len(histories)} turbines; they will appear at {address}")
        records = [record for history in histories for record in history.records()]
        compiler.wait()
        for history in histories:
            client.send_scada(history)
        typer.echo(f"Sending and analysing {len(records)} records")
        for record in records:
            client.send_record(record)
        fleet = client.settled_fleet()
        typer.echo("\n".join(_damage_table(fleet)))
        report = client.order_reports(fleet[0]["id"])
    typer.echo(f"Dashboard  {address}\nAPI pages  {address}/docs\nReport     {address}{report}/pdf")
    typer.echo("Serving until you press Ctrl-C.")


def _damage_table(fleet: list[dict[str, Any]]) -> list[str]:
    lines = ["", "Simulated data, not measurements. Damage is the records' own Miner sum.", ""]
    lines.append("Turbine  Records  Critical z m     Damage  A year's  Years left (p5 to p95)")
    for entry in fleet:
        forecast, critical = entry["lifetime"]["critical"], entry["critical"]
        left = forecast["remaining_life_years"]
        lines.append(
            f"{entry['id']:9}{entry['records']:7}{critical['z_m']:14g}{critical['damage']:11.2e}"
            f"{forecast['annual_damage']:10.4f}  "
            f"{left['p50']:.0f} ({left['p5']:.0f} to {left['p95']:.0f})"
        )
    lines.append("")
    lines += [f"{entry['id']}  {entry['description']}" for entry in fleet]
    lines += [
        f"{entry['id']}  Alarm: {alarm['detail']}" for entry in fleet for alarm in entry["alarms"]
    ]
    return [*lines, ""]
