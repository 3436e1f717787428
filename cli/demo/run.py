"""Filling a running service with the demonstration farm, and saying where to look."""

from collections.abc import Callable

import typer

from mudline.api.client import Client
from mudline.cli.demo.damage_table import summary_lines
from mudline.cli.demo.feeding import DemoFeeder


def fill_service(
    client: Client, address: str, record_count: int, wait_for_kernels: Callable[[], object]
) -> None:
    feeder = DemoFeeder(client)
    histories = feeder.define_farm(record_count)
    typer.echo(f"Simulating {len(histories)} turbines; they will appear at {address}")
    # The leaders come first, so that workers analyse their records while the rest is sent.
    for history in histories:
        records = list(history.records())
        wait_for_kernels()
        feeder.send_scada(history)
        for record in records:
            feeder.send_record(record)
    typer.echo("Inferring the loads of the turbines without sensors")
    fleet = feeder.settled_fleet()
    typer.echo("\n".join(["", *summary_lines(fleet), ""]))
    report = feeder.order_reports(fleet[0]["id"])
    typer.echo(f"Dashboard  {address}\nAPI pages  {address}/docs\nReport     {address}{report}/pdf")
    typer.echo("Serving until you press Ctrl-C.")
