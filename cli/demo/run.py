"""Filling a running service with the demonstration farm, and saying where to look."""

from collections.abc import Callable

import httpx
import typer

from mudline.cli.demo.client import DemoClient
from mudline.cli.demo.damage_table import summary_lines


def fill_service(address: str, record_count: int, wait_for_kernels: Callable[[], object]) -> None:
    # The service is on this machine, so no proxy from the environment applies.
    with httpx.Client(base_url=address, timeout=None, trust_env=False) as http:
        client = DemoClient(http)
        years = client.define_farm(record_count)
        typer.echo(f"Simulating a year of {len(years)} turbines; they will appear at {address}")
        records = [record for year in years for record in year.records()]
        wait_for_kernels()
        for year in years:
            client.send_scada(year)
        typer.echo(f"Sending and analysing {len(records)} records")
        for record in records:
            client.send_record(record)
        fleet = client.settled_fleet()
        typer.echo("\n".join(["", *summary_lines(fleet), ""]))
        report = client.order_reports(fleet[0]["id"])
    typer.echo(f"Dashboard  {address}\nAPI pages  {address}/docs\nReport     {address}{report}/pdf")
    typer.echo("Serving until you press Ctrl-C.")
