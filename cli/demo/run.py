"""Filling a running service with the demonstration farm, and saying where to look."""

from collections.abc import Callable

import typer

from mudline.api.client import Client
from mudline.cli.demo.damage_table import summary_lines
from mudline.cli.demo.feeding import DemoFeeder


def fill_service(address: str, record_count: int, wait_for_kernels: Callable[[], object]) -> None:
    with Client(address, timeout_s=None, retries=0) as client:
        feeder = DemoFeeder(client)
        years = feeder.define_farm(record_count)
        typer.echo(f"Simulating a year of {len(years)} turbines; they will appear at {address}")
        records = [record for year in years for record in year.records()]
        wait_for_kernels()
        for year in years:
            feeder.send_scada(year)
        typer.echo(f"Sending and analysing {len(records)} records")
        for record in records:
            feeder.send_record(record)
        fleet = feeder.settled_fleet()
        typer.echo("\n".join(["", *summary_lines(fleet), ""]))
        report = feeder.order_reports(fleet[0]["id"])
    typer.echo(f"Dashboard  {address}\nAPI pages  {address}/docs\nReport     {address}{report}/pdf")
    typer.echo("Serving until you press Ctrl-C.")
